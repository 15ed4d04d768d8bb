"""Race `auto` on hard maximum clique problems against CliSAT's binary.

    python -m benchmarks.hard --clisat ../CliSAT/bin/CliSAT

Without it, only our times are shown. CliSAT runs with each of its two orders, and is given the better one's
time.
"""

import argparse
import math
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import gbnn_graph as gg
from benchmarks import graphs
from benchmarks.pages import duration, publish, table, times

HARD = ("MANN_a27", "MANN_a45", "p_hat500-3", "sanr200_0.9", "evil-N154-p98-myc11x14", "monoton-7")
HARDER = ("keller5", "p_hat1000-2")


class Run(NamedTuple):
    best: int
    seconds: float  # infinite if the time ran out


def _ours(path: Path, weight: str | None, limit: float) -> Run:
    graph, runs = gg.read(path), list[gg.Result]()
    while len(runs) < 5 and sum(run.solve_seconds for run in runs) < 0.2:
        runs.append(gg.solve(graph, task="maximum", weight=weight, time_limit=limit))
    best = min(runs, key=lambda run: run.solve_seconds)
    value = best.weight if weight else len(best.clique or ())
    return Run(int(value or 0), best.solve_seconds if best.status == "solved" else math.inf)


def _run_clisat(binary: Path, path: Path, limit: float, order: str) -> Run:
    for heuristic in [], ["1"]:  # Releases since 2024 must be told to use it, and earlier ones always do.
        command = [str(binary), str(path), f"{limit:g}", order, *heuristic]
        printed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        if found := re.search(r"omega:(\d+)\s+ts\(s\):(\S+)\s+tp\(s\):(\S+)", printed):
            size, search, preprocessing = map(float, found.groups())
            return Run(
                int(size), math.inf if "time out" in printed or search >= limit else search + preprocessing
            )
    raise SystemExit(f"CliSAT gave no result on {path.name}:\n{printed}")


def _clisat(binary: Path, path: Path, limit: float) -> Run:
    """The better of its two orders, by its own clock. One may be slow, so both get a short try first."""
    best = Run(0, math.inf)
    for allowed in min(1, limit), limit:
        for order in "1", "2":
            run = _run_clisat(binary, path, math.ceil(min(allowed, best.seconds)), order)
            best = min(best, run, key=lambda each: each.seconds)
        if best.seconds < math.inf:
            break
    return best


def _race(paths: list[Path], options: Any, weight: str = "") -> str:
    rivals: dict[str, Callable[[Path], Run]] = {}
    if options.clisat and not weight:
        rivals["CliSAT"] = lambda path: _clisat(options.clisat.resolve(), path, options.limit)

    def shown(run: Run) -> str:
        return duration(run.seconds) if run.seconds < math.inf else f"over {options.limit:g} s"

    rows = []
    ratios: dict[str, list[float]] = {rival: [] for rival in rivals}
    for source in paths:
        name = source.name.partition(".wclq" if weight else ".clq")[0]
        with tempfile.TemporaryDirectory() as folder:
            path = source.resolve() if weight else Path(folder, "graph.clq")
            if not weight:
                graph = gg.read(source)
                gg.write(graphs.shuffled(graph, options.shuffle) if options.shuffle else graph, path)
            ours = _ours(path, weight or None, options.limit)
            row = [name, f"{ours.best:,}", shown(ours)]
            for rival, solve in rivals.items():
                theirs = solve(path)
                if max(ours.seconds, theirs.seconds) < math.inf and ours.best != theirs.best:
                    raise SystemExit(f"{name}: {rival} gives {theirs.best}, and auto gives {ours.best}")
                ratios[rival].append(ratio := min(theirs.seconds, options.limit) / ours.seconds)
                row += [shown(theirs), "over " * (theirs.seconds == math.inf) + times(ratio) if ratio else ""]
        print(*row, sep="  ", file=sys.stderr, flush=True)
        rows.append(row)
    if rivals and all(map(all, ratios.values())):
        means = (cell for each in ratios.values() for cell in ("", times(statistics.geometric_mean(each))))
        rows.append(["Geometric mean", "", "", *means])
    return table(
        ["Graph", "Best", "`auto`", *(title for rival in rivals for title in (rival, "Faster by"))], rows
    )


def _find(options: Any, *patterns: str) -> list[Path]:
    found = [path for pattern in patterns for path in sorted(options.instances.glob(pattern))]
    return [path for path in found if re.search(options.graphs, path.name)]


def hard(options: Any) -> str:
    return _race(_find(options, *(f"*/{name}.clq*" for name in HARD)), options)


def harder(options: Any) -> str:
    return _race(_find(options, *(f"hard/{name}.clq*" for name in HARDER)), options)


def clisat(options: Any) -> str:
    return _race(_find(options, "dimacs/*.clq*"), options)


def weighted(options: Any) -> str:
    return _race(_find(options, "weighted/*.wclq*"), options, "weight")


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
    races = {race.__name__: race for race in (hard, harder, clisat, weighted, anytime)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--clisat", type=Path, help="CliSAT's binary")
    parser.add_argument("--instances", type=Path, default=Path("../shared/instances"))
    parser.add_argument("--limit", type=float, default=30, help="seconds for each search")
    parser.add_argument(
        "--shuffle", type=int, default=0, help="a seed by which to renumber unweighted graphs"
    )
    parser.add_argument("--graphs", default="", help="a pattern that the files' names must hold")
    parser.add_argument("--only", action="append", choices=races, help="may be repeated; the default is all")
    parser.add_argument("--update", action="store_true", help="put the tables into docs/speed.md")
    options = parser.parse_args()
    if not options.instances.is_dir():
        raise SystemExit(f"the folder {options.instances} is absent; docs/speed.md says what it holds")
    for name in options.only or races:
        publish(name, races[name](options), options.update)


if __name__ == "__main__":
    main()
