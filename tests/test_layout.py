"""The shape of the package."""

import re

import pytest
from runs import ROOT

import ldpclat

LAYERS = [
    "kernels",
    "fields",
    "codes",
    "channel",
    "decoders",
    "lattice",
    "config",
    "results",
    "simulation",
    "cli",
]


def imports(layer):
    sources = (path.read_text() for path in (ROOT / "ldpclat" / layer).rglob("*.py"))
    return set(re.findall(r"^ *(?:from|import) ([\w.]+)", "\n".join(sources), re.MULTILINE))


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    names = imports(layer)
    used = {name.split(".")[1] for name in names if name.startswith("ldpclat.")}
    assert not used & set(LAYERS[LAYERS.index(layer) + 1 :])
    libraries = {name.split(".")[0] for name in names}
    assert ("numba" in libraries) == (layer == "kernels")
    assert ("cypari" in libraries) == (layer == "fields")


def test_the_public_names_stay():
    released = "Code InputError InputWarning Lattice NumberField Results closest_points load merge"
    for name in [*released.split(), "plot", "search_fields", "simulate"]:
        assert getattr(ldpclat, name).__name__ == name
