"""Time networkx's functions with and without the backend, conversion included."""

import argparse
import statistics
import time
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx

import gbnn_graph as gg
from benchmarks.pages import duration, publish, table, times

CALLS: list[tuple[Callable[..., Any], str, dict[str, Any]]] = [
    (nx.find_cliques, "biogrid-yeast", {}),
    (nx.find_cliques, "ca-hepph", {}),
    (nx.find_cliques, "power-grid", {}),
    (nx.enumerate_all_cliques, "power-grid", {}),
    (nx.node_clique_number, "facebook-tvshow", {}),
    (nx.max_weight_clique, "facebook-tvshow", {"weight": None}),
    (nx.community.k_clique_communities, "facebook-tvshow", {"k": 5}),
]


def seconds(function: Callable[..., Any], graph: Any, **options: Any) -> float:
    """The time of one call, with all of its answer taken and none kept."""
    start = time.perf_counter()
    answer = function(graph, **options)
    if isinstance(answer, Iterator):
        deque(answer, maxlen=0)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=Path, default=Path("../shared/instances"), help="holds networks/")
    parser.add_argument("--update", action="store_true", help="put the table into docs/speed.md")
    arguments, rows = parser.parse_args(), []
    club = nx.karate_club_graph()
    rounds = [
        [seconds(nx.find_cliques, club, **how) for how in ({}, {"backend": "gbnn"})] for _ in range(2000)
    ]
    theirs, ours = map(statistics.median, zip(*rounds, strict=True))
    rows.append(["`find_cliques`", "karate club", duration(theirs), duration(ours), times(theirs / ours)])
    for function, name, options in CALLS:
        graph = gg.read(next(arguments.instances.glob(f"networks/{name}.*"))).to_networkx()
        ours = min(seconds(function, graph, backend="gbnn", **options) for _ in range(3))
        theirs = min(seconds(function, graph, backend="networkx", **options) for _ in range(2))
        rows.append([f"`{function.__name__}`", name, duration(theirs), duration(ours), times(theirs / ours)])
    publish(
        "backend", table(["Function", "Network", "networkx", "`gbnn`", "Faster by"], rows), arguments.update
    )


if __name__ == "__main__":
    main()
