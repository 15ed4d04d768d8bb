"""Race the searches with weights on edges, and print their tables of docs/speed.md.

All run on one thread. Our time includes checking the weights, and toulbar2's leaves out building its model.
MEWCat's is what it reports itself, which leaves out reading the graph.
"""

import argparse
import importlib.util
import re
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gbnn_graph as gg
from benchmarks.independent import timed
from benchmarks.pages import ROOT, duration, publish, table, times

GRAPHS = [
    "brock200_2",
    "keller4",
    "san200_0.9_1",
    "p_hat300-2",
    "hamming8-4",
    "p_hat1000-1",
    "C125.9",
    "brock200_1",
]
FORBIDDEN = 10**10


def by_mewcat(program: Path, graph: gg.Graph, weights: np.ndarray) -> tuple[int, float]:
    """The optimum and the time."""
    edges = [f"e {u} {v} {weights[u - 1, v - 1]}\n" for u, v in graph.edges()]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "graph").write_text(f"p edge {len(graph)} {len(edges)}\n{''.join(edges)}")
        output = subprocess.check_output([program.resolve(), "graph"], cwd=folder, text=True)
    seconds, optimum = re.findall(r"total time: (\S+)\s+opt: (\d+)", output)[0]
    return int(optimum), float(seconds)


def mewcat(options: argparse.Namespace) -> str:
    if options.mewcat is None:
        raise SystemExit("this table needs --mewcat")
    rows, ratios = [], []
    for name in GRAPHS:
        graph = gg.read(min(options.instances.glob(f"*/{name}.clq*")))
        numbers = np.arange(1, len(graph) + 1)
        weights = (numbers[:, None] + numbers) % 200 + 1
        best, theirs = by_mewcat(options.mewcat, graph, weights)
        result, ours = timed(lambda g=graph, w=weights: gg.solve(g, task="maximum", edge_weight=w))
        if result.weight != best:
            raise SystemExit(f"{name}: MEWCat finds {best}, and we find {result.weight}")
        ratios.append(theirs / ours)
        rows.append([name, f"{best:,}", duration(theirs), duration(ours), times(theirs / ours)])
    rows.append(["Geometric mean", "", "", "", times(statistics.geometric_mean(ratios))])
    return table(["Graph", "Optimum", "MEWCat", "`auto`", "Faster by"], rows)


class Costs(NamedTuple):
    """A cost for each option, and one for each pair of options. Part p is ``parts[p]``, a range."""

    name: str
    parts: list[range]
    own: np.ndarray
    pairs: np.ndarray


def side_chains(seed: int, positions: int, options: int) -> Costs:
    """Positions lie at random in a cube, and the near ones interact. One pair of options in ten clashes."""
    random, order = np.random.default_rng(seed), positions * options
    places = random.uniform(0, np.cbrt(positions / 30), (positions, 3)).repeat(options, axis=0)
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    pairs = random.integers(-30, 30, (order, order))
    pairs[random.random((order, order)) < 0.1] = FORBIDDEN
    pairs = np.triu(pairs * ((distances > 0) & (distances < 0.42)))
    parts = [range(first, first + options) for first in range(0, order, options)]
    name = f"Side chains, {positions} x {options}, seed {seed}"
    return Costs(name, parts, random.integers(100, size=order), pairs + pairs.T)


def from_file(path: Path) -> Costs:
    graph = gg.read(path)
    position = {label: at for at, label in enumerate(graph)}
    pairs = np.full((len(graph), len(graph)), FORBIDDEN)
    for (u, v), weight in graph.edge_attribute("weight").items():
        pairs[position[u], position[v]] = pairs[position[v], position[u]] = -weight
    parts = [range(position[part[0]], position[part[-1]] + 1) for part in graph.parts]
    own = -np.array(list(graph.attribute("weight").values()))
    return Costs(path.name.partition(".")[0], parts, own, pairs)


def by_toulbar2(costs: Costs, seconds: int) -> tuple[int | None, float]:
    """The least cost, or None if it has no proof in time; and the time."""
    import pytoulbar2

    network = pytoulbar2.CFN(FORBIDDEN // 2)
    for p, part in enumerate(costs.parts):
        network.AddVariable(f"x{p}", range(len(part)))
        network.AddFunction([p], costs.own[part].tolist())
    for p, q in combinations(range(len(costs.parts)), 2):
        if (block := costs.pairs[np.ix_(costs.parts[p], costs.parts[q])]).any():
            network.AddFunction([p, q], block.ravel().tolist())
    answer, taken = timed(lambda: network.Solve(timeLimit=seconds))
    # It does not tell whether the limit has stopped it.
    return round(answer[1]) if taken < 0.95 * seconds else None, taken


def problems(instances: Path) -> Iterator[Costs]:
    for shape in (20, 8), (30, 10), (40, 10), (25, 20):
        yield from (side_chains(seed, *shape) for seed in (1, 2, 3))
    yield from_file(instances / "weighted" / "CELAR6-SUB0.wcsp.gz")


def toulbar2(options: argparse.Namespace) -> str:
    rows, ratios, late = [], [], f"no proof in {duration(options.seconds)}"
    for costs in problems(options.instances):
        graph = gg.as_partite(costs.pairs >= FORBIDDEN, costs.parts, complement=True)
        weights = {"weight": -costs.own, "edge_weight": -costs.pairs}
        least, theirs = by_toulbar2(costs, options.seconds)
        result, ours = timed(lambda g=graph, w=weights: gg.solve(g, time_limit=options.seconds, **w))
        is_proved = result.status == "solved"
        if least is not None and not result.weight <= -least <= result.bound:
            raise SystemExit(f"{costs.name}: toulbar2 finds {least}, and we find {-result.weight}")
        if least is not None:  # A limit of ours counts against us, and one of theirs is left out.
            ratios.append(theirs / ours)
        rows.append(
            [
                costs.name,
                f"{-result.weight:,}",
                late if least is None else duration(theirs),
                duration(ours) if is_proved else late,
                times(theirs / ours) if least is not None and is_proved else "",
            ]
        )
    rows.append(["Geometric mean", "", "", "", times(statistics.geometric_mean(ratios))])
    return table(["Problem", "Least cost", "toulbar2", "`auto`", "Faster by"], rows)


def main() -> None:
    tables = {"mewcat": mewcat, "toulbar2": toulbar2}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=tables, help="may be repeated")
    parser.add_argument("--instances", type=Path, default=ROOT.parent / "shared" / "instances")
    parser.add_argument("--mewcat", type=Path, help="its program, for the table 'mewcat'")
    parser.add_argument("--seconds", type=int, default=10, help="the time limit in the table 'toulbar2'")
    parser.add_argument("--update", action="store_true", help="write the tables into docs/speed.md")
    options = parser.parse_args()
    names = options.only or [*["mewcat"] * bool(options.mewcat), "toulbar2"]
    if "toulbar2" in names and importlib.util.find_spec("pytoulbar2") is None:
        raise SystemExit("the table 'toulbar2' needs pytoulbar2")
    costs = side_chains(0, 20, 8)
    graph = gg.as_partite(costs.pairs >= FORBIDDEN, costs.parts, complement=True)
    for task in "heaviest", "maximum":  # load the kernels
        gg.solve(graph, task=task, edge_weight=-costs.pairs, node_limit=20_000)
    for name in names:
        publish(f"pairs-{name}", tables[name](options), options.update)


if __name__ == "__main__":
    main()
