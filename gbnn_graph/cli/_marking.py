"""``solve --mark OUT``: the graph again, with the answer as an attribute of its vertices."""

import itertools
import os
from collections.abc import Hashable, Mapping
from typing import Annotated

import typer

import gbnn_graph as gg
from gbnn_graph._support.files import refuse_unwritable
from gbnn_graph.graph.internal import with_column

MarkOption = Annotated[
    str | None,
    typer.Option(
        "--mark",
        metavar="OUT",
        help="Write the graph with the vertex attribute answer, as .graphml, .gexf, .gml, .json or .dot.",
    ),
]


def check_target(source: str, target: str) -> None:
    """Refuse, before the search, a file that could not take its answer."""
    from gbnn_graph.formats.internal import WITH_ATTRIBUTES, told_by_name

    if told_by_name(target)[0] not in WITH_ATTRIBUTES:
        suffixes = ", ".join(f".{name}" for name in WITH_ATTRIBUTES)
        raise gg.InputError(f"--mark needs a file that holds attributes ({suffixes}), and not {target!r}")
    if os.path.exists(source) and os.path.exists(target) and os.path.samefile(source, target):
        raise gg.InputError(f"--mark would write over the input, {source}; name another file")
    try:
        refuse_unwritable(target)
    except gg.InputError as error:
        raise gg.InputError(f"--mark {error}") from None


def write_marked(graph: gg.Graph, marks: Mapping[Hashable, object], target: str) -> str:
    """Write the graph with a mark, or else False, at each vertex. Give the attribute's name, which is new."""
    names = itertools.chain(["answer"], (f"answer_{number}" for number in itertools.count(2)))
    name = next(name for name in names if name not in graph.attribute_names)
    gg.write(with_column(graph, name, [marks.get(vertex, False) for vertex in graph]), target)
    return name
