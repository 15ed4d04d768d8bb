"""Race `auto` on hard and on large maximum clique problems, against CliSAT and against an earlier release.

    python -m benchmarks.hard --clisat ../CliSAT/bin/CliSAT --release ../old/.venv/bin/python

A rival that is not named is left out. CliSAT runs with each of its two orders, and is given the better one's
time. The release runs in a process of its own.
"""

import argparse
import functools
import math
import re
import statistics
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import gbnn_graph as gg
from benchmarks import graphs, one_clique
from benchmarks.one_clique import Run, fastest_run
from benchmarks.pages import duration, publish, table, times

HARD = ("MANN_a27", "MANN_a45", "p_hat500-3", "sanr200_0.9", "evil-N154-p98-myc11x14", "monoton-7")
HARDER = ("keller5", "p_hat1000-2")
STRUCTURED = ("evil-N120-p98-chv12x10.clq", "QueensKnights-010-05-mul.clq", "vc-exact_031.gr")
#: The pieces of the EVIL graphs, and how many copies each graph has.
PIECES = {
    "Chvátal's graph": (nx.chvatal_graph(), (10, 15, 20)),
    "Mycielski's graph of 11": (nx.mycielski_graph(4), (11, 17, 23)),
    "Mycielski's graph of 23": (nx.mycielski_graph(5), (6, 8, 10)),
    "A pentagon of pentagons": (nx.lexicographic_product(nx.cycle_graph(5), nx.cycle_graph(5)), (5, 6, 8)),
    "A pentagon": (nx.cycle_graph(5), (24, 36, 48)),
}


class Instance(NamedTuple):
    name: str
    graph: gg.Graph
    weight: np.ndarray | None = None


#: Takes an instance, a folder for its files, and the command's options.
Rival = Callable[[Instance, Path, Any], Run]


def _run_clisat(binary: Path, path: Path, limit: float, order: str, search_only: bool) -> Run:
    for heuristic in [], ["1"]:  # Releases since 2024 must be told to use it, and earlier ones always do.
        command = [str(binary), str(path), f"{limit:g}", order, *heuristic]
        printed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        if found := re.search(r"omega:(\d+)\s+ts\(s\):(\S+)\s+tp\(s\):(\S+)", printed):
            size, search, preprocessing = map(float, found.groups())
            seconds = search if search_only else search + preprocessing
            return Run(int(size), math.inf if "time out" in printed or search >= limit else seconds)
    raise SystemExit(f"CliSAT gave no result on {path.name}:\n{printed}")


def _clisat(instance: Instance, folder: Path, options: Any, search_only: bool = False) -> Run:
    """The better of its two orders, by its own clock. One may be slow, so both get a short try first."""
    best, path, order = Run(0, math.inf), folder / "graph.clq", len(instance.graph)
    gg.write(gg.from_edges(np.argwhere(instance.graph.to_numpy()) + 1, vertices=range(1, order + 1)), path)
    for allowed in min(1, options.limit), options.limit:
        for sorting in "1", "2":
            limit = math.ceil(min(allowed, best.seconds))
            run = _run_clisat(options.clisat.resolve(), path, limit, sorting, search_only)
            best = min(best, run, key=lambda each: each.seconds)
        if best.seconds < math.inf:
            break
    return best


def _release(instance: Instance, folder: Path, options: Any) -> Run:
    one_clique.save(path := folder / "graph.npz", instance.graph, instance.weight)
    command = [str(options.release), "-I", one_clique.__file__, str(path), str(options.limit)]
    best, seconds = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.split()
    return Run(int(best), float(seconds))


#: Each with the option that names its program.
RIVALS: dict[str, tuple[str, Rival]] = {
    "CliSAT": ("clisat", _clisat),
    "CliSAT's search": ("clisat", functools.partial(_clisat, search_only=True)),
    "The release": ("release", _release),
}


def _race(instances: Iterable[Instance], options: Any, *titles: str) -> str:
    rivals = {title: RIVALS[title][1] for title in titles if getattr(options, RIVALS[title][0])}

    def shown(run: Run) -> str:
        return duration(run.seconds) if run.seconds < math.inf else f"over {options.limit:g} s"

    rows = []
    ratios: dict[str, list[float]] = {rival: [] for rival in rivals}
    for instance in instances:
        ours = fastest_run(instance.graph, instance.weight, options.limit)
        row = [instance.name, f"{ours.best:,}", shown(ours)]
        for rival, solve in rivals.items():
            with tempfile.TemporaryDirectory() as folder:
                theirs = solve(instance, Path(folder), options)
            if max(ours.seconds, theirs.seconds) < math.inf and ours.best != theirs.best:
                raise SystemExit(f"{instance.name}: {rival} gives {theirs.best}, and auto gives {ours.best}")
            ratios[rival].append(ratio := min(theirs.seconds, options.limit) / ours.seconds)
            row += [shown(theirs), "over " * (theirs.seconds == math.inf) + times(ratio) if ratio else ""]
        print(*row, sep="  ", file=sys.stderr, flush=True)
        rows.append(row)
    if rows and rivals and all(map(all, ratios.values())):
        means = (cell for each in ratios.values() for cell in ("", times(statistics.geometric_mean(each))))
        rows.append(["Geometric mean", "", "", *means])
    return table(
        ["Graph", "Best", "`auto`", *(title for rival in rivals for title in (rival, "Faster by"))], rows
    )


def _files(options: Any, *patterns: str) -> Iterator[Instance]:
    """The graphs in the files. A vertex cover's graph gives its complement."""
    for path in (path for pattern in patterns for path in sorted(options.instances.glob(pattern))):
        if not re.search(options.graphs, path.name):
            continue
        name, kind = re.split(r"\.(w?clq|gr)", path.name)[:2]
        graph = gg.read(path, complement=kind == "gr")
        if kind == "wclq":
            yield Instance(name, graph, np.array(list(graph.attribute("weight").values())))
        else:
            name = f"Complement of {name}" if kind == "gr" else name
            yield Instance(name, graphs.shuffled(graph, options.shuffle) if options.shuffle else graph)


def hard(options: Any) -> str:
    return _race(_files(options, *(f"*/{name}.clq*" for name in HARD)), options, "CliSAT")


def harder(options: Any) -> str:
    return _race(_files(options, *(f"hard/{name}.clq*" for name in HARDER)), options, "CliSAT")


def clisat(options: Any) -> str:
    return _race(_files(options, "dimacs/*.clq*"), options, "CliSAT")


def search(options: Any) -> str:
    instances = _files(options, *(f"hard/{name}*" for name in STRUCTURED))
    return _race(instances, options, "CliSAT's search", "The release")


def weighted(options: Any) -> str:
    return _race(_files(options, "weighted/*.wclq*"), options, "The release")


def evil(options: Any) -> str:
    instances = (
        Instance(f"{title}, {copies} times", graphs.evil(options.shuffle + 1, piece, copies))
        for title, (piece, counts) in PIECES.items()
        for copies in counts
    )
    return _race((each for each in instances if re.search(options.graphs, each.name)), options, "The release")


#: Each kind of large graph from its seed and its number of vertices, and the number that is raced.
LARGE: dict[str, tuple[Callable[[int, int], gg.Graph], int]] = {
    "matches": (lambda seed, order: gg.as_graph(graphs.point_matches(seed, order)), 10_000),
    "points": (
        lambda seed, order: gg.from_edges(graphs.close_pairs(seed, order, 12), vertices=range(order)),
        10**6,
    ),
}


def large(options: Any) -> str:
    def instances() -> Iterator[Instance]:
        for kind, (make, order) in LARGE.items():
            if re.search(options.graphs, kind):
                for seed in 1, 2, 3:
                    yield Instance(f"{order:,} {kind}, seed {seed}", graph := make(seed, order))
                yield Instance("The same, weighted", graph, np.arange(1, order + 1) % 200 + 1)

    return _race(instances(), options, "The release")


def peak(options: Any) -> str:
    """The most memory that a search holds beside its graph. Kernels allocate none, so Python sees it all."""
    rows = []
    for kind, (make, most) in LARGE.items():
        for order in most // 10, most:
            graph = make(1, order)
            gg.maximum_clique(graph)
            tracemalloc.start()
            gg.maximum_clique(graph)
            held, edges = tracemalloc.get_traced_memory()[1], graph.number_of_edges()
            tracemalloc.stop()
            rows.append([f"{order:,} {kind}", f"{edges:,}", f"{held / 1e6:.1f} MB", f"{held / edges:.2f}"])
    return table(["Graph", "Edges", "Peak", "Bytes for each edge"], rows)


def anytime(options: Any) -> str:
    graph, rows = gg.read(options.instances / "hard" / "C500.9.clq.gz"), []
    usual = np.arange(1, len(graph) + 1) % 200 + 1
    for title, weights in ("C500.9", None), ("C500.9, weights (v mod 200) + 1", usual):
        gg.solve(graph, task="maximum", weight=weights, node_limit=10_000)
        runs = [gg.solve(graph, task="maximum", weight=weights, time_limit=limit) for limit in (0.02, 0.2, 2)]
        rows.append(
            [title, *(f"{run.weight or len(run.clique or ()):,}" for run in runs), f"{runs[-1].bound:,}"]
        )
    return table(["Graph", "After 20 ms", "0.2 s", "2 s", "Bound"], rows)


def main() -> None:
    races = {
        race.__name__: race for race in (hard, harder, clisat, search, evil, weighted, anytime, large, peak)
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--clisat", type=Path, help="CliSAT's binary")
    parser.add_argument("--release", type=Path, help="the Python in which an earlier release is installed")
    parser.add_argument("--instances", type=Path, default=Path("../shared/instances"))
    parser.add_argument("--limit", type=float, default=30, help="seconds for each search")
    parser.add_argument(
        "--shuffle", type=int, default=0, help="a seed by which to renumber unweighted graphs"
    )
    parser.add_argument("--graphs", default="", help="a pattern that the graphs' names must hold")
    parser.add_argument("--only", action="append", choices=races, help="may be repeated; the default is all")
    parser.add_argument("--update", action="store_true", help="put the tables into docs/speed.md")
    options = parser.parse_args()
    if not options.instances.is_dir():
        raise SystemExit(f"the folder {options.instances} is absent; docs/speed.md says what it holds")
    for name in options.only or races:
        publish(name, races[name](options), options.update)


if __name__ == "__main__":
    main()
