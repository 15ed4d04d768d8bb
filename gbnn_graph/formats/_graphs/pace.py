"""The PACE challenge's ``.gr``: DIMACS with no letter before an edge."""

from collections.abc import Iterable
from itertools import chain

from gbnn_graph._kernels.arrays import Flags
from gbnn_graph.errors import InputError
from gbnn_graph.formats._graphs import dimacs
from gbnn_graph.formats._shared import printing, scanning
from gbnn_graph.formats._shared.reading import Reading
from gbnn_graph.formats._shared.streams import as_lines
from gbnn_graph.graph import Graph


class _Contents(dimacs.Contents):
    ENDS = 0
    EXPECTED = "expected the numbers of two vertices, or a comment"

    def _edge_lines(self, block: scanning.Block) -> Flags:
        return (block.initial >= ord("0")) & (block.initial <= ord("9"))

    def _take_line(self, text: str, line: int) -> None:
        if self.order < 0 or not text[0].isdigit():
            super()._take_line(text, line)

    def _is_whole(self, distinct: int) -> bool:
        return self.pairs.shape[1] >= self.declared

    def _take_problem(self, fields: list[str], line: int) -> None:
        if fields[:1] in (["hs"], ["cnf"]):
            raise InputError("this is a hypergraph or a formula, and not a graph")
        if len(fields) == 4 and fields[0] == "ocr" and all(map(scanning.count, fields[1:3])):
            fields = ["ocr", str(int(fields[1]) + int(fields[2])), fields[3]]  # it counts two layers apart
        super()._take_problem(fields, line)


def read(data: bytes, reading: Reading) -> Graph:
    return _Contents(as_lines(data), reading).whole_graph()


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    preamble = dimacs.preamble(graph, lost, "tw", has_weights=False)
    return chain([preamble], printing.edges(graph, range(1, len(graph) + 1), "{} ", "{}\n"))
