"""``gbnn-graph reproduce``"""

import os
from typing import Annotated, Any

import typer

from gbnn_graph.cli._console import AT_LIMIT, note, progress
from gbnn_graph.cli._executors import JobsOption, SchedulerOption, executor_for
from gbnn_graph.experiments import NAMES, run
from gbnn_graph.experiments.internal import NODE_LIMIT


def _number(text: str) -> Any:
    return typer.Option(metavar="N", help=text)


def command(
    out: Annotated[
        str, typer.Option(metavar="DIR", help="The folder for report.md, the rows and the figures.")
    ],
    experiments: Annotated[
        list[str] | None,
        typer.Argument(metavar="EXPERIMENT", help=f"Some of {', '.join(NAMES)}. The default is all."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Take 500 probes, for a run of seconds.")] = False,
    seed: Annotated[int, _number("It decides everything but the times.")] = 0,
    probes: Annotated[int | None, _number("Probes for each method, or each point of a curve.")] = None,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="small, large or crowded, in place of each experiment's own."),
    ] = None,
    clusters: Annotated[int | None, _number("Clusters; the erased ones follow in proportion.")] = None,
    size: Annotated[
        int | None, _number("Neurons in a cluster; the messages follow at the same density.")
    ] = None,
    stored: Annotated[int | None, _number("Stored messages, or where the curves end.")] = None,
    erased: Annotated[int | None, _number("Erased clusters in a probe.")] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Race only this one in solvers. It may be repeated."),
    ] = None,
    gamma: Annotated[
        float, typer.Option(metavar="G", help="Sum-of-sum's self-excitation, in rules and planted.")
    ] = 1,
    node_limit: Annotated[int, _number("Nodes for each probe. Adapters cannot keep it.")] = NODE_LIMIT,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
) -> None:
    """Rerun the paper's experiments, with figures and a report.

    \b
    gbnn-graph reproduce --quick --out results
    gbnn-graph reproduce heuristics solvers --scenario small --stored 6000 --out results
    """
    with executor_for(jobs, scheduler) as executor, progress() as show:
        report = run(
            experiments,
            out,
            quick=quick,
            seed=seed,
            probes=probes,
            scenario=scenario,
            clusters=clusters,
            size=size,
            stored=stored,
            erased=erased,
            solvers=solver,
            gamma=gamma,
            node_limit=node_limit,
            executor=executor,
            progress=show,
        )
    print(report.text)
    note(f"wrote {os.path.join(out, 'report.md')}, with each experiment's files beside it")
    if report.limited:
        note(f"{report.limited:,} searches stopped at the node limit; --node-limit raises it")
        raise typer.Exit(AT_LIMIT)
