"""Parity-check matrices in the file formats that people publish them in."""

from ldpclat.codes.formats.alist_writer import write_alist
from ldpclat.codes.formats.reading import read_matrix
from ldpclat.codes.formats.table import FORMATS

__all__ = ["FORMATS", "read_matrix", "write_alist"]
