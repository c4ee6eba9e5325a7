"""Adding up runs of one experiment."""

import os
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from ldpclat.errors import InputError
from ldpclat.files import sole_writer
from ldpclat.results.results import Record, Results, Stream
from ldpclat.results.results_file import load, save


def merge(
    paths: Sequence[str | os.PathLike[str]],
    output: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
) -> Results:
    """The sum of results files whose frames are all different, saved to `output` if given.

    The output may be one of the inputs. Any other existing file needs `overwrite`.
    """
    if isinstance(paths, str | os.PathLike) or not paths:
        raise InputError("merge: expected a list of results files.")
    inputs = [Path(path) for path in paths]
    target = None if output is None else Path(output)
    with nullcontext() if target is None else sole_writer(target):
        merged = _add(inputs)
        if target is not None:
            is_input = target.resolve() in [path.resolve() for path in inputs]
            if target.exists() and target.stat().st_size and not (is_input or overwrite):
                raise InputError(
                    f"{target}: the file exists. List it among the inputs to add to it, or give "
                    "--overwrite to replace it."
                )
            save(merged, target)
    return merged


def _add(paths: list[Path]) -> Results:
    runs = [load(path) for path in paths]
    records: dict[Stream, Record] = {}
    source_of: dict[Stream, Path] = {}
    for path, run in zip(paths, runs, strict=True):
        if differences := runs[0]._experiment.differences(run._experiment):
            raise InputError(
                f"{paths[0]} and {path} hold different experiments. They differ in: "
                f"{'; '.join(differences)}. To compare them, give both to `ldpclat plot`."
            )
        for stream, record in run._records.items():
            if stream in records:
                raise InputError(
                    f"{source_of[stream]} and {path} share frames, which would count twice: both "
                    f"have {stream.decoder} at {stream.snr_db:g} dB with seed {stream.seed}. "
                    "Give each run its own --seed, and list each file once."
                )
            records[stream], source_of[stream] = record, path
    return Results(runs[0]._experiment, records)
