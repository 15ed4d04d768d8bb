"""Time whole processes, as a user who has just installed the library sees them.

    python -m benchmarks.startup

It installs the last commit from its git URL into a new environment, and runs each script with an empty cache.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.pages import ROOT, duration, publish, table

YARDSTICK = "import numpy, networkx"
SCRIPTS = {
    "`nx.find_cliques` through the backend": """
import networkx as nx
assert len(list(nx.find_cliques(nx.les_miserables_graph(), backend="gbnn"))) == 59
""",
    "A maximum clique of brock200_4": """
import gbnn_graph as gg
assert len(gg.maximum_clique(gg.read("dimacs/brock200_4.clq.b"))) == 17
""",
    "An independent set of power-grid": """
import gbnn_graph as gg
assert len(gg.maximum_independent_set(gg.read("networks/power-grid.edges.gz"))) == 2738
""",
    "A count across the parts of frb30-15-1": """
import gbnn_graph as gg
assert gg.count_cliques(gg.read("bhoslib/frb30-15-1.mis", parts=30, complement=True)) == 88
""",
    "A count across the parts of a networkx graph": """
import networkx as nx, gbnn_graph as gg
assert gg.count_cliques(nx.complete_multipartite_graph(*[5] * 8)) == 5**8
""",
    "A store and a retrieval": """
import gbnn_graph as gg
memory = gg.GBNN(clusters=4, size=16)
memory.store([[8, 3, 2, 9], [1, 3, 7, 0]])
assert memory.retrieve([8, None, None, 9]).message == (8, 3, 2, 9)
""",
}
_WITHOUT_NUMBA = "import sys; assert 'numba' not in sys.modules"


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def install(folder: Path) -> tuple[Path, str]:
    """The new environment's Python, and a sentence on what installing took."""
    python, pip = (
        folder / "bin" / "python",
        ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"],
    )
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    cpu, start = _children_cpu_seconds(), time.perf_counter()
    subprocess.run([python, *pip, "--no-cache-dir", "--no-deps", f"git+{ROOT.as_uri()}"], check=True)
    took = f"{time.perf_counter() - start:.0f} s, and {_children_cpu_seconds() - cpu:.0f} s of CPU time"
    subprocess.run([python, *pip, "gbnn-graph"], check=True)  # its dependencies
    return python, f"Building and installing the wheel takes {took}."


def whole_processes(python: Path, instances: Path, rounds: int) -> str:
    def seconds(code: str) -> float:
        with tempfile.TemporaryDirectory() as cache:
            start = time.perf_counter()
            settings = os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([python, "-I", "-c", code], cwd=instances, env=settings, check=True)
            return time.perf_counter() - start

    rows = []
    for name, code in SCRIPTS.items():
        pairs = [(seconds(code + _WITHOUT_NUMBA), seconds(YARDSTICK)) for _ in range(rounds)]
        ours, yardstick = map(statistics.median, zip(*pairs, strict=True))
        rows.append([name, duration(ours), duration(yardstick), f"{ours / yardstick:.2f}"])
    return table(["Whole process", "Time", f"`{YARDSTICK}`", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--instances", type=Path, default=Path("../shared/instances"))
    parser.add_argument("--python", type=Path, help="that of an environment where the library is installed")
    parser.add_argument("--rounds", type=int, default=11)
    parser.add_argument("--update", action="store_true", help="put the table into docs/speed.md")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        python, installing = (options.python.absolute(), "") if options.python else install(Path(folder))
        text = whole_processes(python, options.instances, options.rounds)
    publish("startup", f"{text}\n\n{installing}", options.update)


if __name__ == "__main__":
    main()
