"""``gbnn-graph solve``"""

import contextlib
import dataclasses
import functools
import json
import sys
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import typer

import gbnn_graph as gg
from gbnn_graph._calls.dispatch import FINISHED
from gbnn_graph._runtime.tasks import COMMAND_TASKS, TASKS, Task, default_task
from gbnn_graph._support.checks import unknown
from gbnn_graph._support.text import to_digits
from gbnn_graph.cli._console import AT_LIMIT, INTERRUPTED, note, progress
from gbnn_graph.cli._costs import WEIGHTS, cost_limit, in_costs
from gbnn_graph.cli._graph_options import (
    ComplementOption,
    EdgeWeightOption,
    PartsOption,
    SizeOption,
    TaskOption,
    WeightOption,
    read_graph,
    refuse_given,
    vertices_named,
    vertices_option,
    with_reading_flags,
)
from gbnn_graph.cli._marking import MarkOption, check_target, write_marked
from gbnn_graph.cli._partitions import PARTITIONS, class_lines, class_numbers, least_partition
from gbnn_graph.graph.internal import columns_of, has_parts
from gbnn_graph.solvers.internal import TABLE

_QUIET_SECONDS = 1.0  # without a terminal: before the first line of progress, and between two
_UNUSED_WEIGHTS = "note: the vertices have weights, which count only with --weight weight"


def _set_lines(result: gg.Result, task: Task, finished: bool) -> Iterator[tuple[str, object]]:
    if result.count is not None:
        yield "count", ("" if finished else "at least ") + to_digits(result.count)
    if result.clique is not None:
        yield "size", len(result.clique) if finished else f"{len(result.clique)} (the best so far)"
        yield task.kind.split()[-1], " ".join(map(repr, result.clique))


def _lines(result: gg.Result, task: str, status: str) -> Iterator[tuple[str, object]]:
    finished = result.status in FINISHED
    yield "status", status
    if task in PARTITIONS:
        yield from class_lines(result, task, finished)
    else:
        yield from _set_lines(result, TASKS[task], finished)
    if result.weight is not None:
        yield "weight", result.weight
    if result.bound is not None and not finished:
        yield "bound", result.bound
    if result.nodes is not None:
        yield "nodes", f"{result.nodes:,}"
    yield "time", f"{result.solve_seconds:.3g} s searching, {result.build_seconds:.3g} s building"
    yield "solver", result.solver


def _print(result: gg.Result, task: str, status: str, as_json: bool, has_costs: bool) -> None:
    names = {"weight": "cost"} if has_costs else {"clique": "classes"} if task in PARTITIONS else {}
    if not as_json:
        for name, value in _lines(result, task, status):
            print(f"{names.get(name, name) + ':':7} {value}")
        return
    fields = dataclasses.asdict(result) | {"status": status, "count": None}
    texts = {names.get(name, name): json.dumps(value, default=str) for name, value in fields.items()}
    if result.count is not None:  # `json` refuses one of very many digits
        texts["count"] = to_digits(result.count)
    print("{" + ", ".join(f'"{name}": {text}' for name, text in texts.items()) + "}")


def _progress_line(result: gg.Result) -> str:
    """How far a search has come, or "" if it has nothing to show."""
    size = None if result.clique is None else len(result.clique)
    figures = {"count": result.count, "best": size if result.weight is None else result.weight}
    figures["bound"] = result.bound
    return ", ".join(f"{name} {to_digits(value)}" for name, value in figures.items() if value is not None)


def _reminder(graph: gg.Graph, task: Task | None) -> Callable[[], None]:
    """What says, once, that weights are left unused. It is called when the options have proved good."""
    could_weigh = task and (task.optimises or task.weighted_as) and not task.default_weight
    if not (could_weigh and "weight" in columns_of(graph)):
        return lambda: None
    return functools.cache(lambda: note(_UNUSED_WEIGHTS))


@contextlib.contextmanager
def _watcher(
    remind: Callable[[], None], shown: Callable[[gg.Result], gg.Result]
) -> Iterator[Callable[[gg.Result], None]]:
    """Show the best and the bound on standard error: in place on a terminal, and else as lines of a log."""
    logged, due, in_place = "", _QUIET_SECONDS, sys.stderr.isatty()

    def watch(result: gg.Result) -> None:
        nonlocal logged, due
        remind()
        line = _progress_line(shown(result))
        if in_place:
            show(line or "searching", 0, 0)
        elif line != logged and result.solve_seconds >= due:
            note(f"{result.solve_seconds:.1f} s: {line}")
            logged, due = line, result.solve_seconds + _QUIET_SECONDS

    with progress() as show:
        show("searching", 0, 0)
        yield watch


@with_reading_flags
def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A graph file, or - for standard input.")],
    parts: PartsOption = None,
    complement: ComplementOption = False,
    task: TaskOption = None,
    weight: WeightOption = None,
    edge_weight: EdgeWeightOption = None,
    size: SizeOption = None,
    containing: Annotated[list[str] | None, vertices_option("The answer must hold these.")] = None,
    excluding: Annotated[list[str] | None, vertices_option("The answer must not hold these.")] = None,
    initial: Annotated[list[str] | None, vertices_option("An answer to start from.")] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="For first and heaviest: each seed draws its own answer.")
    ] = None,
    solver: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(TABLE)}.")] = "auto",
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds of search.")] = None,
    node_limit: Annotated[int | None, typer.Option(metavar="N", help="Nodes of the search tree.")] = None,
    threads: Annotated[int, typer.Option(metavar="N", help="Threads to search on.")] = 1,
    mark: MarkOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Do not show the search's progress.")] = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Find or count cliques, or find an independent set, a cover or a colouring.

    A long search shows its best answer and its bound on standard error. Ctrl-C prints the best so far.
    A .wcsp file gets its least cost.

    \b
    gbnn-graph solve brock200_2.clq.b
    gbnn-graph solve frb30-15-1.mis --complement --parts 30 --task count
    gbnn-graph solve friends.csv --mark friends.gexf
    gbnn-graph solve friends.csv --task count --size 3
    gbnn-graph solve friends.csv --edge-weight calls --size 4
    gbnn-graph solve exams.csv --task coloring
    gbnn-graph solve roads.graph --task vertex-cover --excluding 4,17 --time-limit 10
    """
    if mark is not None:
        check_target(file, mark)
    graph = read_graph(file, parts, complement, reading)
    task = default_task(has_parts(graph) or size is not None) if task is None else task
    if task in PARTITIONS:
        refuse_given({"--weight": weight, "--edge-weight": edge_weight, "--size": size}, f"--task {task}")
        others = {
            "--seed": seed,
            "--initial": initial or None,
            "--solver": None if solver == "auto" else solver,
        }
        refuse_given(others, f"--task {task}")
    elif task not in TASKS:
        raise unknown("task", task, COMMAND_TASKS)
    elif mark is not None and TASKS[task].counts:
        raise gg.InputError(f"--mark needs an answer that is a set of vertices, and --task {task} counts")
    assigns = task in ("first", "heaviest") and size is None and parts is None and not complement
    limit = cost_limit(graph, weight, edge_weight) if assigns else None
    if limit is not None:
        weight, edge_weight = WEIGHTS

    def shown(result: gg.Result) -> gg.Result:
        return result if limit is None else in_costs(result, limit)

    options: dict[str, Any] = {"time_limit": time_limit, "node_limit": node_limit, "threads": threads}
    for name, texts in ("containing", containing), ("excluding", excluding):
        options[name] = vertices_named(graph, texts, f"--{name}")
    remind = _reminder(graph, TASKS.get(task)) if weight is None and size is None else lambda: None
    try:
        with contextlib.nullcontext() if quiet else _watcher(remind, shown) as watch:
            if task in PARTITIONS:
                result = least_partition(graph, task, watch, **options)
            else:
                result = gg.solve(
                    graph,
                    task=task,
                    weight=weight,
                    edge_weight=edge_weight,
                    solver=solver,
                    size=size,
                    initial=vertices_named(graph, initial, "--initial") if initial else None,
                    seed=seed,
                    progress=watch,
                    **options,
                )
    except KeyboardInterrupt as interrupt:
        if best := getattr(interrupt, "result", None):
            _print(shown(best), task, "interrupted", as_json, limit is not None)
        raise typer.Exit(INTERRUPTED) from None
    remind()
    result = shown(result)
    _print(result, task, result.status, as_json, limit is not None)
    if mark is not None:
        marks = (
            class_numbers(graph, result) if task in PARTITIONS else dict.fromkeys(result.clique or (), True)
        )
        note(f"wrote {mark}, with the vertex attribute {write_marked(graph, marks, mark)}")
    if result.status not in FINISHED:
        raise typer.Exit(AT_LIMIT)
