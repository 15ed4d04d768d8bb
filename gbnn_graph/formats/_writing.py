"""What the writers share: a graph's labels, parts and attributes cut down to what a format can hold.

Each loss gets a note in the list `lost`, which completes the sentence "the format cannot hold ...".
"""

import math
import numbers
import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.interrupts import AT_ONCE, batches
from gbnn_graph.formats._text import MAX_DEPTH, MAX_DIGITS, label_of
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import (
    Columns,
    EdgeColumn,
    EdgeTable,
    adjacency_of,
    column,
    columns_of,
    edge_table_of,
    in_fixed_order,
    labels_of,
    present,
)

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


def _stand_in(label: Any, depth: int = 0) -> Any:
    """A plain label that reads like any label, and is the same in every run: a date becomes its text."""
    try:
        return _plain_label(label, depth)
    except Unwritable:
        pass
    if depth >= MAX_DEPTH or isinstance(label, numbers.Integral):  # it is too deep or too long to spell
        return type(label).__name__
    if isinstance(label, tuple | frozenset):
        items = in_fixed_order(label, "a label")
        return tuple([None if item is None else _stand_in(item, depth + 1) for item in items])
    return type(label).__name__ if " at 0x" in str(label) else str(label)


def _made_distinct(wanted: list[Any], is_exact: list[bool]) -> list[Any]:
    """The labels or words that are wanted, with a number after each that is taken. The exact come first."""
    if len(set(wanted)) == len(wanted):
        return wanted
    distinct, used, last = list(wanted), set(wanted), dict[Any, int]()
    for v in sorted(range(len(wanted)), key=lambda v: not is_exact[v]):
        if wanted[v] not in last:
            last[wanted[v]] = 1
            continue
        while distinct[v] in used:
            last[wanted[v]] += 1
            distinct[v] = f"{wanted[v]}_{last[wanted[v]]}"
        used.add(distinct[v])
    return distinct


def _plain_labels(given: Sequence[Any], what: str, lost: list[str]) -> list[Any]:
    plain, is_exact = [], []
    for label in given:
        try:
            plain.append(_plain_label(label))
            is_exact.append(True)
        except Unwritable:
            plain.append(_stand_in(label))
            is_exact.append(False)
    if all(is_exact):
        return plain
    plain, first = _made_distinct(plain, is_exact), is_exact.index(False)
    lost.append(f"{what} such as the {type(given[first]).__name__} that becomes {reprlib.repr(plain[first])}")
    return plain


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


def numbered(graph: Graph, first: int, lost: list[str]) -> None:
    """For a format that knows a vertex by its position, counted from `first`."""
    if labels_of(graph).items == range(first, first + len(graph)):
        return
    for number, label in enumerate(graph, first):
        if not isinstance(label, numbers.Number) or label != number:
            culprit = reprlib.repr(label)
            lost.append(f"labels such as {culprit}, so the vertices are numbered from {first} in their order")
            return


def shape_only(graph: Graph, lost: list[str], first: int | None = None) -> None:
    """For a format with neither parts nor attributes. With `first`, its vertices are `numbered` too."""
    if first is not None:
        numbered(graph, first, lost)
    if isinstance(graph, PartiteGraph):
        lost.append("the parts")
    columns(graph, lost, lambda name: False, list)


def labels(graph: Graph, lost: list[str]) -> Sequence[Any]:
    """The labels as built-in numbers, strings and tuples. One that is something else becomes its text."""
    items = labels_of(graph).items
    return items if isinstance(items, range) else _plain_labels(items, "labels", lost)


def words(plain: Sequence[Any], clean: Callable[[str], str], lost: list[str]) -> list[str]:
    """A distinct word for each plain label. `clean` turns any text into one that the format holds."""
    spelled = [str(label) if type(label) is int else clean(str(label)) or "_" for label in plain]
    if len(set(spelled)) < len(spelled):
        spelled = _made_distinct(spelled, list(map(comes_back, plain, spelled)))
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
    return _plain_labels(graph.part_names, "names of parts", lost)


def each(convert: Callable[[Any], Any]) -> Convert:
    """Convert a column value by value."""
    return lambda values: list(map(convert, values))


def _held(
    kind: str,
    given: dict[Any, Iterable[Any]],
    lost: list[str],
    allowed: Callable[[str], object],
    convert: Convert,
) -> dict[str, list[Any]]:
    """The attributes whose name is `allowed` and whose values `convert` takes, sorted by name."""
    held, dropped = {}, []
    for name in sorted(given, key=str):
        try:
            if not isinstance(name, str) or not allowed(name):
                raise Unwritable
            held[name] = list(convert(given[name]))
        except Unwritable:
            dropped.append(reprlib.repr(name))
    if dropped:
        lost.append(f"the {kind}{'s' * (len(dropped) > 1)} {', '.join(dropped)}")
    return held


def columns(graph: Graph, lost: list[str], allowed: Callable[[str], object], convert: Convert) -> Columns:
    """The vertex attributes whose name is `allowed` and whose values `convert` takes; not the parts."""
    found = {name: present(values) for name, values in columns_of(graph).items()}
    if isinstance(graph, PartiteGraph):
        found.pop("subset", None)
    held = _held(
        "attribute", {name: own.values() for name, own in found.items() if own}, lost, allowed, convert
    )
    return {
        name: column(len(graph), dict(zip(found[name], values, strict=True))) for name, values in held.items()
    }


def edges(graph: Graph, lost: list[str], allowed: Callable[[str], object], convert: Convert) -> EdgeTable:
    """All edges and self-loops, with the attributes that the format holds, as for `columns`.

    An edge that was given with different values has a row for each, so it is written as parallel edges.
    """
    table = edge_table_of(graph)
    given: dict[Any, Iterable[Any]] = {name: own.values.tolist() for name, own in table.columns.items()}
    held = {
        name: EdgeColumn(table.columns[name].rows, np.fromiter(values, object, len(values)))
        for name, values in _held("edge attribute", given, lost, allowed, convert).items()
    }
    kept = table._replace(columns=held)
    return kept if len(held) == len(given) else kept.without_needless_rows()


def graph_attributes(
    graph: Graph, lost: list[str], allowed: Callable[[str], object], convert: Convert
) -> dict[str, Any]:
    """The attributes of the graph itself that the format holds, as for `columns`."""
    given: dict[Any, Iterable[Any]] = {
        name: [value]
        for name, value in graph.graph_attributes.items()
        if value is not None and not (isinstance(value, dict) and not value)  # networkx's readers leave {}
    }
    return {name: value for name, (value,) in _held("graph attribute", given, lost, allowed, convert).items()}


def real(value: Any) -> int | float:
    """A weight for a format whose readers take each as a finite float. Raises `Unwritable`."""
    plain = _finite(value)
    if isinstance(plain, str | bool) or (isinstance(plain, int) and abs(plain) > 2**53):
        raise Unwritable
    return plain


def weight_field(row: dict[str, Any]) -> str:
    """The end of an edge's line, with its weight if it has one."""
    return f" {row['weight']!r}\n" if row else "\n"


# Many lines of text at a time.


def lines(texts: Iterable[str]) -> Iterator[bytes]:
    """Join and encode short texts in batches."""
    return ("".join(batch).encode() for batch in batches(texts))


def row_lines(
    table: EdgeTable,
    words: Sequence[Any],
    head: str,
    tail: str,
    rest: Callable[[dict[str, Any]], str],
    *,
    each_row: bool = False,
) -> Iterator[bytes]:
    """Each row as ``head.format(words[u]) + tail.format(words[v]) + rest(attributes)``.

    If there are no attributes, `rest` is called just once, unless it must be for `each_row`.
    """
    if not table.columns and not each_row:
        ending = rest({}).replace("{", "{{").replace("}", "}}")
        yield from _pair_lines(table.u, table.v, words, head, tail + ending)
        return
    heads, tails = ([form.format(word) for word in words] for form in (head, tail))
    for us, vs, rows in table.records(AT_ONCE):
        triples = zip(us.tolist(), vs.tolist(), rows, strict=True)
        yield "".join([heads[u] + tails[v] + rest(row) for u, v, row in triples]).encode()


def edge_lines(graph: Graph, words: Sequence[Any], head: str, tail: str) -> Iterator[bytes]:
    """Each edge but the self-loops as ``head.format(words[u]) + tail.format(words[v])``, with u < v."""
    yield from _pair_lines(*adjacency_of(graph).pairs(), words, head, tail)


def _pair_lines(u: Array, v: Array, words: Sequence[Any], head: str, tail: str) -> Iterator[bytes]:
    heads, tails = (np.array([form.format(word) for word in words], object) for form in (head, tail))
    for start in range(0, len(u), AT_ONCE):
        batch = slice(start, start + AT_ONCE)
        pieces = np.empty(2 * len(u[batch]), object)
        pieces[::2], pieces[1::2] = heads[u[batch]], tails[v[batch]]
        yield "".join(pieces.tolist()).encode()
