"""Labels, parts and attributes cut down to what a format can hold, with a note of all that is lost.

A note goes into the list `lost`, and completes the sentence "the format cannot hold ...".
"""

import numbers
import reprlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from gbnn_graph.formats._shared.values import Unwritable, label_of, plain_label
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Columns, column, columns_of, labels_of, present

Convert: TypeAlias = Callable[[Iterable[Any]], Iterable[Any]]  # all values of a column; raises Unwritable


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
            plain.append(plain_label(label))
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
        return list(map(plain_label, graph.part_names))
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
