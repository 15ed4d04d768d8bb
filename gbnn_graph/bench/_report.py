"""``report.md``, with its plots and its LaTeX table, made from the rows alone."""

import contextlib
import re
import warnings
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from gbnn_graph._support.files import REPORT, owned, replacing
from gbnn_graph._support.reports import escape, figure, markdown_table, plain_label, series_style
from gbnn_graph.bench import _latex
from gbnn_graph.bench._results import Results, grouped
from gbnn_graph.bench._rows import Question, Row
from gbnn_graph.bench._tables import Standings, standings_of, title
from gbnn_graph.errors import InputError, MissingExtraError

_Series = Mapping[str, Mapping[str, float]]  # for each solver, a number for each instance that it answered
_LATEX = "report.tex"
_SIZE = (7.0, 3.9)
_MARK = "<!-- Made by gbnn-graph bench from results.csv, and replaced by the next race. -->"
_METHOD = """\
Each run is in a warm worker process, on a new copy of the graph. Reading the file, compiling and loading \
kernels are outside the clock. *Build* is the conversion to a solver's own structures, as that solver \
reports it, and *search* is the rest. \
A solver with one thread is compared by the search's share of its CPU time, child processes \
included, which other jobs on the machine do not stretch. One with more threads, or one that only waits, is \
compared by wall time. The time limit is on the search's wall time. The solvers take turns through the \
repeats. A run of under 10 ms is timed several times after a warm-up, and its median is taken. \
An answer that comes after the \
limit counts as timed out."""


def _finish(drawn: Any, axes: Any, series: _Series) -> None:
    # Labels are given outright, since matplotlib would hide one that starts with an underscore.
    labels = [plain_label(name if len(name) <= 32 else f"{name[:20]}...{name[-9:]}") for name in series]
    lines = axes.get_lines()[: len(series)]
    drawn.legend(lines, labels, loc="outside right upper", handlelength=3, ncols=1 + len(series) // 22)


def _cactus_plot(paths: Sequence[Path], seconds: _Series, instances: int, limit: float | None) -> None:
    """Each solver's times in rising order. Lower and further right is better."""
    with figure(*paths, size=_SIZE) as drawn:
        axes = drawn.subplots()
        for number, times in enumerate(seconds.values()):
            style = {"markevery": max(1, instances // 25), **series_style(number)}
            axes.plot(range(1, len(times) + 1), sorted(times.values()), **style)
        if limit:
            axes.axhline(limit, color="0.4", linewidth=0.8)
            place = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
            axes.annotate("time limit", (0.01, limit), (0, 2), color="0.3", fontsize=8, **place)
        axes.set(xlabel=f"Instances answered, of {instances}", ylabel="Search time for one instance (s)")
        axes.set(yscale="log", xlim=(0.5, instances + 0.5))
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        _finish(drawn, axes, seconds)


def _profile_plot(paths: Sequence[Path], ratios: _Series, instances: int) -> None:
    """Dolan and Moré's profile of each solver's time over the best time. Higher is better."""
    edge = 2 * max(max(own.values(), default=1.0) for own in ratios.values())
    with figure(*paths, size=_SIZE) as drawn:
        axes = drawn.subplots()
        for number, own in enumerate(ratios.values()):
            rising, steps = sorted(own.values()), sorted({1.0, *own.values(), edge})
            shares = [bisect(rising, step) / instances for step in steps]
            marks = slice(0, -1, max(1, len(steps) // 15))
            axes.step(steps, shares, where="post", markevery=marks, clip_on=False, **series_style(number))
        axes.set(xscale="log", xlim=(1, edge), ylim=(0, 1.02))
        axes.set(xlabel="Search time, as a multiple of the fastest solver's", ylabel="Share of instances")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_formatter("{x:g}" if edge < 10 else "")
        _finish(drawn, axes, ratios)


def _suffix(question: Question) -> str:
    """What tells the plots of one question from those of another."""
    task, weighted, size = question
    return f"-{task}" + "-weighted" * weighted + f"-{size}" * (size is not None)


def _plot_paths(folder: Path, name: str) -> list[Path]:
    return [folder / f"{name}.{kind}" for kind in ("png", "pdf")]


@contextlib.contextmanager
def owning(folder: Path) -> Iterator[str]:
    """Own the folder for a race, and give the text of its earlier report."""
    with owned(folder, _MARK, "a race") as earlier:
        table = folder / _LATEX
        if table.is_dir() or (table.exists() and not table.read_bytes().startswith(_latex.MARK.encode())):
            raise InputError(f"{table} is in the way, and is not from a race; choose another folder")
        yield earlier


def remove_report(folder: Path, text: str) -> None:
    """Take away the report with this text and all its files, so that they never stand beside other rows."""
    for name in re.findall(r"(?m)^!\[[\w ]+\]\(((?:cactus|profile)[\w-]*)\.png\)$", text):
        for plot in _plot_paths(folder, name):
            plot.unlink(missing_ok=True)
    (folder / _LATEX).unlink(missing_ok=True)
    (folder / REPORT).unlink(missing_ok=True)


def _setup(results: Results) -> Iterator[str]:
    rows, first = results.rows, results.rows[0]
    repeats = sorted({summary.repeats for summary in results.summaries.values()})
    span = " to ".join(map(str, sorted({repeats[0], repeats[-1]})))
    single = [row.solver for row in rows if row.threads_used < row.threads and row.status != "unsupported"]
    machines = grouped(rows, lambda row: row.cpu)
    software = {row.solver: row.versions.partition("; command: ") for row in rows}
    versions = [one for row in rows for one in row.versions.partition("; ")[0].split(", ")]
    settings = [
        ("Time limit", "none" if first.time_limit is None else f"{first.time_limit:g} s"),
        ("Memory limit", "none" if first.memory_limit is None else f"{first.memory_limit:,} MB"),
        ("Threads", f"{first.threads}" + f"; one for {', '.join(dict.fromkeys(single))}" * bool(single)),
        ("Repeats", span + "; times are medians" * (repeats[-1] > 1)),
        ("Workers", ", ".join(dict.fromkeys(row.workers for row in rows))),
        *(("CPU", cpu + f" ({len(own)} runs)" * (len(machines) > 1)) for cpu, own in machines.items()),
        ("Versions", ", ".join(dict.fromkeys(versions))),
        *((f"Command of {name}", command) for name, (_, _, command) in software.items() if command),
    ]
    yield "## Set-up"
    yield markdown_table(["setting", "value"], settings, left=2)
    if len(machines) > 1:
        yield "**The runs were on different machines, so their times may not be comparable.**"
    yield _METHOD
    if any(command for _, _, command in software.values()):
        yield (
            "An outside program's search time includes its start and its reading of the file, unless it "
            "prints a time of its own."
        )


def _checks(results: Results) -> Iterator[str]:
    yield "## Checks"
    if results.problems:
        yield "**Not every answer is right.** Wrong and disputed answers are not counted as answered."
        yield "\n".join(f"- On {escape(problem)}" for problem in results.problems)
    else:
        yield "Every clique or set returned was checked against its graph, and no two solvers disagree."
    yield from (f"**Warning:** {escape(warning)}." for warning in results.warnings)
    broken: list[Row] = [row for row in results.rows if row.status in ("crashed", "error")]
    if broken:
        causes = grouped(broken, lambda row: (row.solver, row.status, row.note))
        lines = [[*cause, ", ".join(dict.fromkeys(r.instance for r in own))] for cause, own in causes.items()]
        yield markdown_table(["solver", "status", "cause", "instances"], lines, left=4)


def _figures(folder: Path, standings: Standings, suffix: str) -> Iterator[str]:
    if not any(standings.seconds.values()):
        return
    count = len(standings.instances)
    try:
        _cactus_plot(_plot_paths(folder, f"cactus{suffix}"), standings.seconds, count, standings.limit)
        _profile_plot(_plot_paths(folder, f"profile{suffix}"), standings.ratios, count)
    except MissingExtraError as error:
        warnings.warn(f"the report has no plots: {error}", stacklevel=2)
        yield "There are no plots, since they need the extra `gbnn-graph[plot]`."
        return
    yield f"![Cactus plot](cactus{suffix}.png)"
    yield f"Cactus plot ([PDF](cactus{suffix}.pdf)): each solver's times in rising order. Lower is better."
    yield f"![Performance profile](profile{suffix}.png)"
    yield (
        f"Performance profile ([PDF](profile{suffix}.pdf)): the share of instances that a solver answers "
        "within a factor of the fastest time. Higher is better."
    )


def _task(folder: Path, standings: Standings, suffix: str) -> Iterator[str]:
    if standings.unable:
        yield f"Unsupported for this task or these graphs: {escape(', '.join(standings.unable))}."
    if not standings.solvers:
        return
    yield markdown_table(*standings.ranking())
    yield from map(escape, standings.close_calls())
    yield (
        "*Fastest* counts the instances on which a solver beat all others by more than the spread of the "
        "repeats. *Slowdown* is the geometric mean of a "
        "solver's time over the best time, on only the instances that it answered; *with build* is the "
        "same for build and search together."
    ) + " *PAR-2* is its mean time, with twice the limit for each that it did not." * bool(standings.limit)
    yield from _figures(folder, standings, suffix)
    yield from ("### Instances", standings.graphs())
    if standings.by_answers:
        kind = standings.question.traits.kind.capitalize()
        yield f"### {kind} {'weights' if standings.question.weighted else 'sizes'}"
        yield (
            "What each solver had found when it ended. The best of each line is bold, and *best found* above "
            "counts those. A bound is the value that the solver proved no answer to beat."
        )
        yield standings.answers()
    yield "### Search time in milliseconds"
    yield (
        f"{standings.clocks()} The best is bold, and ≈ marks a lead that is too close to call. "
        f"[{_LATEX}]({_LATEX}) has the table in LaTeX."
    )
    yield standings.times()
    if nodes := standings.nodes():
        yield "### Nodes"
        yield "Recursive calls, as each algorithm defines them. ≥ marks a search that was stopped."
        yield nodes
    yield from ("### Times and nodes side by side", standings.details())


def write_report(folder: Path, results: Results) -> None:
    blocks, everything = [_MARK, "# Clique solver race", *_checks(results)], standings_of(results)
    for standings in everything:
        blocks.append(f"## {title(standings.question)}")
        blocks += _task(folder, standings, _suffix(standings.question) * (len(everything) > 1))
    with replacing(folder / _LATEX) as stream:
        stream.write(_latex.latex(everything, document=True).encode())
    with replacing(folder / REPORT) as stream:  # last, so that all it links to is there
        stream.write(("\n\n".join([*blocks, *_setup(results)]) + "\n").encode())
