"""The tasks of ``solve`` whose answer divides the vertices into classes: colourings and clique covers."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any

import gbnn_graph as gg
from gbnn_graph._calls import dispatch
from gbnn_graph._runtime.tasks import COMMAND_TASKS

#: Each task, with what one of its classes is called.
PARTITIONS = {"coloring": "colour", "clique-cover": "clique"}


def least_partition(
    graph: gg.Graph, task: str, progress: Callable[[gg.Result], None] | None, **options: Any
) -> gg.Result:
    """The best partition found. The result's clique holds the classes, and its count their number."""
    watch = progress and (lambda result: progress(replace(result, count=None)))
    return dispatch.solve(
        *dispatch.prepare(graph, None, COMMAND_TASKS[task], "auto", progress=watch, **options)
    )


def class_lines(result: gg.Result, task: str, finished: bool) -> Iterator[tuple[str, object]]:
    """The number of classes, and a line for each."""
    if result.clique is None:
        return
    yield f"{PARTITIONS[task]}s", result.count if finished else f"{result.count} (the best so far)"
    for number, vertices in enumerate(result.clique, 1):
        yield f"{PARTITIONS[task]} {number}", " ".join(map(repr, vertices))


def class_numbers(graph: gg.Graph, result: gg.Result) -> dict[Hashable, int]:
    """The number of each vertex's class, from 1. An excluded vertex has 0."""
    numbers = {v: number for number, vertices in enumerate(result.clique or (), 1) for v in vertices}
    return dict.fromkeys(graph, 0) | numbers
