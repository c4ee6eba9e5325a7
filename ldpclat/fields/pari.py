"""The one way into PARI. Callers pass it integers, never text, which it would run as a program."""

import functools
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from ldpclat.fields.signals import (
    Handlers,
    current_handlers,
    handlers_installed,
    handlers_protected,
)

# cypari has no type annotations.
Pari: TypeAlias = Any
Gen: TypeAlias = Any

_STACK_BYTES = 2**23
_MAX_STACK_BYTES = 2**30

# PARI has one stack for the whole process.
_lock = threading.RLock()


@functools.cache
def _load() -> tuple[Any, Handlers]:
    """cypari's extension module, and the handlers that it wants while it computes."""
    with handlers_protected("cypari"):
        from cypari import _pari

        # It reports each PARI error to itself as SIGABRT.
        handlers = current_handlers([signal.SIGABRT, signal.SIGINT])
    _pari.pari.default("debugmem", 0)
    _pari.pari.default("new_galois_format", 1)
    _pari.pari.allocatemem(_STACK_BYTES, _MAX_STACK_BYTES, silent=True)
    return _pari, handlers


@contextmanager
def using_pari(*, interruptible: bool = False) -> Iterator[Pari]:
    """PARI, for this thread alone, with a fixed random state so that answers repeat.

    With `interruptible`, Ctrl-C ends a PARI call at once and not when it returns, unless the
    program has a SIGINT handler of its own.
    """
    with _lock:
        extension, handlers = _load()
        if not (interruptible and _ctrl_c_raises_here()):
            handlers = {number: handlers[number] for number in handlers.keys() - {signal.SIGINT}}
        try:
            with handlers_installed(handlers):
                extension.pari.setrand(1)
                yield extension.pari
        except KeyboardInterrupt:
            # cypari remembers an interrupt that came between calls, and would raise it again.
            with suppress(KeyboardInterrupt):
                extension.python_check_interrupt(signal.SIGINT, None)
            raise


def _ctrl_c_raises_here() -> bool:
    return (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
