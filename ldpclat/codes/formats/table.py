"""The table of matrix formats."""

from collections.abc import Callable
from typing import NamedTuple

from ldpclat.codes.formats import alist
from ldpclat.codes.formats.entries import Entries
from ldpclat.codes.formats.source import Source


class Format(NamedTuple):
    recognise: Callable[[Source], bool] | None  # None: used only where `format:` names it
    read: Callable[[Source], Entries]
    options: tuple[str, ...]


# The first format to recognise a file reads it, so those with a signature come first.
FORMATS = {
    "alist": Format(alist.recognise, alist.read, ("transpose",)),
}
