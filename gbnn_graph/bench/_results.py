"""What the rows of a race add up to: medians, and the answers that cannot all be right."""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, TypeVar

from gbnn_graph._runtime.tasks import COMMAND_TASKS
from gbnn_graph._support.checks import plural
from gbnn_graph._support.pickles import may_gain_fields
from gbnn_graph._support.text import to_digits
from gbnn_graph._support.timings import WAITING_SHARE
from gbnn_graph.bench._rows import ANSWERED, Row

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)
FAULTS = ("wrong", "crashed", "error")
_ROUNDING = 1e-9  # the relative difference up to which two sums of float weights count as equal
_NOISE = 0.05  # seconds: a shorter run can lose much of its time to one turn of another process
_LEAST_SHARE, _MOST_SHARE = 0.8, 1.2  # of the wall time that the CPU time may be, the latter for each thread


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    """In order of first appearance."""
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


@may_gain_fields
@dataclass(frozen=True, slots=True, kw_only=True)
class Summary:
    """The repeats of one solver on one instance.

    Attributes
    ----------
    instance, solver, task : str
    status : str
        That of the median run, where a run without an answer is slower than any with one, and of two such
        runs the one that found less is the slower. But one repeat that is "wrong", "crashed" or "error"
        decides, and so does one that others contradict: "disputed".
    size, count, nodes, weight, bound : number or None
        Of that run.
    solve_seconds, build_seconds, cpu_seconds : float or None
        Medians of the rows' times, or None unless the status is "solved" or "none".
    fastest_seconds, slowest_seconds : float or None
        The spread of the search times. The slowest is infinite if a repeat gave no answer.
    repeats : int

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> results = gg.bench.run({"edge": gg.Graph("ab", ["ab"])}, ["networkx"], repeats=3)
    >>> summary = results.summaries["edge", "networkx"]
    >>> summary.size, summary.fastest_seconds <= summary.solve_seconds <= summary.slowest_seconds
    (2, True)
    """

    instance: str
    solver: str
    task: str
    status: str
    size: int | None
    count: int | None
    nodes: int | None
    solve_seconds: float | None
    build_seconds: float | None
    fastest_seconds: float | None
    slowest_seconds: float | None
    repeats: int
    weight: int | float | None = None
    bound: int | float | None = None
    cpu_seconds: float | None = None


def value_of(run: Row | Summary) -> int | float | None:
    """A run's count, weight or size, whichever its task is about."""
    return run.count if COMMAND_TASKS[run.task].counts else run.size if run.weight is None else run.weight


def _merit(task: str, value: float) -> float:
    return -value if COMMAND_TASKS[task].minimises else value


def merit_of(run: Row | Summary) -> float:
    """How much a run found, where more is better."""
    value = value_of(run)
    return -math.inf if value is None else _merit(run.task, value)


def falls_short(merit: float, best: float) -> bool:
    """Whether one merit is below another, by more than the rounding of floats."""
    exact = isinstance(merit, int) and isinstance(best, int)
    return merit < best and (exact or not math.isclose(merit, best, rel_tol=_ROUNDING))


def _ceiling(row: Row) -> float:
    """The merit that a run claims that nobody can pass."""
    if row.status in ANSWERED:
        return merit_of(row)
    return math.inf if row.bound is None else _merit(row.task, row.bound)


def _claim(row: Row) -> str:
    task, value = COMMAND_TASKS[row.task], value_of(row)
    if not task.counts and (value is None or not task.optimises) and row.bound is None:
        return f"no {task.kind}" if value is None else f"a {task.kind}"
    measure = "count" if task.counts else "weight" if row.weighted else "size"
    if row.status in ANSWERED:
        return f"{measure} {to_digits(value or 0)}"
    reached, proved = ("at most", "at least") if task.minimises else ("at least", "at most")
    sides = [f"{side} {to_digits(n)}" for side, n in ((reached, value), (proved, row.bound)) if n is not None]
    return f"{measure} {' and '.join(sides)}"


def _contradicted(rows: Sequence[Row]) -> list[Row]:
    """The runs on one instance that claim too little, or for a count, that are not with the majority."""
    if not COMMAND_TASKS[rows[0].task].counts:  # a checked clique is a proof
        best = max(map(merit_of, rows))
        return [row for row in rows if falls_short(_ceiling(row), best)]
    least = min((row.count or 0 for row in rows if row.status in ANSWERED), default=math.inf)
    claims = [row for row in rows if row.status in ANSWERED or (row.count or 0) > least]
    votes = Counter(count for _, count in {(row.solver, row.count) for row in claims})
    return [row for row in claims if 2 * votes[row.count] <= votes.total()]


def _disagreement(rows: Sequence[Row], disputed: Sequence[Row]) -> str:
    least = min(map(_ceiling, rows))
    heard = (row for row in rows if row.status in ANSWERED or row in disputed or merit_of(row) > least)
    said = (
        f"{claim} from {', '.join(dict.fromkeys(r.solver for r in side))}"
        for claim, side in grouped(heard, _claim).items()
    )
    return f"{rows[0].instance}: solvers disagree: {'; '.join(said)}"


def _cpu_share(row: Row) -> float | None:
    """A run's CPU time over its wall time, if it is long enough for that to mean something."""
    wall = _wall_seconds(row)
    return None if row.cpu_seconds is None or max(wall, row.cpu_seconds) < _NOISE else row.cpu_seconds / wall


def _clock_warnings(solver: str, rows: Sequence[Row]) -> Iterator[str]:
    shares = {row: share for row in rows if (share := _cpu_share(row)) is not None}
    waited = [row for row, share in shares.items() if share < _LEAST_SHARE]
    spread = [row for row, share in shares.items() if share > _MOST_SHARE * row.threads_used]
    for odd, extreme, cause in (
        (waited, min, "it waited, or the machine was busy, and time limits are on wall time"),
        (spread, max, "it used more threads than it was given"),
    ):
        if odd:
            row = extreme(odd, key=shares.__getitem__)
            yield (
                f"CPU time and wall time differ in {plural(len(odd), 'run')} of {solver}, most on "
                f"{row.instance}, where the CPU time is {shares[row]:.0%} of the wall time: {cause}"
            )


def _seconds(row: Row) -> float:
    return row.solve_seconds if row.status in ANSWERED and row.solve_seconds is not None else math.inf


def _wall_seconds(row: Row) -> float:
    return (row.solve_seconds or 0) + (row.build_seconds or 0)


def goes_by_cpu(repeats: Sequence[Row]) -> bool:
    """Whether a solver's runs on one instance are compared by CPU time, which other jobs do not stretch.

    They are if it has one thread, unless it only waits in all of them, so that its work is not on that clock.
    """
    return any(
        row.threads_used == 1 and (row.cpu_seconds or 0) > WAITING_SHARE * _wall_seconds(row)
        for row in repeats
    )


def charged_share(row: Row, by_cpu: bool) -> float:
    """The factor from a run's wall times to those that are compared. Build and search share its CPU time."""
    wall = _wall_seconds(row)
    return row.cpu_seconds / wall if by_cpu and row.cpu_seconds and wall else 1.0


def _summary(rows: Sequence[Row], disputed: Sequence[Row]) -> Summary:
    ranked = sorted(rows, key=lambda row: (_seconds(row), -merit_of(row)))
    marked = [row for fault in FAULTS for row in rows if row.status == fault]
    contradicted = [row for row in rows if row in disputed]
    row = (marked or contradicted or ranked[len(ranked) // 2 :])[0]
    status = "disputed" if contradicted and not marked else row.status
    timed = status in ANSWERED
    builds = [row.build_seconds or 0.0 for row in rows if row.status in ANSWERED]
    cpus = [row.cpu_seconds for row in rows if row.status in ANSWERED and row.cpu_seconds is not None]
    shared = "instance", "solver", "task", "size", "count", "nodes", "weight", "bound"
    return Summary(
        **{name: getattr(row, name) for name in shared},
        status=status,
        solve_seconds=statistics.median(map(_seconds, rows)) if timed else None,
        build_seconds=statistics.median(builds) if timed else None,
        fastest_seconds=_seconds(ranked[0]) if timed else None,
        slowest_seconds=_seconds(ranked[-1]) if timed else None,
        repeats=len(rows),
        cpu_seconds=statistics.median(cpus) if timed and cpus else None,
    )


@dataclass(frozen=True, repr=False)
class Results:
    """The outcome of `run`.

    Attributes
    ----------
    rows : tuple of Row
        By instance, solver and repeat. With a folder, all that its ``results.csv`` holds.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> results = gg.bench.run({"edge": gg.Graph("ab", ["ab"])}, ["networkx"])
    >>> results, results.problems
    (<Results: 1 rows, 0 problems>, ())
    """

    rows: tuple[Row, ...]

    def __repr__(self) -> str:
        return f"<Results: {len(self.rows):,} rows, {len(self.problems):,} problems>"

    @cached_property
    def _instances(self) -> dict[str, list[Row]]:
        return grouped(self.rows, lambda row: row.instance)

    @cached_property
    def _repeats(self) -> dict[tuple[str, str], list[Row]]:
        return grouped(self.rows, lambda row: (row.instance, row.solver))

    @cached_property
    def _disputed(self) -> dict[str, list[Row]]:
        return {name: _contradicted(rows) for name, rows in self._instances.items()}

    @cached_property
    def summaries(self) -> dict[tuple[str, str], Summary]:
        """A `Summary` for each pair (instance, solver)."""
        return {pair: _summary(rows, self._disputed[pair[0]]) for pair, rows in self._repeats.items()}

    @cached_property
    def problems(self) -> tuple[str, ...]:
        """A line for each wrong answer, and for each instance on which solvers disagree."""
        wrong = [f"{r.instance}: {r.solver} is wrong: {r.note}" for r in self.rows if r.status == "wrong"]
        split = [_disagreement(self._instances[name], rows) for name, rows in self._disputed.items() if rows]
        return tuple(dict.fromkeys(wrong + split))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """A line for each solver whose CPU time does not fit its wall time, so that its times may mislead."""
        runs = grouped(self.rows, lambda row: row.solver)
        return tuple(line for solver, rows in runs.items() for line in _clock_warnings(solver, rows))

    def to_pandas(self) -> Any:
        """The runs as a DataFrame, with a column for each field of `Row`. It needs pandas.

        A run that did not finish has no time: all its seconds are NaN. So are those of a run that others
        contradict, whose status is "disputed". One more column, ``compared_seconds``, has the search time
        that the report compares, which is CPU time for a solver with one thread.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> import gbnn_graph as gg
        >>> frame = gg.bench.run({"edge": gg.Graph("ab", ["ab"])}, ["networkx"]).to_pandas()
        >>> frame[["instance", "solver", "status", "size"]]
          instance    solver  status  size
        0     edge  networkx  solved     2
        """
        import pandas

        by_cpu = {pair: goes_by_cpu(rows) for pair, rows in self._repeats.items()}
        columns = {field.name: [getattr(row, field.name) for row in self.rows] for field in fields(Row)}
        columns["status"] = ["disputed" if r in self._disputed[r.instance] else r.status for r in self.rows]
        columns["compared_seconds"] = [
            _seconds(row) * charged_share(row, by_cpu[row.instance, row.solver]) for row in self.rows
        ]
        frame = pandas.DataFrame(columns, dtype=object)
        for name, values in columns.items():
            if name.endswith("_seconds"):
                frame[name] = frame[name].where(frame["status"].isin(ANSWERED)).astype(float)
            elif all(value is None or type(value) is int for value in values):
                if all(abs(value or 0) < 2**63 for value in values):  # a larger count stays an exact object
                    frame[name] = frame[name].astype("Int64" if None in values else "int64")
            else:
                frame[name] = pandas.Series(values)
        return frame

    def to_latex(self, *, document: bool = False) -> str:
        r"""The search times as a LaTeX table, with a row for each instance and a column for each solver.

        The best time of a row is bold, and a dagger marks a lead that is too close to call. A run that did
        not finish has no time, but a word on how it ended. Each task of the race has a table of its own.

        Parameters
        ----------
        document : bool
            Give a whole document, as in the race's ``report.tex``. Otherwise it is a ``table`` environment
            for a paper of yours, which needs no package.

        Returns
        -------
        str

        Examples
        --------
        >>> import gbnn_graph as gg
        >>> table = gg.bench.run({"p_2": gg.Graph("ab", ["ab"])}, ["networkx"]).to_latex()
        >>> r"p\_2 & \textbf{" in table
        True
        """
        from gbnn_graph.bench._latex import latex
        from gbnn_graph.bench._tables import standings_of

        return latex(standings_of(self), document)
