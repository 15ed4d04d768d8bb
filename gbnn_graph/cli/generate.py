"""``gbnn-graph generate``."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

import gbnn_graph as gg
from gbnn_graph._support.checks import unknown
from gbnn_graph.cli._graph_options import StrictOption, ToOption, output_format, write_graph
from gbnn_graph.graph.internal import bare, labels_of


def _flags(names: list[str]) -> str:
    return ", ".join("--" + name for name in names)


def _check_options(family: str, generator: Callable[..., gg.PartiteGraph], given: dict[str, Any]) -> None:
    """Each option is the generator's parameter of the same name."""
    parameters = inspect.signature(generator).parameters
    if extra := [name for name in given if name not in parameters]:
        raise gg.InputError(f"{family} does not take {_flags(extra)}; it takes {_flags(list(parameters))}")
    if missing := [name for name, p in parameters.items() if p.default is p.empty and name not in given]:
        raise gg.InputError(f"{family} needs {_flags(missing)}")


def command(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help="One of the five above.")],
    target: Annotated[
        str, typer.Argument(metavar="OUT", help="Its suffix tells the format; - is standard output.")
    ] = "-",
    clusters: Annotated[int | None, typer.Option(help="The memory's clusters.")] = None,
    size: Annotated[int | None, typer.Option(help="The size of a cluster or a part.")] = None,
    stored: Annotated[int | None, typer.Option(help="How many random messages are stored.")] = None,
    erased: Annotated[int | None, typer.Option(help="How many clusters a probe lacks.")] = None,
    tries: Annotated[int | None, typer.Option(help="Take the hardest of so many probes (100).")] = None,
    k: Annotated[int | None, typer.Option("--k", "-k", help="The number of parts.")] = None,
    smallest: Annotated[int | None, typer.Option(help="The least size of a part.")] = None,
    largest: Annotated[int | None, typer.Option(help="The greatest size of a part.")] = None,
    a: Annotated[float | None, typer.Option("--a", "-a", help="The least probability of an edge.")] = None,
    b: Annotated[float | None, typer.Option("--b", "-b", help="The greatest probability of an edge.")] = None,
    p: Annotated[
        float | None, typer.Option("--p", "-p", help="The share of pairs that a constraint forbids (0.25).")
    ] = None,
    r: Annotated[
        float | None, typer.Option("--r", "-r", help="There are r k ln k constraints (2.78).")
    ] = None,
    planted: Annotated[bool | None, typer.Option(help="Whether to plant a clique (yes).")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same graph.")] = 0,
    to: ToOption = None,
    strict: StrictOption = False,
) -> None:
    """Write a seeded random graph with parts.

    \b
    gbnn        a memory's graph              --clusters --size --stored
    hard-probe  a hard probe's reduced graph  --clusters --size --stored --erased [--tries]
    grunert     parts of like size            --k --smallest --largest --a --b
    kliem       parts of rising size          --k --largest --a
    model-rb    as in BHOSLIB                 --k [--size --p --r --no-planted]

    Example: gbnn-graph generate model-rb rb30.graphml --k 30 --seed 1
    """
    options = {"clusters": clusters, "size": size, "stored": stored, "erased": erased, "tries": tries, "k": k}
    others = {"smallest": smallest, "largest": largest, "a": a, "b": b, "p": p, "r": r, "planted": planted}
    given = {name: value for name, value in {**options, **others}.items() if value is not None}
    families, written = gg.generators.by_name(), output_format(target, to)
    if (generator := families.get(family.lower().replace("_", "-"))) is None:
        raise unknown("family", family, families)
    _check_options(family, generator, given)
    graph = generator(**given, seed=seed)
    if written in ("dimacs", "dimacs-binary", "mtx") and labels_of(graph).items == range(len(graph)):
        graph = bare(graph, first=1)  # as the format will; the user never saw 0..n-1, so nothing is lost
    write_graph(graph, target, written, strict)
