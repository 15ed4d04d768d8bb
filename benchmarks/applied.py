"""Race `auto` on problems as people bring them, and print its tables of docs/speed.md.

Each problem has the tool that one would use for it instead. All run on one thread, and no side is charged for
building its model or its graph. The rivals come from ortools, SciPy and chszlablib.
"""

import argparse
import functools
import importlib.util
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import spatial

import gbnn_graph as gg
from benchmarks.graphs import close_pairs
from benchmarks.independent import by_highs, network, timed
from benchmarks.pages import ROOT, duration, publish, table, times

SEEDS = (1, 2, 3)
SLOTS, LESSONS_A_CLASS, LESSONS_A_TEACHER = 25, 20, 14
IMPOSSIBLE = "impossible"

#: The proved optimum, `IMPOSSIBLE`, or None at the time limit; and the seconds taken.
Outcome = tuple[int | str | None, float]


class Race(NamedTuple):
    name: str
    rival_name: str
    rival: Callable[[float], Outcome]  # takes a time limit
    graph: gg.Graph
    options: dict[str, Any]  # of `gg.solve`

    def ours(self, seconds: float) -> Outcome:
        result, taken = timed(lambda: gg.solve(self.graph, time_limit=seconds, **self.options))
        if result.status == "solved":
            return len(result.clique) if result.weight is None else result.weight, taken
        return IMPOSSIBLE if result.status == "none" else None, taken


def by_cp_sat(lessons: list[list[int]], places: list[list[int]], likings: Any, seconds: float) -> Outcome:
    """Each lesson takes one of its options, and each place at most one. The full relaxation is on."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    options = np.array([model.new_bool_var("") for lesson in lessons for _ in lesson])
    for lesson in lessons:
        model.add_exactly_one(options[lesson].tolist())
    for place in places:
        model.add_at_most_one(options[place].tolist())
    if likings is not None:
        model.maximize(cp_model.LinearExpr.weighted_sum(options.tolist(), likings.tolist()))
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = seconds
    status, taken = timed(lambda: solver.solve(model))
    if status == cp_model.OPTIMAL:
        return round(solver.objective_value), taken
    return IMPOSSIBLE if status == cp_model.INFEASIBLE else None, taken


def timetable(seed: int, count: int, is_overbooked: bool) -> Race:
    """Each teacher is free in four slots of five. Either one lacks a slot, or each option has a liking."""
    random, teachers = np.random.default_rng(seed), count // LESSONS_A_TEACHER
    teacher_of = random.permutation(np.arange(count) % teachers)
    free = [np.flatnonzero(random.random(SLOTS) < 0.8).tolist() for _ in range(teachers)]
    if is_overbooked:
        del free[-1][np.count_nonzero(teacher_of == teachers - 1) - 1 :]
    lessons, places, order = [], defaultdict(list), 0
    for lesson, teacher in enumerate(teacher_of):
        lessons.append(list(range(order, order + len(free[teacher]))))
        order += len(free[teacher])
        for option, slot in zip(lessons[-1], free[teacher], strict=True):
            places["class", lesson // LESSONS_A_CLASS, slot].append(option)
            places["teacher", teacher, slot].append(option)
    conflicts = np.zeros((order, order), np.bool_)
    for place in places.values():
        conflicts[np.ix_(place, place)] = True
    likings = None if is_overbooked else random.integers(10, size=order)
    return Race(
        f"{'Overbooked' if is_overbooked else 'Best'} timetable, {count} lessons",
        "CP-SAT",
        functools.partial(by_cp_sat, lessons, list(places.values()), likings),
        gg.as_partite(conflicts, lessons, complement=True),
        {"weight": likings},
    )


def map_labels(seed: int, towns: int, crowding: float = 1.0) -> Race:
    """A label of 30 x 7 has a corner on its town. At a crowding of 1, a page of 792 x 612 has 1,000 towns."""
    random = np.random.default_rng(seed)
    page = np.array([792 / 30, 612 / 7]) * np.sqrt(towns / 1000 / crowding)  # in labels
    corner = np.arange(4 * towns) % 4
    lower_left = random.uniform(0, page, (towns, 2)).repeat(4, axis=0) - np.c_[corner // 2, corner % 2]
    touching = spatial.KDTree(lower_left).query_pairs(1 + 1e-9, p=np.inf, output_type="ndarray")
    graph = gg.from_edges(touching, vertices=range(4 * towns))
    weights = 4 * random.integers(1, 100, towns).repeat(4) - corner
    return Race(
        f"Map labels, {towns:,} towns" + (f", {crowding} times as crowded" if crowding != 1 else ""),
        "HiGHS",
        lambda seconds: by_highs(list(gg.maximal_cliques(graph)), weights, seconds),
        graph,
        {"task": "independent-set", "weight": weights},
    )


def for_kamis(graph: gg.Graph, weights: np.ndarray) -> Any:
    import chszlablib

    rows = graph.to_scipy()
    return chszlablib.Graph.from_csr(rows.indptr, rows.indices, node_weights=weights)


def by_learn_and_reduce(graph: gg.Graph, weights: np.ndarray, seconds: float) -> Outcome:
    """It has a proof only if its rules leave nothing."""
    from chszlablib.independence import LearnAndReduceKernel

    reducer = LearnAndReduceKernel(for_kamis(graph, weights), time_limit=seconds)
    _, taken = timed(reducer.kernelize)
    if reducer.kernel_nodes:
        return None, taken
    return weights[reducer.lift_solution(np.empty(0, np.int32)).vertices].sum().item(), taken


def reducible(seed: int, name: str, graph: gg.Graph, heaviest: int) -> Race:
    weights = np.random.default_rng(seed).integers(heaviest, size=len(graph)) + 1
    rival = functools.partial(by_learn_and_reduce, graph, weights)
    return Race(name, "LearnAndReduce", rival, graph, {"task": "independent-set", "weight": weights})


def races(seed: int, instances: Path) -> Iterator[Race]:
    yield from (timetable(seed, count, is_overbooked=True) for count in (160, 240, 300))
    yield from (timetable(seed, count, is_overbooked=False) for count in (100, 140, 200))
    yield from (map_labels(seed, *shape) for shape in ((500,), (1000,), (500, 1.6)))
    points = gg.from_edges(close_pairs(seed, 20_000, 10), vertices=range(20_000))
    yield reducible(seed, "20,000 points with 10 neighbours", points, 1)
    yield reducible(seed, "The same, weighted", points, 200)
    yield reducible(seed, "The mesh fe_4elt2, weighted", network(instances, "fe_4elt2"), 200)


def proofs(options: argparse.Namespace) -> str:
    outcomes = defaultdict(list)
    for seed in SEEDS:
        for race in races(seed, options.instances):
            theirs, ours = race.rival(options.seconds), race.ours(options.seconds)
            if len({theirs[0], ours[0]} - {None}) > 1:
                raise SystemExit(f"{race.name}, seed {seed}: {race.rival_name} has {theirs}, and we {ours}")
            outcomes[race.name, race.rival_name].append((theirs, ours))
    rows, all_ratios = [], []
    for names, pairs in outcomes.items():
        ratios = [theirs[1] / ours[1] for theirs, ours in pairs]
        all_ratios += ratios
        sides = [_median_time(side) for side in zip(*pairs, strict=True)]
        rows.append([*names, *sides, times(statistics.geometric_mean(ratios)), times(min(ratios))])
    rows.append(["All", "", "", "", times(statistics.geometric_mean(all_ratios)), times(min(all_ratios))])
    return table(["Problem", "Rival", "Its time", "`auto`", "Faster by", "At least"], rows)


def _median_time(outcomes: tuple[Outcome, ...]) -> str:
    unproved = sum(value is None for value, _ in outcomes)
    median = duration(statistics.median(seconds for _, seconds in outcomes))
    return median + (f", {unproved} unproved" if unproved else "")


def anytime(options: argparse.Namespace) -> str:
    """Self-loops are left out, since CHILS takes none."""
    from chszlablib import IndependenceProblems

    rows = []
    for name in "twitch-de", "biogrid-yeast":
        whole = network(options.instances, name)
        graph = gg.from_edges([(u, v) for u, v in whole.edges() if u != v], vertices=list(whole))
        for seed in SEEDS:
            weights = np.random.default_rng(seed).integers(1, 201, len(graph))
            found = IndependenceProblems.chils(for_kamis(graph, weights), time_limit=1, num_concurrent=1)
            ours = [
                gg.solve(graph, task="independent-set", weight=weights, time_limit=limit)
                for limit in (0.1, 1)
            ]
            values = weights[found.vertices].sum(), ours[0].weight, ours[1].weight, ours[1].bound
            rows.append([f"{name}, seed {seed}", *(f"{value:,}" for value in values)])
    return table(["Graph", "CHILS, 1 s", "`auto`, 0.1 s", "`auto`, 1 s", "Our bound"], rows)


def main() -> None:
    tables = {"proofs": proofs, "anytime": anytime}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=tables, help="may be repeated")
    parser.add_argument("--instances", type=Path, default=ROOT.parent / "shared" / "instances")
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of a proof")
    parser.add_argument("--update", action="store_true", help="write the tables into docs/speed.md")
    options = parser.parse_args()
    if importlib.util.find_spec("chszlablib") is None:
        raise SystemExit("these races need chszlablib")
    for race in timetable(0, 100, True), timetable(0, 100, False), map_labels(0, 300, 2.5):
        race.ours(1)  # load the kernels
    for name in options.only or tables:
        publish(f"applied-{name}", tables[name](options), options.update)


if __name__ == "__main__":
    main()
