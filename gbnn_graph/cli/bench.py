"""``gbnn-graph bench``"""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import gbnn_graph as gg
from gbnn_graph._support.files import REPORT
from gbnn_graph._support.reports import Markdown, markdown_table
from gbnn_graph.cli._console import note, progress
from gbnn_graph.cli._executors import JobsOption, SchedulerOption, executor_for
from gbnn_graph.cli._graph_options import (
    ComplementOption,
    EdgeWeightOption,
    PartsOption,
    SizeOption,
    TaskOption,
    WeightOption,
    parse_parts,
    with_reading_flags,
)


def _programs(texts: list[str] | None, **options: Any) -> Iterator["gg.bench.Program"]:
    for text in texts or ():
        named = re.fullmatch(r"([\w.+-]+)=(.*)", text, re.DOTALL)
        name, command = named.groups() if named else (None, text)
        yield gg.bench.Program(command, name=name, **options)


def _print(results: "gg.bench.Results", out: Path) -> None:
    from gbnn_graph.bench.internal import standings_of, title

    for standings in standings_of(results):
        header, lines = standings.ranking()
        print(title(standings.question))
        if lines:
            print(markdown_table(header, [list(map(Markdown, line)) for line in lines]))
        for call in standings.close_calls():
            print(call)
        print(f"unsupported: {', '.join(standings.unable)}\n" if standings.unable else "")
    print(f"report: {out / REPORT}")
    broken = {row.solver: row for row in results.rows if row.status in ("crashed", "error")}
    for row in broken.values():
        note(f"warning: {row.instance}: {row.solver}: {row.note}")
    for problem in results.problems:
        note(f"error: {problem}")


@with_reading_flags
def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the rows, the report and its LaTeX table.")],
    instances: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE",
            help="Graph files, folders of them, or families such as model-rb:k=20,seed=1..5. "
            "With none, the report is built again from the rows in DIR.",
        ),
    ] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A solver's name, module:object, file.py:object, or all (the default). May be repeated.",
        ),
    ] = None,
    program: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]COMMAND",
            help="Also race a program, run without a shell. {} stands for a DIMACS file. May be repeated.",
        ),
    ] = None,
    heuristic: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]COMMAND",
            help="As --program, for one that proves nothing. It is stopped at the time limit, and the last "
            "answer that it printed counts.",
        ),
    ] = None,
    program_task: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TASK",
            help="What the programs answer. The default is maximum, or every task for a command with {task}.",
        ),
    ] = None,
    task: TaskOption = None,
    weight: WeightOption = None,
    edge_weight: EdgeWeightOption = None,
    size: SizeOption = None,
    parts: PartsOption = None,
    complement: ComplementOption = False,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds of search for each run.")] = 60,
    memory_limit: Annotated[int, typer.Option(metavar="MB", help="Megabytes for each run.")] = 4000,
    repeats: Annotated[int, typer.Option(metavar="N", help="Runs of each solver on each instance.")] = 1,
    threads: Annotated[int, typer.Option(metavar="N", help="For the solvers that take threads.")] = 1,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Race clique solvers, check their answers, and write a report.

    The same command again does only what is missing. The exit code is 1 if an answer is wrong or solvers
    disagree. A timeout or a crash is only a row.

    \b
    gbnn-graph bench graphs/ --time-limit 5 --repeats 3 --out race
    gbnn-graph bench graphs/ --solver all --solver mine.py:Mine --out race
    gbnn-graph bench graphs/ --solver auto --program "cliquer -q -q -u {}" --out race
    gbnn-graph bench graphs/ --weight weight --solver auto --heuristic "./anneal {}" --out race
    """
    if instances:
        solvers: list[Any] = [*(solver or ["all"]), *_programs(program, tasks=program_task or None)]
        solvers += _programs(heuristic, tasks=program_task or None, heuristic=True)
        # Local runs are in worker processes already, and need no pool of processes around them.
        with executor_for(jobs if scheduler is not None else 1, scheduler) as executor, progress() as show:
            results = gg.bench.run(
                instances,
                solvers,
                out=out,
                task=task,
                parts=parse_parts(parts),
                complement=complement,
                time_limit=time_limit,
                memory_limit=memory_limit,
                threads=threads,
                repeats=repeats,
                jobs=jobs,
                executor=executor,
                progress=show,
                weight=weight,
                edge_weight=edge_weight,
                size=size,
                **reading,
            )
    elif solver or program or heuristic or not out.exists():
        raise gg.InputError("give the files, folders or families to race on (see --help)")
    else:
        results = gg.bench.report(out)
        for warning in results.warnings:
            note(f"warning: {warning}")
    with contextlib.suppress(BrokenPipeError):  # the exit code must still tell of a wrong answer
        _print(results, out)
    if results.problems:
        raise typer.Exit(1)
