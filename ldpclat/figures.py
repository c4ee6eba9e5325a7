"""What all figures share: their colours and how they are saved."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from ldpclat.errors import InputError
from ldpclat.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The palette of Okabe and Ito, which colour-blind readers can tell apart, less its yellow.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")

# Without a date inside, the same figure gives the same file.
_METADATA = {".png": {}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def require_figure_name(path: Path) -> None:
    if path.suffix.lower() not in _METADATA:
        raise InputError(f"{path}: a figure's name must end in .png, .pdf or .svg.")


def save_figure(figure: "Figure", path: Path) -> None:
    import matplotlib

    require_figure_name(path)
    suffix, image = path.suffix.lower(), io.BytesIO()
    # Journals refuse Type 3 fonts.
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "ldpclat"}):
        figure.savefig(
            image, format=suffix[1:], dpi=200, bbox_inches="tight", metadata=_METADATA[suffix]
        )
    write_atomically(path, image.getvalue())
