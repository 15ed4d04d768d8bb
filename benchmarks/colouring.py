"""Race `minimum_coloring` against CP-SAT, and compare it with a maximum clique on real networks.

CP-SAT gets one thread and a Boolean for each vertex and colour. A maximum clique is fixed, greedy DSATUR
bounds the colours, those in use come first, and the edges are covered by cliques. Only its search is timed.
"""

import argparse
from functools import partial
from itertools import combinations, pairwise, product
from pathlib import Path

import networkx as nx
from ortools.sat.python import cp_model

import gbnn_graph as gg
from benchmarks.networks import FILES, MORE_FILES, least_of_each, real_graphs
from benchmarks.pages import duration, publish, table, times


def queens(side: int) -> nx.Graph:
    pairs = combinations(product(range(side), repeat=2), 2)
    return nx.Graph(
        ((a, b), (x, y)) for (a, b), (x, y) in pairs if a == x or b == y or abs(a - x) == abs(b - y)
    )


def cliques_over_the_edges(graph: nx.Graph) -> list[list]:
    """Maximal cliques, the largest first, as long as each has an edge that no earlier one has."""
    covered, chosen = set(), []
    for clique in sorted(nx.find_cliques(graph), key=len, reverse=True):
        if not covered.issuperset(edges := set(map(frozenset, combinations(clique, 2)))):
            covered |= edges
            chosen.append(clique)
    return chosen


def cp_sat(graph: nx.Graph, seconds: float) -> tuple[int | None, float]:
    """The chromatic number, or None if it is not proved in time; and the seconds taken."""
    colours, model = range(max(nx.greedy_color(graph, "DSATUR").values()) + 1), cp_model.CpModel()
    has = {key: model.new_bool_var("") for key in product(graph, colours)}
    used = [model.new_bool_var("") for _ in colours]
    for v in graph:
        model.add_exactly_one(has[v, colour] for colour in colours)
    for clique, colour in product(cliques_over_the_edges(graph), colours):
        model.add_at_most_one([~used[colour], *(has[v, colour] for v in clique)])
    for colour, v in enumerate(gg.maximum_clique(graph)):
        model.add(has[v, colour] == 1)
    for earlier, later in pairwise(used):
        model.add_implication(later, earlier)
    model.minimize(sum(used))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    is_proved = solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value) if is_proved else None, solver.wall_time


def against_cp_sat(seconds: float) -> str:
    graphs = {f"G(60, 0.5), seed {seed}": nx.gnp_random_graph(60, 0.5, seed=seed) for seed in (1, 2, 3)}
    rows = []
    for name, graph in (graphs | {f"Queens {side} x {side}": queens(side) for side in range(5, 9)}).items():
        colour = partial(gg.minimum_coloring, gg.as_graph(graph))
        least, (theirs, taken), (ours,) = (
            len(colour()),
            cp_sat(graph, seconds),
            least_of_each(colour, rounds=1),
        )
        if theirs not in (None, least):
            raise SystemExit(f"the chromatic numbers of {name} differ")
        over = "over " if theirs is None else ""
        rows.append([name, least, over + duration(taken), duration(ours), over + times(taken / ours)])
    return table(["Graph", "Colours", "CP-SAT", "Ours", "Faster by"], rows)


def on_networks(instances: Path) -> str:
    rows = []
    for name, read in real_graphs(instances, FILES + MORE_FILES).items():
        graph = gg.Graph(read, [(u, v) for u, v in read.edges() if u != v])  # a self-loop allows no colouring
        find, colour = partial(gg.maximum_clique, graph), partial(gg.minimum_coloring, graph, time_limit=2)
        try:
            least = len(colour())
        except gg.LimitReached as stop:
            gap = f"{stop.result.bound} to {stop.result.count}"
            rows.append([name, len(find()), gap, duration(*least_of_each(find)), "over 2 s", ""])
        else:
            clique, colouring = least_of_each(find, colour, rounds=5)
            rows.append(
                [name, len(find()), least, duration(clique), duration(colouring), times(colouring / clique)]
            )
    return table(
        ["Graph", "Largest clique", "Colours", "`maximum_clique`", "`minimum_coloring`", "Ratio"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=Path, default=Path("../shared/instances"), help="holds networks/")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for CP-SAT on each graph")
    parser.add_argument("--update", action="store_true", help="put the tables into docs/speed.md")
    options = parser.parse_args()
    publish(
        "colouring",
        f"{against_cp_sat(options.time_limit)}\n\n{on_networks(options.instances)}",
        options.update,
    )


if __name__ == "__main__":
    main()
