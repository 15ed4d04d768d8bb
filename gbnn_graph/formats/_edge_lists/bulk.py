"""The fast ways through an edge list, a block at a time. They give up at any row that needs a closer look."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import count

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph.formats._edge_lists.layout import MOST_COLUMNS, Layout
from gbnn_graph.formats._shared import scanning
from gbnn_graph.formats._shared.streams import decoded
from gbnn_graph.formats._sheets.fields import SPACES, is_number

_STARTS_A_NUMBER = np.isin(np.arange(256), list(b"\0+-.0123456789"))  # 0 is for no cell at all


def _are_regular(block: scanning.Block, rows: Indices, layout: Layout) -> Flags:
    """Which rows surely have the layout's width."""
    widths = block.width[rows]
    if not layout.header and (widths > 2).any():  # as `without_extras` has it
        third = block.heads(rows, 2)[0]
        is_extra = (third == ord("{")) | ((third == ord("#")) & (layout.separator == SPACES))
        widths = np.where(is_extra, 2, widths)
        if layout.needs_numbers:
            widths *= is_extra | _STARTS_A_NUMBER[third]
    if layout.is_loose:
        return (widths >= 2) & (widths <= MOST_COLUMNS)
    if (widths > layout.width).any():  # a separator may end the row
        widths = widths - ((widths == layout.width + 1) & (block.heads(rows, layout.width)[1] == 0))
    return widths == layout.width


def _scanned(
    text: bytes, layout: Layout, skipped: int, ends_of: Callable[[scanning.Block, Indices], Array | None]
) -> tuple[Array, Flags] | None:
    """What `ends_of` makes of the rows after the skipped lines, and which of them are arcs."""
    pairs, is_arc, kinds = [], [np.zeros(0, np.bool_)], layout.kinds
    for block in scanning.blocks(text, separator=None if layout.separator == SPACES else layout.separator):
        rows = block.uncommented()
        rows = rows[block.lines[rows] > skipped] if block.lines[:1].sum() <= skipped else rows
        if block.has_open_quote or not _are_regular(block, rows, layout).all():
            return None
        if (ends := ends_of(block, rows)) is None:
            return None
        pairs.append(ends)
        if kinds is not None:
            is_arc.append(block.equals(rows, kinds, b"directed"))
    return scanning.joined(pairs), np.concatenate(is_arc)


def integer_ends(text: bytes, layout: Layout) -> tuple[Array, Flags] | None:
    """The ends in an array (2, rows), if all are plain numbers; and which rows are arcs."""

    def ends_of(block: scanning.Block, rows: Indices) -> Array | None:
        (u, has_u), (v, has_v) = (block.integers(rows, at, padded=False) for at in layout.ends)
        return np.array([u, v]) if (has_u & has_v).all() else None

    skipped, first = layout.skipped, layout.first
    if (
        first
        and len(first.cells) >= layout.width
        and not any(is_number(first.cells[at]) for at in layout.ends)
    ):
        skipped = first.line  # words above numbers are a header
    return _scanned(text, layout, skipped, ends_of)


def word_ends(text: bytes, layout: Layout) -> tuple[list[str], Array, Flags] | None:
    """The distinct words in order of first appearance, the ends as positions among them, and the arcs."""
    number: dict[bytes, int] = defaultdict(count().__next__)

    def ends_of(block: scanning.Block, rows: Indices) -> Array | None:
        if layout.needs_numbers:
            weighted = rows[block.width[rows] > 2]
            weighted = weighted[_STARTS_A_NUMBER[block.heads(weighted, 2)[0]]]
            if np.isnan(block.reals(weighted, 2)).any():  # as in "5th Avenue"
                return None
        words = [b""] * (2 * len(rows))
        words[::2], words[1::2] = (block.words(rows, at) for at in layout.ends)
        return np.fromiter(map(number.__getitem__, words), np.int64, len(words)).reshape(-1, 2).T

    found = None if b'"' in text else _scanned(text, layout, layout.skipped, ends_of)
    if not found or not number:
        return None
    words = decoded(b"\n".join(number)).split("\n")
    # A block knows only ASCII's white space.
    has_spaces = layout.separator == SPACES and re.search(r"\s", "".join(words))
    return None if has_spaces or "" in words or words != list(map(str.strip, words)) else (words, *found)
