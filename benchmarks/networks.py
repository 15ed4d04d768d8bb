"""Race the listing of maximal cliques against igraph, and time the questions about networks.

Each library gets the graph in its own type. Our times include the ordering, which is not kept between calls.
"""

import argparse
import statistics
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from time import perf_counter

import networkx as nx

import gbnn_graph as gg
from benchmarks.pages import duration, publish, table, times

FILES = ("biogrid-yeast.edges.gz", "twitch-de.csv.gz", "ca-hepph.edges.gz")
MORE_FILES = ("facebook-tvshow.csv.gz", "fe_4elt2.graph.gz", "power-grid.edges.gz")
MOST_LISTED = 5_000_000  # cliques, as tuples in one list
RANDOM = ((200, 0.5), (3000, 0.05))


def least_seconds(call: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of a few calls. Freeing the answer is not timed."""
    taken = []
    for _ in range(repeats):
        start = perf_counter()
        answer = call()
        taken.append(perf_counter() - start)
        del answer
    return min(taken)


def least_of_each(*calls: Callable[[], object], rounds: int = 3) -> list[float]:
    """The fastest time of each call. They take turns, so that a change in the machine's speed meets all."""
    taken = [[least_seconds(call, 1) for call in calls] for _ in range(rounds)]
    return [min(column) for column in zip(*taken, strict=True)]


def random_graph(order: int, density: float) -> gg.Graph:
    return gg.as_graph(nx.fast_gnp_random_graph(order, density, seed=1))


def real_graphs(instances: Path, files: Sequence[str] = FILES) -> dict[str, gg.Graph]:
    if not (instances / "networks").is_dir():
        print(f"skipping the real networks: {instances} is absent; docs/speed.md says what it holds")
        return {}
    return {file.partition(".")[0]: gg.read(instances / "networks" / file) for file in files}


def maximal(instances: Path) -> str:
    graphs = real_graphs(instances) | {f"G{shape}": random_graph(*shape) for shape in RANDOM}
    rows, counting, listing = [], [], []
    for name, graph in graphs.items():
        theirs, count = graph.to_igraph(), gg.solve(graph, task="maximal").count
        if not count == len(theirs.maximal_cliques()) == len(list(gg.maximal_cliques(graph))):
            raise SystemExit(f"the counts of {name} differ")
        # No clique is as large as the graph, so igraph searches and hands nothing to Python.
        searched = least_seconds(partial(theirs.maximal_cliques, min=len(graph)))
        counted = least_seconds(partial(gg.solve, graph, task="maximal"))
        listed = least_seconds(theirs.maximal_cliques)
        ours = least_seconds(lambda graph=graph: list(gg.maximal_cliques(graph)))
        counting.append(searched / counted)
        listing.append(listed / ours)
        first, second = map(duration, (searched, counted)), map(duration, (listed, ours))
        rows.append([name, f"{count:,}", *first, times(counting[-1]), *second, times(listing[-1])])
    counts, lists = (times(statistics.geometric_mean(ratios)) for ratios in (counting, listing))
    header = ["igraph's search", "Our count", "Faster by", "igraph's list", "Our list", "Faster by"]
    return table(
        ["Graph", "Maximal cliques", *header], [*rows, ["Geometric mean", "", "", "", counts, "", "", lists]]
    )


def threads(_: Path) -> str:
    graph = random_graph(350, 0.5)
    count = gg.solve(graph, task="maximal", threads=2).count
    one, two = (least_seconds(partial(gg.solve, graph, task="maximal", threads=n)) for n in (1, 2))
    return (
        f"Counting the {count:,} maximal cliques of G(350, 0.5) takes {duration(one)} on one thread and "
        f"{duration(two)} on two: {one / two:.2f}x."
    )


def others(instances: Path) -> str:
    questions = {
        "`clique_counts`": gg.clique_counts,
        "`count_cliques(size=5)`": partial(gg.count_cliques, size=5),
        "`clique_numbers`": gg.clique_numbers,
        "`maximum_cliques`": lambda graph: list(gg.maximum_cliques(graph)),
        **{f"`clique_communities(k={k})`": partial(gg.clique_communities, k=k) for k in (4, 10)},
    }
    graphs = real_graphs(instances)
    rows = [
        [name, *(duration(least_seconds(partial(ask, graph), 2)) for graph in graphs.values())]
        for name, ask in questions.items()
    ]
    return table(["Function", *graphs], rows)


def local(instances: Path) -> str:
    rows = []
    for name, graph in real_graphs(instances, FILES + MORE_FILES).items():
        count, by_vertex = gg.count_cliques(graph, size=5), partial(gg.local_clique_counts, graph, 5)
        by_edge = partial(by_vertex, per="edge")
        if (sum(by_vertex().values()), sum(by_edge().values())) != (5 * count, 10 * count):
            raise SystemExit(f"the counts of {name} differ")
        total, vertices, edges = least_of_each(partial(gg.count_cliques, graph, size=5), by_vertex, by_edge)
        rows.append([name, f"{count:,}", duration(total), times(vertices / total), times(edges / total)])
        size = next(size for size in (5, 4, 3) if 0 < gg.count_cliques(graph, size=size) <= MOST_LISTED)
        tuples, array = least_of_each(
            lambda graph=graph, size=size: list(gg.iter_cliques(graph, size=size)),
            partial(gg.clique_array, graph, size),
        )
        rows[-1] += [size, duration(tuples), duration(array), times(tuples / array)]
    counting = ["Cliques of 5", "Their count", "For each vertex", "For each edge"]
    return table(["Graph", *counting, "Size listed", "As tuples", "As an array", "Faster by"], rows)


def main() -> None:
    races = {race.__name__: race for race in (maximal, threads, others, local)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=Path, default=Path("../shared/instances"), help="holds networks/")
    parser.add_argument("--only", action="append", choices=races, help="may be repeated; the default is all")
    parser.add_argument("--update", action="store_true", help="put the tables into docs/speed.md")
    options = parser.parse_args()
    for name in options.only or races:
        publish(f"networks-{name}", races[name](options.instances), options.update)


if __name__ == "__main__":
    main()
