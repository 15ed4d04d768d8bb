"""What the writers share: a graph's labels, parts and attributes cut down to what a format can hold.

Each loss gets a note in the list `lost`, which completes the sentence "the format cannot hold ...".
"""

import math
import numbers
import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from gbnn_graph._support.interrupts import AT_ONCE, batches
from gbnn_graph.formats._text import MAX_DEPTH, MAX_DIGITS, label_of
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Columns, adjacency_of, column, columns_of, labels_of, present

Convert: TypeAlias = Callable[[Iterable[Any]], Iterable[Any]]  # all values of a column; raises Unwritable
_TOO_LARGE = 10**MAX_DIGITS


class Unwritable(Exception):
    """A format cannot hold a value."""


def scalar(value: Any) -> bool | int | float | str:
    """A number or a string of any library as the equal built-in one. Raises `Unwritable`."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        if abs(int(value)) < _TOO_LARGE:
            return int(value)
    elif isinstance(value, float | np.floating) and (float(value) == value or value != value):
        return float(value)
    raise Unwritable


def _finite(value: Any) -> bool | int | float | str:
    plain = scalar(value)
    if isinstance(plain, float) and not math.isfinite(plain):
        raise Unwritable
    return plain


def _plain_label(label: Any, depth: int = 0) -> Any:
    """A label or a part's name in the built-in types that come back from JSON. Raises `Unwritable`."""
    if depth > MAX_DEPTH:
        raise Unwritable
    if isinstance(label, tuple):
        return tuple([None if item is None else _plain_label(item, depth + 1) for item in label])
    return _finite(label)


def plain_value(value: Any, depth: int = 0) -> Any:
    """An attribute's value in the types of JSON, where any sequence is a list. Raises `Unwritable`."""
    if depth > MAX_DEPTH:
        raise Unwritable
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain_value(item, depth + 1) for item in value]
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: plain_value(item, depth + 1) for key, item in value.items()}
    return None if value is None else _finite(value)


def _renumbered(culprit: str, first: int = 0) -> str:
    return f"{culprit}, so the vertices are numbered from {first} in their order"


def numbered(graph: Graph, first: int, lost: list[str]) -> None:
    """For a format that knows a vertex by its position, counted from `first`."""
    if labels_of(graph).items == range(first, first + len(graph)):
        return
    for number, label in enumerate(graph, first):
        if not isinstance(label, numbers.Number) or label != number:
            lost.append(_renumbered(f"labels such as {reprlib.repr(label)}", first))
            return


def shape_only(graph: Graph, lost: list[str], first: int | None = None) -> None:
    """For a format with neither parts nor attributes. With `first`, its vertices are `numbered` too."""
    if first is not None:
        numbered(graph, first, lost)
    if isinstance(graph, PartiteGraph):
        lost.append("the parts")
    columns(graph, lost, lambda name: False, list)


def labels(graph: Graph, lost: list[str]) -> Sequence[Any]:
    """The labels as built-in numbers, strings and tuples; or 0..n-1, if one is something else."""
    if isinstance(labels_of(graph).items, range):
        return labels_of(graph).items
    plain = []
    try:
        for label in graph:
            plain.append(_plain_label(label))
    except Unwritable:
        lost.append(_renumbered(f"a label of the type {type(label).__name__} with that value"))
        return range(len(graph))
    return plain


def words(plain: Sequence[Any], clean: Callable[[str], str], lost: list[str]) -> list[str]:
    """A distinct word for each plain label. `clean` turns any text into one that the format holds."""
    spelled = [str(label) if type(label) is int else clean(str(label)) or "_" for label in plain]
    owners: dict[str, Any] = {}
    for label, word in zip(plain, spelled, strict=True):
        if (first := owners.setdefault(word, label)) is not label:
            lost.append(_renumbered(f"both of the labels {reprlib.repr(first)} and {reprlib.repr(label)}"))
            return list(map(str, range(len(spelled))))
    for label, word in zip(plain, spelled, strict=True):
        if not comes_back(label, word):
            lost.append(f"labels such as {reprlib.repr(label)}, which becomes {reprlib.repr(label_of(word))}")
            break
    return spelled


def comes_back(label: Any, word: str) -> bool:
    """Whether a reader takes the word for the plain label."""
    return type(label) in (int, str) and label_of(word) == label


def part_names(graph: PartiteGraph, lost: list[str]) -> Sequence[Any]:
    """As `labels`, for the names of the parts."""
    try:
        return list(map(_plain_label, graph.part_names))
    except Unwritable:
        lost.append("the names of the parts, so they are numbered from 0 in their order")
        return range(len(graph.part_names))


def each(convert: Callable[[Any], Any]) -> Convert:
    """Convert a column value by value."""
    return lambda values: list(map(convert, values))


def columns(graph: Graph, lost: list[str], allowed: Callable[[str], object], convert: Convert) -> Columns:
    """The attributes whose name is `allowed` and whose values `convert` takes; not those of the parts."""
    held: Columns = {}
    dropped = []
    for name in sorted(columns_of(graph), key=str):
        values = present(columns_of(graph)[name])
        if (name == "subset" and isinstance(graph, PartiteGraph)) or not values:
            continue
        try:
            if not isinstance(name, str) or not allowed(name):
                raise Unwritable
            held[name] = column(len(graph), dict(zip(values, convert(values.values()), strict=True)))
        except Unwritable:
            dropped.append(reprlib.repr(name))
    if dropped:
        lost.append(f"the attribute{'s' * (len(dropped) > 1)} {', '.join(dropped)}")
    return held


# Many lines of text at a time.


def lines(texts: Iterable[str]) -> Iterator[bytes]:
    """Join and encode short texts in batches."""
    return ("".join(batch).encode() for batch in batches(texts))


def edge_lines(
    graph: Graph, words: Sequence[Any], head: str, tail: str, *, lower: bool = False
) -> Iterator[bytes]:
    """Each edge as ``head.format(words[u]) + tail.format(words[v])``, with u < v, or u > v if `lower`."""
    heads, tails = (np.array([form.format(word) for word in words], object) for form in (head, tail))
    u, v = adjacency_of(graph).pairs()
    if lower:
        u, v = v, u
    for start in range(0, len(u), AT_ONCE):
        batch = slice(start, start + AT_ONCE)
        pieces = np.empty(2 * len(u[batch]), object)
        pieces[::2], pieces[1::2] = heads[u[batch]], tails[v[batch]]
        yield "".join(pieces.tolist()).encode()
