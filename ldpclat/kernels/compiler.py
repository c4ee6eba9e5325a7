"""How kernels are compiled and where their machine code is cached."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.misc.appdirs import AppDirs

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
# Division by zero gives infinity, as in the vector instructions, and costs no test.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code where a disk allows."""
    root = _cache_root()
    if root is None:
        return cast(Function, numba.njit(**_OPTIONS)(function))
    # Numba notices a change only in a kernel's own file, not in the files that it calls into.
    folder = root / _source_digest(function.__module__.rpartition(".")[2])
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def step(function: Function) -> Function:
    """A part of a kernel: inlined by LLVM, allocating nothing, and not callable from Python."""
    compile_step = numba.njit(forceinline=True, no_cpython_wrapper=True, _nrt=False, **_OPTIONS)
    return cast(Function, compile_step(function))


@cache
def _cache_root() -> Path | None:
    user_cache = AppDirs(appname="ldpclat", appauthor=False).user_cache_dir
    for place in (os.environ.get("NUMBA_CACHE_DIR"), _FOLDER / "__pycache__", user_cache):
        if not place:
            continue
        try:
            Path(place).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place).close()
        except OSError:
            continue
        return Path(place)
    return None


@cache
def _source_digest(module: str) -> str:
    path = _FOLDER / f"{module}.py"
    source = path.read_text(encoding="utf-8") if path.exists() else module
    imported = re.findall(r"^from ldpclat\.kernels\.(\w+) import", source, re.MULTILINE)
    text = source + "".join(_source_digest(name) for name in imported)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@contextmanager
def on_first_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel has to be compiled, and never if all come from the cache."""
    pending = [notify]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
