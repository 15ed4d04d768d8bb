"""Race `auto` against the C++ solvers in the harness, and print the tables of docs/speed.md.

Our time includes laying the graph out. A rival's is its search alone.
"""

import argparse
import statistics
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import gbnn_graph as gg
from benchmarks import graphs
from benchmarks.pages import duration, publish, table, times
from gbnn_graph._support.environment import describe_cpu, describe_versions
from gbnn_graph.bench import Summary

SEEDS = (1, 2, 3)
# Seconds for CliSAT and MoMC, from the appendix of San Segundo, Furini, Álvarez and Pardalos (2023).
PUBLISHED = {
    "frb40-19-1": (0.1, 2.1),
    "frb45-21-1": (2.0, 94.0),
    "frb45-21-2": (28.1, 60.4),
    "frb50-23-1": (315.4, 604.7),
}


def race(instances: Any, solvers: list[str], **options: Any) -> Mapping[tuple[str, str], Summary]:
    results = gg.bench.run(instances, solvers, **{"repeats": 3} | options)
    if results.problems:
        raise SystemExit("\n".join(results.problems))
    return results.summaries


def seconds(summary: Summary) -> float:
    if summary.solve_seconds is None or summary.build_seconds is None:
        raise SystemExit(f"{summary.solver} on {summary.instance}: {summary.status}")
    return summary.solve_seconds + (summary.build_seconds if summary.solver == "auto" else 0)


def duel(instances: Any, rival: str, task: str) -> dict[str, tuple[float, float]]:
    """The rival's time and ours on each instance."""
    done = race(instances, [rival, "auto"], task=task)
    return {name: (seconds(done[name, rival]), seconds(done[name, "auto"])) for name, _ in done}


def mean_ratio(pairs: Mapping[str, tuple[float, float]]) -> str:
    return times(statistics.geometric_mean(theirs / ours for theirs, ours in pairs.values()))


def duel_table(instances: Any, rival: str, task: str) -> str:
    pairs = duel(instances, rival, task)
    rows = [
        [name, duration(theirs), duration(ours), times(theirs / ours)]
        for name, (theirs, ours) in pairs.items()
    ]
    return table(
        ["Graph", f"`{rival}`", "`auto`", "Faster by"], [*rows, ["Geometric mean", "", "", mean_ratio(pairs)]]
    )


def families(_: Path) -> str:
    drawn = {
        f"{family}{arguments} {seed}": getattr(gg.generators, family)(*arguments, seed=seed)
        for family, arguments in graphs.FAMILIES
        for seed in SEEDS
    }
    rivals = ["kpkc-findclique", "kpkc"]
    heats = race(drawn, rivals, task="count", time_limit=4, repeats=1)
    faster = {name: min(rivals, key=lambda r: heats[name, r].solve_seconds or float("inf")) for name in drawn}
    pairs: dict[str, tuple[float, float]] = {}
    for rival in sorted(set(faster.values())):
        pairs |= duel({name: graph for name, graph in drawn.items() if faster[name] == rival}, rival, "count")
    rows = []
    for family, arguments in graphs.FAMILIES:
        names = [f"{family}{arguments} {seed}" for seed in SEEDS]
        ratios = (times(pairs[name][0] / pairs[name][1]) for name in names)
        rows.append(
            [f"{family}{arguments}", f"`{faster[names[0]]}`", *map(duration, pairs[names[0]]), *ratios]
        )
    means = (
        mean_ratio({name: pair for name, pair in pairs.items() if name.endswith(f" {s}")}) for s in SEEDS
    )
    header = ["Graph", "Faster rival", "Its time", "`auto`", *(f"Seed {seed}" for seed in SEEDS)]
    return table(header, [*rows, ["Geometric mean", "", "", "", *means]])


def counting(instances: Path) -> str:
    names = "frb30-15-1", "frb30-15-2", "frb35-17-1", "frb35-17-2"
    return duel_table(
        {n: graphs.bhoslib(instances, n, with_parts=True) for n in names}, "kpkc-findclique", "count"
    )


def threads(instances: Path) -> str:
    name = "frb45-21-1"
    graph = {name: graphs.bhoslib(instances, name, with_parts=True)}
    one, two = (
        seconds(race(graph, ["auto"], task="count", threads=n, repeats=5)[name, "auto"]) for n in (1, 2)
    )
    return (
        f"Counting {name} takes {duration(one)} on one thread and {duration(two)} on two: {one / two:.2f}x."
    )


def dimacs(instances: Path) -> str:
    return duel_table(instances / "dimacs", "mcqd-cpp", "maximum")


def others(_: Path) -> str:
    return duel_table({name: make() for name, make in graphs.OTHERS.items()}, "mcqd-cpp", "maximum")


def hidden(instances: Path) -> str:
    rows = []
    for name, published in PUBLISHED.items():
        graph = graphs.bhoslib(instances, name, with_parts=False)
        done = race({str(s): graphs.shuffled(graph, s) for s in SEEDS}, ["auto"], time_limit=120, repeats=1)
        ours = (
            "over 120 s" if one.status == "time_limit" else duration(seconds(one)) for one in done.values()
        )
        rows.append([name, *ours, *(f"{taken:,} s" for taken in published)])
    return table(["Graph", *(f"Shuffle {seed}" for seed in SEEDS), "CliSAT", "MoMC"], rows)


def machine(_: Path) -> str:
    return f"{describe_cpu()}. {describe_versions('networkx', 'igraph', 'kpkc', 'passagemath-mcqd')}."


def main() -> None:
    races = {f.__name__: f for f in (machine, families, counting, threads, dimacs, others, hidden)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--instances", type=Path, default=Path("../shared/instances"), help="holds bhoslib/ and dimacs/"
    )
    parser.add_argument("--only", action="append", choices=races, help="may be repeated; the default is all")
    parser.add_argument("--update", action="store_true", help="put the tables into docs/speed.md")
    options = parser.parse_args()
    for name in options.only or races:
        if name in ("counting", "threads", "dimacs", "hidden") and not options.instances.is_dir():
            print(
                f"skipping {name}: the folder {options.instances} is absent; docs/speed.md says what it holds"
            )
        else:
            publish(name, races[name](options.instances), options.update)


if __name__ == "__main__":
    main()
