"""The two rules on a graph with no parts: a clique planted in G(n, 1/2), from a few of its vertices."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.cliques import solve
from gbnn_graph.experiments._plots import WIDTH, curve
from gbnn_graph.experiments._settings import Scenario, Settings
from gbnn_graph.experiments._summary import Estimate, groups, percent_by
from gbnn_graph.experiments._tasks import Task, as_rows, plan
from gbnn_graph.filters import sum_of_max, sum_of_sum
from gbnn_graph.graph import Graph, as_graph

TITLE = "A planted clique, from a few of its vertices"
OPTIONS = ("gamma", "node_limit")
_VERTICES, _PLANTED = 500, 16
_KNOWN = range(1, 9)
_ONE_IN = 10  # of the usual number of probes, since each takes a graph of its own


def _planted(random: np.random.Generator) -> tuple[Graph, list[int]]:
    clique = random.choice(_VERTICES, _PLANTED, replace=False)
    edges = random.integers(2, size=(_VERTICES, _VERTICES), dtype=np.bool_)
    edges[clique[:, None], clique] = True
    upper = np.triu(edges, 1)
    return as_graph(upper | upper.T), clique.tolist()


def _measure(task: Task) -> Array:
    """A row for each graph, number of known vertices and method. The task's method is gamma."""
    random, rows = task.random(), []
    for _ in range(-(-task.probes // _ONE_IN)):
        graph, clique = _planted(random)
        for known in (clique[:count] for count in _KNOWN):
            survivors = sum_of_max(graph, active=known, size=_PLANTED)
            search = solve(graph, task="maximum", containing=known, node_limit=task.node_limit)
            rule: Any = {"gamma": task.method, "winners": _PLANTED}
            found = {
                "sum-of-max": survivors,
                "sum-of-sum": sum_of_sum(graph, active=known, **rule).active,
                "sum-of-max, then sum-of-sum": sum_of_sum(
                    graph.subgraph(survivors), active=survivors, **rule
                ).active,
                "clique search": set(search.clique or ()),
            }
            for method, vertices in found.items():
                limited = method == "clique search" and search.status == "node_limit"
                rows.append((method, len(known), int(vertices == set(clique)), len(vertices), int(limited)))
    methods, counts, hits, left, stopped = zip(*rows, strict=True)
    return as_rows(
        method=methods, known=counts, batch=task.batch, probes=1, found=hits, left=left, limited=stopped
    )


def tasks(settings: Settings) -> Iterator[Task]:
    scenario = Scenario(_PLANTED, _VERTICES, 1, 0)  # which only seeds the graphs
    return plan(_measure, settings, scenario, {"planted": settings.gamma}, settings.probes(5000))


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    graphs = ((rows["known"] == 1) & (rows["method"] == "sum-of-max")).sum()
    yield (
        f"A clique of {_PLANTED} is planted in each of {graphs:,} random graphs with {_VERTICES} vertices "
        "and half of the possible edges, whose own largest cliques have about 13. The table has the share in "
        "which a method ends with exactly that clique, in %, with its 95% interval. Even a clique "
        "search can miss it, where a stray vertex makes another that is as large."
    )
    lines = (
        [
            known,
            *map(Estimate.text, percent_by(at, "method", "found").values()),
            f"{at['left'][at['method'] == 'sum-of-max'].mean():.1f}",
        ]
        for known, at in groups(rows, "known")
    )
    yield markdown_table(["Known", *dict.fromkeys(rows["method"]), "Left by sum-of-max"], lines, left=0)


def draw(figure: Any, rows: Array) -> None:
    figure.set_size_inches(WIDTH, 3.4)
    axes = figure.subplots()
    for number, (method, own) in enumerate(groups(rows, "method")):
        curve(axes, percent_by(own, "known", "found"), number, method)
    axes.set(xlabel=f"Known vertices, of {_PLANTED}", ylabel="Planted clique found (%)", ylim=(-3, 103))
    figure.legend(loc="outside upper center", ncols=4)
