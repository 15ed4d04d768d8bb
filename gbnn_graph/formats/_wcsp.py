"""toulbar2's weighted constraint networks, where each cost is on one or two variables. They are read only.

The file is ``NAME VARIABLES LARGEST_DOMAIN FUNCTIONS TOP``, then the size of each domain, then the functions.
Each is ``ARITY VARIABLE... DEFAULT TUPLES``, and for each tuple its values and its cost. A negative arity
marks a table that is shared, and a later function names the k-th of those by the number of tuples -k.

A variable becomes a part, and its value the vertex ``(variable, value)``. The ``weight`` of a vertex or an
edge is minus its cost. What costs TOP or more is forbidden, and is left out.
"""

import re
from collections.abc import Iterable
from itertools import islice

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._kernels.bits import pack
from gbnn_graph.errors import InputError
from gbnn_graph.formats._text import Reading, as_lines, decoded, line_at
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Dense, Labels, Partition, assemble_partite, with_edge_data

_MOST_VALUES = 10_000  # Nearly each two of them are an edge with a weight.
_MOST_COST = 2**62 - 1  # Two such add up within int64.


class _Words:
    """The words of the file, taken one after another."""

    def __init__(self, text: bytes) -> None:
        self._text, self._words, self._at = text, text.split(), 0

    @property
    def left(self) -> int:
        return len(self._words) - self._at

    def error(self, cause: str) -> InputError:
        """An error about the last word taken."""
        word = next(islice(re.finditer(rb"\S+", self._text), max(self._at - 1, 0), None), None)
        return InputError(f"line {line_at(self._text, word.start() if word else 0)}: {cause}")

    def word(self, what: str) -> bytes:
        if not self.left:
            raise self.error(f"the file ends where {what} should be; is it cut short?")
        self._at += 1
        return self._words[self._at - 1]

    def number(self, what: str, least: int = 0, stop: float = np.inf) -> int:
        word = self.word(what)
        if not (word.removeprefix(b"-").isdigit() and len(word) < 40 and least <= int(word) < stop):
            span = "" if least < 0 else f" from {least}" + ("" if stop == np.inf else f" to {stop - 1}")
            raise self.error(
                f"expected {what}, a whole number{span}, not {decoded(word[:40], errors='replace')!r}"
            )
        return int(word)


class _Network:
    """The costs that have been read. A cost of `top` stands for any that is forbidden."""

    def __init__(self, words: _Words) -> None:
        self._words, self.name = words, decoded(words.word("the problem's name"))
        variables = words.number("the number of variables", 1)
        words.number("the size of the largest domain")
        self.functions, self.limit = words.number("the number of functions"), words.number("the upper bound")
        self.top, self.sizes, self.starts = min(self.limit, _MOST_COST), list[int](), [0]
        for variable in range(variables):
            self.sizes.append(words.number("the size of a domain", -_MOST_COST))
            self.starts.append(self.starts[-1] + self.sizes[-1])
            if self.sizes[-1] < 0:
                raise words.error(f"variable {variable} is an interval, and only listed values are read")
            if self.starts[-1] > _MOST_VALUES:
                raise words.error(f"the domains are past the limit of {_MOST_VALUES:,} values in all")
        self.own, self.pairs = np.zeros(self.starts[-1], np.int64), np.zeros((self.starts[-1],) * 2, np.int64)
        self._shared: list[Array] = []

    def _cost(self, cost: int) -> int:
        if _MOST_COST <= cost < self.limit:
            raise self._words.error(f"a cost of {cost} is past the limit of {_MOST_COST - 1}")
        return min(cost, self.top)

    def _table(self, shape: tuple[int, ...]) -> Array:
        words = self._words
        if (default := words.number("a default cost", -1)) < 0:
            keyword = decoded(words.word("a keyword")[:40], errors="replace")
            raise words.error(f"the function {keyword!r} is given by a formula, and only tables are read")
        tuples = words.number("the number of tuples, or of a shared table", -len(self._shared))
        if tuples < 0:
            if self._shared[-tuples - 1].shape != shape:
                raise words.error(f"shared table {-tuples} does not fit the domains of these variables")
            return self._shared[-tuples - 1]
        table = np.full(shape, self._cost(default))
        for _ in range(tuples):
            cell = tuple(words.number("a value", 0, size) for size in shape)
            table[cell] = self._cost(words.number("a cost"))
        return table

    def read_function(self) -> None:
        words = self._words
        arity = words.number("the arity of a function", -_MOST_COST)
        if abs(arity) > 2:
            raise words.error(f"a function has {abs(arity)} variables, and only costs on one or two are read")
        scope = [words.number("a variable", 0, len(self.sizes)) for _ in range(abs(arity))]
        if len(set(scope)) < len(scope):
            raise words.error(f"a function has variable {scope[0]} twice")
        table = self._table(tuple(self.sizes[variable] for variable in scope))
        if arity < 0:
            self._shared.append(table)
        # A constant goes to the values of the first variable, of which every answer has one.
        blocks = tuple(
            slice(self.starts[variable], self.starts[variable + 1]) for variable in sorted(scope) or [0]
        )
        costs = self.pairs[blocks] if len(scope) == 2 else self.own[blocks]
        allowed = (costs < self.top) & ((table := table if scope == sorted(scope) else table.T) < self.top)
        costs += table
        self._cost(int(costs.max(initial=0, where=allowed)))
        np.minimum(costs, self.top, out=costs)


def read(data: bytes, reading: Reading) -> Graph:
    words = _Words(as_lines(data, any_length=True))
    network = _Network(words)
    for _ in range(network.functions):
        network.read_function()
    if words.left:
        words.word("")
        raise words.error(f"the file goes on after the {network.functions} functions that it declares")
    kept = np.flatnonzero(network.own < network.top)
    part = np.arange(len(network.sizes)).repeat(network.sizes)[kept]
    labels = Labels(tuple(zip(part.tolist(), (kept - np.take(network.starts, part)).tolist(), strict=True)))
    joined = (network.pairs < network.top)[np.ix_(kept, kept)] & (part[:, None] < part)
    partition = Partition.of_numbers(range(len(network.sizes)), part)
    weights = {"weight": (-network.own[kept]).tolist()}
    graph = assemble_partite(labels, Dense(pack(joined | joined.T)), weights, partition)
    u, v = joined.nonzero()
    about = {"name": network.name, "upper_bound": network.limit}
    return with_edge_data(graph, u, v, {"weight": -network.pairs[kept[u], kept[v]]}, about)


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    raise InputError("wcsp is read but not written; GraphML holds parts and the weights of edges")
