"""What a command imports, which decides how soon it starts."""

import subprocess
import sys

SCRIPT = """
import sys
from gbnn_graph.cli import main
try:
    main(sys.argv[1:])
finally:
    print(*sys.modules, file=sys.stderr)
"""
RARELY_NEEDED = {"numba", "psutil", "filelock", "networkx", "matplotlib", "rich", "multiprocessing"}


def modules_of(*arguments):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *arguments], capture_output=True, check=True)
    return set(done.stderr.decode().split())


def test_help_loads_no_kernel():
    assert not modules_of("--help") & {*RARELY_NEEDED, "llvmlite", "gbnn_graph._kernels.loader"}


def test_solve_imports_only_what_it_needs(cli, tmp_path):
    (path := tmp_path / "g.clq").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    assert cli("solve", path).code == 0  # which compiles any kernel that is missing
    others = {f"gbnn_graph.{name}" for name in ("bench", "experiments", "memory", "drawing")}
    assert not modules_of("solve", path) & (RARELY_NEEDED | others)
