"""What every generated report is made of: Markdown tables and figures."""

import contextlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from gbnn_graph._support.checks import require
from gbnn_graph._support.files import replacing

# An underscore inside a word means nothing to Markdown, and names are full of them.
_MARKUP = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})

# Okabe and Ito's colours, without the yellow, and three of Tol's: apart for the colour-blind too.
_COLOURS = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000 #882255 #999933 #332288".split()  # noqa: SIM905
_MARKERS = "osD^vP<X>*h"
_DASHES = ("-", "--", "-.", ":")
_STYLE: Any = {
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "text.usetex": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "gbnn-graph",
}
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class Markdown(str):
    """Text that is Markdown already, which `escape` and `markdown_table` leave alone."""


def escape(text: object) -> str:
    """Anything as one line of Markdown that shows it literally."""
    if isinstance(text, Markdown):
        return text
    line = " ".join(str(text).splitlines()).encode(errors="backslashreplace").decode()
    return _MARKUP.sub(r"\\\g<0>", line).translate(_ENTITIES)


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]], left: int = 1) -> str:
    """A table with escaped cells, whose first `left` columns are aligned left and the others right.

    >>> print(markdown_table(["name", "nodes"], [["a|b", 12]]))
    | name | nodes |
    | :--- | ----: |
    | a\\|b |    12 |
    """
    cells = [[escape(cell) for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, [":".ljust(w, "-") if i < left else ":".rjust(w, "-") for i, w in enumerate(widths)])
    pads = [f"{'<' if i < left else '>'}{width}" for i, width in enumerate(widths)]
    return "\n".join(f"| {' | '.join(map(format, row, pads))} |" for row in cells)


def series_style(number: int) -> dict[str, str]:
    """The colour, marker and dashes of a plot's series, counted from 0. They differ in grey print too."""
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "linestyle": _DASHES[number % len(_DASHES)],
    }


def plain_label(text: str) -> str:
    """A user's text for a figure, where dollar signs would otherwise start a formula."""
    return text.encode(errors="backslashreplace").decode().replace("$", r"\$")


@contextlib.contextmanager
def figure(*paths: str | os.PathLike[str], size: tuple[float, float] = (6.4, 3.8)) -> Iterator[Any]:
    """Give an empty matplotlib ``Figure`` of `size` inches, and save it to each path when the block ends.

    A path's suffix tells the format. Without matplotlib, entering raises `MissingExtraError`.
    """
    matplotlib = require("matplotlib", "plot", "drawing a figure")
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE):
        drawn = Figure(figsize=size, layout="constrained")
        yield drawn
        for path in paths:
            kind = Path(path).suffix.lstrip(".").lower()
            with replacing(path) as stream:
                drawn.savefig(stream, format=kind, dpi=200, metadata=_UNDATED.get(kind))
