"""How often sum-of-max stops at a bogus fixed point, as the memory fills."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.experiments._plots import WIDTH, commas, curve
from gbnn_graph.experiments._settings import SCENARIOS, SIZES, Scenario, Settings, checked_size
from gbnn_graph.experiments._summary import Estimate, groups, percent_by
from gbnn_graph.experiments._tasks import Task, answer, loads, plan
from gbnn_graph.memory.internal import Chunk, Method, reduced_graphs

TITLE = "The probability of a bogus fixed point"
OPTIONS = (*SIZES, "node_limit")
_POINTS = 20
_PAPER = {1: "rises", 2: "rises", **dict.fromkeys((3, 4, 5, 6), "rises, then falls to 0")}


def _end_of_tails(scenario: Scenario) -> int:
    """The load at which a candidate lies in some 100 cliques, with 3 erased: fewer erased fall later."""
    density = min(0.9, (100 / scenario.size**2) ** (1 / (2 * scenario.clusters - 3)))
    step = -math.log1p(-density) * scenario.size**2 / _POINTS
    unit = 10 ** max(0, math.floor(math.log10(step)))
    return checked_size("stored", _POINTS * unit * math.ceil(step / unit))


def _measure(task: Task) -> Array:
    """Cover each fixed point's neurons with cliques. It is bogus, with the status ``none``, if one has none.

    Listing every clique, as the paper does, gives the same verdict, but a dense memory has far too many.
    """
    from gbnn_graph._search.classic.cover import cover_batch

    active = []

    def judge(piece: Chunk) -> None:
        active.append(int(np.bitwise_count(piece.active).sum()))
        for some, reduced in reduced_graphs(piece):
            some.answers.status[:] = cover_batch(reduced.batch, piece.node_limit, piece.cancelled)

    memory, _, probes = task.sample()
    status = answer(task._replace(method=Method(judge, settles=True)), memory, probes)[0].status
    bogus, limited = (status == "none").sum(), (status == "node_limit").sum()
    return task.batch_row(bogus=bogus, limited=limited, active=sum(active) - (probes >= 0).sum())


def tasks(settings: Settings) -> Iterator[Task]:
    base = settings.vary(SCENARIOS["small"])
    for erased in range(1, base.erased + 1):
        for stored in loads(settings.sizes.get("stored") or _end_of_tails(base), _POINTS):
            scenario = base._replace(stored=stored, erased=erased)
            yield from plan(_measure, settings, scenario, {"sum-of-max": None}, settings.probes(4000))


def _curves(rows: Array) -> dict[int, dict[int, Estimate]]:
    return {erased: percent_by(own, "stored", "bogus") for erased, own in groups(rows, "erased")}


def _summary(points: dict[int, Estimate], rows: Array) -> list[str]:
    peak, last = max(points, key=lambda stored: points[stored].value), rows[rows["stored"] == max(points)]
    active = last["active"].sum() / (last["probes"] * last["erased"] * last["size"]).sum()
    where = f"{peak:,}" if points[peak].value else ""
    return [points[peak].text(), where, points[max(points)].text(), f"{100 * active:.0f}"]


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    curves, first = _curves(rows), rows[0]
    most, as_paper = rows["stored"].max(), (first["clusters"], first["size"]) == SCENARIOS["small"][:2]
    yield (
        f"{first['clusters']:,} clusters of {first['size']:,} neurons, with {settings.probes(4000):,} probes "
        f"at each of {len(curves[1])} loads. The paper gives the shapes of its curves in words."
    )
    header = ["Erased", "Paper", "Highest, % (95% interval)", "At messages", f"At {most:,}, %"]
    yield markdown_table(
        [*header, "Erased neurons active there, %"],
        (
            [erased, _PAPER.get(erased, "") * as_paper, *_summary(curves[erased], own)]
            for erased, own in groups(rows, "erased")
        ),
        left=2,
    )


def draw(figure: Any, rows: Array) -> None:
    figure.set_size_inches(WIDTH, 3.6)
    axes, curves = figure.subplots(), _curves(rows)
    for erased, points in curves.items():
        never = not any(point.value for point in points.values())
        curve(axes, points, erased - 1, f"{erased}{' (always 0)' * never}")
    axes.set(xlabel="Stored messages", ylabel="Probes at a bogus fixed point (%)", xlim=0, ylim=(-3, 103))
    commas(axes.xaxis)
    figure.legend(loc="outside right upper", title="Erased clusters", ncols=1 + len(curves) // 18)
