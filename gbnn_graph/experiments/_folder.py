"""The files of a run. A later run into the same folder replaces only the experiments that it repeats."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.checks import checked_path
from gbnn_graph._support.files import REPORT, owned, replacing
from gbnn_graph._support.reports import figure
from gbnn_graph._support.text import to_cell

_TITLE = "# The paper's experiments, rerun by gbnn-graph"
_OPENING = f"""{_TITLE}

The paper is Yao, Gripon and Rabbat, *Improving Sparse Associative Memories by Escaping from Bogus Fixed
Points*. A probe is retrieved when its whole message comes back. Every 500 probes have a new random memory,
and all methods get the same ones. The intervals take the probes as independent. A time is the CPU time of the
step after sum-of-max, over a batch: the fastest of up to three runs, in which the methods take turns. Two
times are too close to call where the spread of those runs covers their difference."""
_HEADING = re.compile(r"^(?=## \w+: )", re.MULTILINE)
_PICTURES = ("png", "pdf")


def report_text(sections: Iterable[str]) -> str:
    return "\n\n".join([_OPENING, *sections]) + "\n"


def sections_of(text: str) -> dict[str, str]:
    """The sections of a report, by experiment."""
    return {section[3 : section.index(":")]: section.strip() for section in _HEADING.split(text)[1:]}


def _cells(column: Array) -> list[Any]:
    if column.dtype.kind == "i":
        return ["" if value < 0 else value for value in column.tolist()]
    values, which = np.unique(column, return_inverse=True)
    texts = [to_cell(value) if isinstance(value, str) else f"{value:.4g}" for value in values.tolist()]
    return [texts[at] for at in which.tolist()]


class Folder:
    """A folder whose report.md is ours, which marks the files named after experiments as ours too."""

    def __init__(self, out: Any, names: Iterable[str], held: contextlib.ExitStack) -> None:
        """Take the folder for a run of these experiments, and keep other runs out until `held` ends."""
        self.path = Path(checked_path(out, "folder"))
        files = [f"{name}.{suffix}" for name in names for suffix in ("csv", *_PICTURES)]
        self.sections = sections_of(held.enter_context(owned(self.path, _TITLE, "these experiments", files)))
        self.write_report(self.sections)

    def write_report(self, order: Iterable[str]) -> None:
        with replacing(self.path / REPORT) as stream:
            stream.write(report_text(self.sections[name] for name in order if name in self.sections).encode())

    def write_rows(self, name: str, rows: Array) -> None:
        """An unknown count is an empty cell."""
        text, columns = io.StringIO(), rows.dtype.names or ()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*(_cells(rows[column]) for column in columns), strict=True))
        with replacing(self.path / f"{name}.csv") as stream:
            stream.write(text.getvalue().encode(errors="backslashreplace"))

    def write_figure(self, name: str, draw: Callable[[Any, Array], None] | None, rows: Array) -> None:
        """With nothing to draw, remove the figure of an earlier run, which no longer shows these rows."""
        paths = [self.path / f"{name}.{suffix}" for suffix in _PICTURES]
        if draw is None:
            for path in paths:
                path.unlink(missing_ok=True)
            return
        with figure(*paths) as blank:
            draw(blank, rows)
