"""The tables of a report, for the instances of one question."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from statistics import geometric_mean, median

from gbnn_graph._runtime.tasks import COMMAND_TASKS
from gbnn_graph._support.reports import Markdown, markdown_table
from gbnn_graph._support.text import to_digits
from gbnn_graph._support.timings import TOO_CLOSE, Timing
from gbnn_graph.bench._results import (
    Results,
    Summary,
    charged_share,
    falls_short,
    goes_by_cpu,
    grouped,
    merit_of,
    value_of,
)
from gbnn_graph.bench._rows import ANSWERED, Question, Row, question_of

_Times = dict[str, dict[str, float]]  # by solver, and then by instance
_TICK = 1e-7  # seconds: no time is taken to be shorter, so that ratios exist
ENDINGS = {
    "time_limit": "timed out",
    "memory_limit": "out of memory",
    "node_limit": "node limit",
    "failed": "gave up",
} | {status: status for status in ("crashed", "error", "wrong", "disputed", "unsupported")}
_TITLES = {
    "first": "One clique",
    "count": "Counting cliques",
    "heaviest": "Heaviest clique",
    "maximum": "Maximum clique",
    "maximal": "Counting maximal cliques",
    "independent-set": "Maximum independent set",
    "vertex-cover": "Minimum vertex cover",
    "coloring": "Minimum colouring",
    "clique-cover": "Minimum clique cover",
}


def title(question: Question) -> str:
    task = question.traits
    among = " across the parts" * task.across_parts if question.size is None else f" of size {question.size}"
    if question.size is not None and task.optimises:
        return _TITLES["heaviest"] + among
    return _TITLES[task.name] + among + ", by weight" * (question.weighted and not task.default_weight)


def digits(number: float | None) -> str:
    """Three significant digits, and no exponent.

    >>> digits(0.00001234), digits(0.09996), digits(4567.8), digits(None)
    ('0.0000123', '0.100', '4,568', '')
    """
    if number is None or number == 0:
        return "" if number is None else "0"
    return f"{number:,.{max(0, 2 - math.floor(math.log10(float(f'{number:.3g}'))))}f}"


def _milliseconds(seconds: float | None) -> str:
    return "no answer" if seconds == math.inf else digits(seconds and 1000 * seconds)


def _in_full(number: float | None) -> str:
    return "" if number is None else to_digits(number, ",")


def _bounded(number: float | None, summary: Summary, sign: str = "≥") -> str:
    exact = number is None or summary.status in (*ANSWERED, "disputed")
    return ("" if exact else f"{sign} ") + _in_full(number)


def _answer(summary: Summary) -> str:
    task, value = COMMAND_TASKS[summary.task], value_of(summary)
    if value is None:
        return "none" * (summary.status in ("none", "disputed"))
    if not (task.counts or task.optimises):
        return "found"
    return _bounded(value, summary, "≤" if task.minimises else "≥")


def _bold(text: str, is_best: bool) -> str:
    return Markdown(f"**{text}**") if is_best else text


def _over_best(seconds: _Times) -> _Times:
    best: dict[str, float] = {}
    for own in seconds.values():
        best |= {instance: min(time, best.get(instance, time)) for instance, time in own.items()}
    return {name: {key: time / best[key] for key, time in own.items()} for name, own in seconds.items()}


def _timing(repeats: list[Row], with_build: bool = False) -> Timing:
    """The times that are compared. A run that was stopped would have taken at least the time that it had."""
    by_cpu, had = goes_by_cpu(repeats), []
    for row in repeats:
        wall = (row.solve_seconds or 0) + (row.build_seconds or 0) * with_build
        had.append(max(wall * charged_share(row, by_cpu), _TICK))
    needed = [time if row.status in ANSWERED else math.inf for row, time in zip(repeats, had, strict=True)]
    timed = (time for row, time in zip(repeats, had, strict=True) if row.status in (*ANSWERED, "time_limit"))
    return Timing(median(needed), min(timed, default=math.inf), max(needed), len(repeats) > 1)


class Standings:
    """How the solvers did on one question. Those that cannot do it at all are only listed, in `unable`."""

    def __init__(self, results: Results, question: Question) -> None:
        self.question = question
        self.instances = {row.instance: row for row in results.rows if question_of(row) == question}
        self.cells = {pair: s for pair, s in results.summaries.items() if s.instance in self.instances}
        self.limit = results.rows[0].time_limit
        everyone = grouped(self.cells.values(), lambda summary: summary.solver)
        self.unable = [name for name, own in everyone.items() if all(s.status == "unsupported" for s in own)]
        self.solvers = {name: own for name, own in everyone.items() if name not in self.unable}
        self._repeats = grouped(results.rows, lambda row: (row.instance, row.solver))
        self._timings = {pair: _timing(self._repeats[pair]) for pair in self.cells}
        self.seconds = {
            name: {s.instance: self._timings[s.instance, name].value for s in own if s.status in ANSWERED}
            for name, own in self.solvers.items()
        }
        self.leaders = {instance: self._leaders(instance) for instance in self.instances}
        self.ratios = _over_best(self.seconds)
        self._most = {name: max(map(merit_of, self._on(name)), default=0) for name in self.instances}
        # Where an optimum was not proved, what each solver found is a result of its own.
        unproved = (s.size is not None and s.status not in ANSWERED for s in self.cells.values())
        self.by_answers = question.traits.optimises and any(unproved)

    def _leaders(self, instance: str) -> list[str]:
        """The fastest solver on an instance, and those that it does not clearly beat."""
        answered = [name for name in self.solvers if instance in self.seconds[name]]
        if not answered:
            return []
        best = min(self._timings[instance, name] for name in answered)
        rivals = (s.solver for s in self._on(instance) if s.status in ANSWERED or self._was_starved(s))
        return [name for name in rivals if not best.beats(self._timings[instance, name])]

    def _was_starved(self, summary: Summary) -> bool:
        """Whether a solver reached the limit with less CPU time than another needed for its answer."""
        others = (own[summary.instance] for own in self.seconds.values() if summary.instance in own)
        had = self._timings[summary.instance, summary.solver].least
        return summary.status == "time_limit" and had < min(others)

    def is_close(self, instance: str) -> bool:
        return len(self.leaders[instance]) > 1

    def clocks(self) -> str:
        """A sentence on which clock the compared times are from."""
        on_wall = [
            not goes_by_cpu(self._repeats[pair]) for pair, s in self.cells.items() if s.status in ANSWERED
        ]
        if all(on_wall) or not any(on_wall):
            return f"They are {'wall' if any(on_wall) else 'CPU'} times."
        return "They are CPU times, but wall times where a solver had several threads or only waited."

    def _is_best(self, summary: Summary) -> bool:
        return summary.size is not None and not falls_short(merit_of(summary), self._most[summary.instance])

    def _par2(self, solver: str) -> float:
        times, tried = self.seconds[solver].values(), len(self.solvers[solver])
        return (sum(times) + 2 * (self.limit or 0) * (tried - len(times))) / tried

    def _score(self, solver: str) -> tuple[int, int]:
        """What ranks a solver before its time does: the instances answered, and then the best answers."""
        return len(self.seconds[solver]), sum(map(self._is_best, self.solvers[solver])) * self.by_answers

    def _ranked(self) -> list[str]:
        return sorted(self.solvers, key=lambda name: (self._score(name), -self._par2(name)), reverse=True)

    def _total(self, solver: str) -> Timing:
        """Over the instances that a solver answered."""
        values, least, most, repeated = zip(
            *(self._timings[i, solver] for i in self.seconds[solver]), strict=True
        )
        return Timing(sum(values), sum(least), sum(most), all(repeated))

    def close_calls(self) -> list[str]:
        """A sentence for each two neighbours in the ranking whose order the spread could reverse."""
        return [
            f"The order of {one} and {other} is {TOO_CLOSE}."
            for one, other in pairwise(self._ranked())
            if self.seconds[one]
            and self._score(one) == self._score(other)
            and self._total(one).is_close_to(self._total(other))
        ]

    def ranking(self) -> tuple[list[str], list[list[str]]]:
        """A header and a line for each solver, by instances answered, by best answers, and then by time."""
        seen = {summary.status for own in self.solvers.values() for summary in own}
        endings = [status for status in ENDINGS if status in seen or status == "time_limit"]
        header = ["solver", "answered", *["best found"] * self.by_answers, *(ENDINGS[e] for e in endings)]
        close = any(map(self.is_close, self.instances))
        header += ["fastest", *[TOO_CLOSE] * close, "slowdown", "with build"]
        totals = {
            name: {key: _timing(self._repeats[key, name], with_build=True).value for key in own}
            for name, own in self.seconds.items()
        }
        scores = self.ratios, _over_best(totals)
        lines = []
        for name in self._ranked():
            ratios, statuses = [*self.ratios[name].values()], Counter(s.status for s in self.solvers[name])
            means = [digits(geometric_mean(score[name].values())) if ratios else "" for score in scores]
            shared = [self.is_close(key) for key, leaders in self.leaders.items() if name in leaders]
            counts = [self._score(name)[1]] * self.by_answers + [statuses[e] for e in endings]
            counts += [shared.count(False), *[shared.count(True)] * close]
            par2 = [digits(self._par2(name))] if self.limit else []
            lines.append([name, f"{len(ratios)} of {statuses.total()}", *map(str, counts), *means, *par2])
        return header + ["PAR-2 (s)"] * bool(self.limit), lines

    def _on(self, instance: str) -> list[Summary]:
        return [self.cells[instance, name] for name in self.solvers if (instance, name) in self.cells]

    def graphs(self) -> str:
        """Each instance's size, and the best that is known of its answer."""
        parted = any(row.parts is not None for row in self.instances.values())
        lines = []
        for name, row in self.instances.items():
            trusted = [summary for summary in self._on(name) if summary.status != "disputed"]
            best = max(trusted, key=lambda s: (s.status in ANSWERED, merit_of(s)), default=None)
            density = f"{row.edges / max(1, math.comb(row.vertices, 2)):.3g}"
            sizes = [_in_full(row.parts)] * parted + [_in_full(row.vertices), _in_full(row.edges), density]
            agreeing = sum(summary.status in ANSWERED for summary in trusted)
            lines.append([name, *sizes, (best and _answer(best)) or "unknown", agreeing])
        header = ["instance", *["parts"] * parted, "vertices", "edges", "density", "answer", "proved by"]
        return markdown_table(header, lines)

    def _grid(self, solvers: list[str], cell: Callable[[Summary], str]) -> str:
        lines = (
            [name, *(cell(self.cells[name, s]) if (name, s) in self.cells else "not run" for s in solvers)]
            for name in self.instances
        )
        return markdown_table(["instance", *solvers], lines)

    def times(self) -> str:
        """Milliseconds of search, with the best in bold."""

        def cell(summary: Summary) -> str:
            if summary.solve_seconds is None:
                return ENDINGS[summary.status]
            time = _milliseconds(self.seconds[summary.solver][summary.instance])
            leads = summary.solver in self.leaders[summary.instance]
            return _bold("≈ " * (leads and self.is_close(summary.instance)) + time, leads)

        return self._grid(list(self.solvers), cell)

    def answers(self) -> str:
        """The size or weight that each solver reached, with the best in bold, and what it proved."""

        def cell(summary: Summary) -> str:
            if summary.size is None:
                return ENDINGS.get(summary.status, summary.status)
            proof = "" if summary.bound is None else f" (bound {_in_full(summary.bound)})"
            proof = {"solved": " (proved)", "disputed": " (disputed)"}.get(summary.status, proof)
            return Markdown(_bold(_in_full(value_of(summary)), self._is_best(summary)) + proof)

        return self._grid(list(self.solvers), cell)

    def nodes(self) -> str | None:
        """For the solvers that tell them, if any does."""
        telling = [name for name, own in self.solvers.items() if any(s.nodes is not None for s in own)]
        return self._grid(telling, lambda summary: _bounded(summary.nodes, summary)) if telling else None

    def _details(self, spread: bool) -> Iterator[list[str]]:
        for instance in self.instances:
            for number, s in enumerate(self._on(instance)):
                timing, answered = self._timings[instance, s.solver], s.status in ANSWERED
                span = f"{_milliseconds(timing.least)} to {_milliseconds(timing.most)}" if answered else ""
                rate = s.nodes / timing.value / 1e6 if s.nodes and answered else None
                yield [
                    *("" if number else instance, s.solver, ENDINGS.get(s.status, s.status), _answer(s)),
                    *(_milliseconds(timing.value if answered else None), *[span] * spread),
                    *map(_milliseconds, (s.solve_seconds, s.build_seconds, s.cpu_seconds)),
                    *(_bounded(s.nodes, s), digits(rate)),
                ]

    def details(self) -> str:
        """Times and nodes side by side."""
        spread = any(summary.repeats > 1 for summary in self.cells.values())
        header = ["instance", "solver", "status", "answer", "search (ms)", *["spread (ms)"] * spread]
        header += ["wall: search (ms)", "build (ms)", "CPU: both (ms)", "nodes", "nodes/µs"]
        return markdown_table(header, self._details(spread), left=3)


def standings_of(results: Results) -> list[Standings]:
    """One for each question of the race."""
    return [Standings(results, question) for question in dict.fromkeys(map(question_of, results.rows))]
