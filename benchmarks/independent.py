"""Race the search for independent sets, and print its tables of docs/speed.md.

Our graph is converted beforehand, and HiGHS's model is built beforehand. WeGotYouCovered is a program, so its
time includes starting it and reading the graph.
"""

import argparse
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy import optimize, sparse

import gbnn_graph as gg
from benchmarks.pages import ROOT, duration, publish, table, times


def timed(call: Callable[[], Any], rounds: int = 1) -> tuple[Any, float]:
    """A call's value, and its best time."""
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        value = call()
        seconds.append(time.perf_counter() - start)
    return value, min(seconds)


def network(instances: Path, name: str) -> gg.Graph:
    return gg.read(next(instances.glob(f"networks/{name}.*")))


def usual_weights(graph: gg.Graph) -> np.ndarray:
    return np.arange(1, len(graph) + 1) % 200 + 1


def by_highs(cliques: list[Any], weights: np.ndarray, seconds: float = np.inf) -> tuple[int | None, float]:
    """The optimum, or None at the limit, and the time. Each clique of vertex indices is a constraint."""
    members, starts = np.concatenate(cliques), np.cumsum([0, *map(len, cliques)])
    matrix = sparse.csr_array((np.ones(len(members)), members, starts), (len(cliques), len(weights)))
    matrix.sum_duplicates()  # a self-loop names its vertex twice
    model = {"constraints": optimize.LinearConstraint(matrix, ub=1), "integrality": 1, "bounds": (0, 1)}
    limits = {"mip_rel_gap": 0, "time_limit": seconds}
    found, taken = timed(lambda: optimize.milp(-weights, **model, options=limits))
    return round(-found.fun) if found.success else None, taken


def highs(options: argparse.Namespace) -> str:
    rows, ratios = [], []
    for name in "ca-hepph", "facebook-tvshow", "power-grid":
        graph = network(options.instances, name)
        position = {label: v for v, label in enumerate(graph)}
        edges = [(position[u], position[v]) for u, v in graph.edges()]
        for weights in None, usual_weights(graph):
            best, theirs = by_highs(edges, np.ones(len(graph)) if weights is None else weights)
            result, ours = timed(lambda g=graph, w=weights: gg.solve(g, task="independent-set", weight=w), 5)
            if (result.status, result.bound) != ("solved", best):
                raise SystemExit(f"{name}: HiGHS finds {best}, and we find {result.bound}")
            ratios.append(theirs / ours)
            label = name if weights is None else f"{name}, weighted"
            rows.append([label, f"{best:,}", duration(theirs), duration(ours), times(theirs / ours)])
    rows.append(["Geometric mean", "", "", "", times(statistics.geometric_mean(ratios))])
    return table(["Graph", "Optimum", "HiGHS", "`auto`", "Faster by"], rows)


def random_tree(order: int) -> gg.Graph:
    """Each vertex hangs on a random earlier one, and the numbers are then shuffled."""
    generator = np.random.default_rng(1)
    children = np.arange(1, order)
    edges = generator.permutation(order)[np.stack([children, generator.integers(children)], axis=1)]
    return gg.from_edges(edges, vertices=range(order))


def trees(_: argparse.Namespace) -> str:
    graphs, rows = [random_tree(10**5), random_tree(10**6)], []
    for label, weigh in ("Unweighted", lambda _: None), ("Weighted", usual_weights):
        small, large = (
            timed(lambda g=graph, w=weigh(graph): gg.maximum_independent_set(g, weight=w), 5)[1]  # noqa: B008
            for graph in graphs
        )
        rows.append([label, duration(small), duration(large), times(large / small)])
    return table(["Random tree", "100,000 vertices", "1,000,000 vertices", "Ratio"], rows)


def by_program(program: Path, graph: gg.Graph, seconds: float) -> tuple[int | None, float]:
    """The size of WeGotYouCovered's independent set, or None if it has none in time; and its time."""
    with tempfile.TemporaryDirectory() as folder:
        gg.write(gg.as_graph(graph.to_numpy(), labels=range(1, len(graph) + 1)), Path(folder, "graph.gr"))
        command = [program.resolve(), "graph.gr"]
        try:
            output, taken = timed(
                lambda: subprocess.check_output(command, cwd=folder, text=True, timeout=seconds)
            )
        except subprocess.TimeoutExpired:
            return None, seconds
    return len(graph) - int(re.findall(r"VC size:\s*(\d+)", output)[0]), taken


def covered(options: argparse.Namespace) -> str:
    if options.wegotyoucovered is None:
        raise SystemExit("this table needs --wegotyoucovered")
    graphs = {name: network(options.instances, name) for name in ("biogrid-yeast", "twitch-de")}
    for degree, order in (3, 150), (3, 220), (4, 150):
        graph = nx.random_regular_graph(degree, order, seed=1)
        graphs[f"Random {degree}-regular, {order} vertices"] = gg.as_graph(graph)
    rows, late = [], f"no proof in {duration(options.seconds)}"
    for name, graph in graphs.items():
        size, theirs = by_program(options.wegotyoucovered, graph, options.seconds)
        result, ours = timed(lambda g=graph: gg.solve(g, task="independent-set", time_limit=options.seconds))
        found, bound = len(result.clique), result.bound
        if size is not None and not found <= size <= bound:
            raise SystemExit(f"{name}: WeGotYouCovered finds {size}, and we find {found} to {bound}")
        known = f"{found:,}" if found == bound else f"{found:,}, at most {bound:,}"
        rows.append(
            [
                name,
                late if size is None else duration(theirs),
                duration(ours) if found == bound else late,
                known,
            ]
        )
    return table(["Graph", "WeGotYouCovered", "`auto`", "Our set"], rows)


def main() -> None:
    tables = {"highs": highs, "trees": trees, "covered": covered}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=tables, help="may be repeated")
    parser.add_argument("--instances", type=Path, default=ROOT.parent / "shared" / "instances")
    parser.add_argument("--wegotyoucovered", type=Path, help="its program vc_solver, for the table 'covered'")
    parser.add_argument("--seconds", type=float, default=10, help="the time limit in that table")
    parser.add_argument("--update", action="store_true", help="write the tables into docs/speed.md")
    options = parser.parse_args()
    gg.maximum_independent_set(nx.random_regular_graph(4, 80, seed=1))  # load the kernels
    for name in options.only or ["highs", "trees", *["covered"] * bool(options.wegotyoucovered)]:
        publish(f"independent-{name}", tables[name](options), options.update and name != "covered")


if __name__ == "__main__":
    main()
