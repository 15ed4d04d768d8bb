"""From raw rows to the numbers and phrases of a report."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import escape
from gbnn_graph._support.timings import TOO_CLOSE, Timing
from gbnn_graph.theory.internal import wilson_interval

RATE = "Retrieved, % (95% interval)"
CALLS = "Median calls (95% interval)"


def groups(rows: Array, column: str) -> Iterator[tuple[Any, Array]]:
    """Each value of a column with its rows, in order of first appearance."""
    for value in dict.fromkeys(rows[column].tolist()):
        yield value, rows[rows[column] == value]


class Estimate(NamedTuple):
    """A value with its 95% confidence interval."""

    value: float
    low: float
    high: float

    @classmethod
    def percent(cls, hits: Any, tries: Any) -> "Estimate":
        low, high = wilson_interval(int(hits), int(tries))
        value = 100 * int(hits) / int(tries)
        return cls(value, min(100 * low, value), max(100 * high, value))

    @classmethod
    def median(cls, values: Array) -> "Estimate":
        """The interval runs between two order statistics, so it assumes no distribution."""
        ranked = np.sort(values)
        outside = max(0, math.floor(len(ranked) / 2 - 0.98 * math.sqrt(len(ranked))) - 1)
        return cls(float(np.median(ranked)), ranked[outside], ranked[-1 - outside])

    def text(self, digits: int = 1) -> str:
        return "{0:,.{3}f} ({1:,.{3}f} to {2:,.{3}f})".format(*self, digits)


def percent_by(rows: Array, column: str, counted: str = "errors") -> dict[Any, Estimate]:
    """For each value of a column, the share of its batches' probes that are counted in another."""
    return {key: Estimate.percent(at[counted].sum(), at["probes"].sum()) for key, at in groups(rows, column)}


class Score(NamedTuple):
    """One method in one scenario. Times are in microseconds a probe."""

    probes: int
    rate: Estimate
    calls: Estimate | None
    repeated: bool  # whether every batch was timed more than once
    filtering: float
    building: float
    searching: float
    spread: float  # how much longer than `time` the slowest runs took

    @property
    def time(self) -> float:
        """Of the whole step after sum-of-max."""
        return self.building + self.searching

    def timing(self, search_alone: bool = False) -> Timing:
        time = self.searching if search_alone else self.time
        return Timing(time, time, time + (self.spread * time / self.time if time else 0), self.repeated)

    def cells(self) -> list[str]:
        """The rate, the calls and the time."""
        return [self.rate.text(), self.calls.text(0) if self.calls else "", rounded(self.time)]


def scores(rows: Array) -> dict[str, Score]:
    """The score of each method, from the rows of one scenario."""
    return {
        method: Score(
            len(own),
            Estimate.percent(own["correct"].sum(), len(own)),
            Estimate.median(own["calls"]) if own["calls"].min() >= 0 else None,
            bool(own["spread_seconds"].all()),
            *(1e6 * float(own[f"{step}_seconds"].mean()) for step in ("filter", "build", "search", "spread")),
        )
        for method, own in groups(rows, "method")
    }


def rounded(value: float) -> str:
    """Two digits, and all of those before the point."""
    if not 0 < value < math.inf:
        return f"{value:g}"
    return f"{value:,.{max(0, 1 - math.floor(math.log10(value)))}f}"


def ratio(one: float, other: float) -> str:
    return rounded(one / other if other else math.nan)


def ranking(methods: Iterable[str], key: Callable[[str], float]) -> str:
    return ", ".join(map(escape, sorted(methods, key=key)))


def time_ratio(one: Score, other: Score) -> str:
    return TOO_CLOSE if one.timing().is_close_to(other.timing()) else ratio(one.time, other.time)


def time_ranking(timings: dict[str, Timing]) -> str:
    """The fastest first. A comma stands only where all before it clearly beat all after it."""
    names = sorted(timings, key=timings.__getitem__)
    cuts = [
        at
        for at in range(1, len(names))
        if all(timings[faster].beats(timings[slower]) for faster in names[:at] for slower in names[at:])
    ]
    tiers = [[*map(escape, names[a:b])] for a, b in pairwise([0, *cuts, len(names)])]
    legend = f" (≈ marks an order that is {TOO_CLOSE})" * any(len(tier) > 1 for tier in tiers)
    return ", ".join(" ≈ ".join(tier) for tier in tiers) + legend


def at_limit(rows: Array) -> dict[str, int]:
    """How many probes were stopped, for each method of which any were."""
    stopped = rows["limited"] if "limited" in (rows.dtype.names or ()) else rows["status"] == "node_limit"
    methods = rows["method"]
    return {method: int(stopped[methods == method].sum()) for method in dict.fromkeys(methods[stopped > 0])}
