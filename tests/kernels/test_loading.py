"""The right machine code is found, or else compiled. Most tests run a small package in new processes."""

import os
import subprocess
import sys

import pytest

from gbnn_graph._kernels import levels
from gbnn_graph._kernels.build import all_kernels

MAIN = """
from gbnn_graph._kernels.decorators import kernel
from toy import constants
from toy.parts import step

@kernel
def answer(x: int) -> int:
    return step(x) + constants.BASE

@kernel
def twice(x: int) -> int:
    return 2 * answer(x)

@kernel
def other(x: int) -> int:
    return x
"""
HELPER = """
from gbnn_graph._kernels.decorators import inline

@inline
def step(x):
    return x + (
        1
    )

@inline
def unused(x):
    return x + 2
"""
CALL = """
import sys
from toy.main import answer
print(answer(0), "compiled" if "numba" in sys.modules else "loaded")
"""
SYMBOLS = """
from gbnn_graph._kernels.stamps import symbol
from toy.main import answer, other, twice
print(*map(symbol, (answer, twice, other)))
"""
X86_64 = pytest.mark.skipif(len(levels.LEVELS) == 1, reason="this architecture has one level")


def python(code, *options, **settings):
    ended = subprocess.run(
        [sys.executable, "-B", *options, "-c", code],
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout.strip()


class Toy:
    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache"
        self.write("__init__.py", "")
        self.write("main.py", MAIN)
        self.write("constants.py", "BASE = 100\nUNUSED = 5\n")
        self.write("parts/__init__.py", "from .helper import step\n")
        self.write("parts/helper.py", HELPER)

    def write(self, name, text):
        path = self.folder / "toy" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        os.utime(path, (1e9, 1e9))  # so that no check could go by the time

    def edit(self, name, old, new):
        text = (self.folder / "toy" / name).read_text()
        assert old in text
        self.write(name, text.replace(old, new))

    def run(self, code=CALL, *options, **settings):
        paths = os.pathsep.join([str(self.folder), *sys.path])
        return python(code, *options, **{"NUMBA_CACHE_DIR": str(self.cache), "PYTHONPATH": paths} | settings)

    def entries(self):
        return sorted(self.cache.rglob("*.bin"))


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path)


def test_a_damaged_entry_is_a_miss_and_is_mended(toy):
    assert [toy.run(), toy.run(), toy.run(CALL, "-OO")] == ["101 compiled", "101 loaded", "101 loaded"]
    (entry,) = toy.entries()
    whole = entry.read_bytes()
    for damaged in whole[:-1], whole[:200] + bytes([whole[200] ^ 1]) + whole[201:]:
        entry.write_bytes(damaged)
        assert [toy.run(), toy.run()] == ["101 compiled", "101 loaded"]


@pytest.mark.parametrize(
    ("edit", "stale"),
    [
        (("parts/helper.py", "        1\n", "        3\n"), [True, True, False]),
        (("constants.py", "100", "200"), [True, True, False]),
        (("main.py", "2 * answer", "3 * answer"), [False, True, False]),
        (("main.py", "other(x: int)", "other(x: float)"), [False, False, True]),
        (("parts/helper.py", "x + 2", "x + 3"), [False, False, False]),
        (("constants.py", "UNUSED = 5", "# More lines.\nUNUSED = 6"), [False, False, False]),
        (("main.py", "from toy import", "\n\nimport os\nfrom toy import"), [False, False, False]),
    ],
)
def test_an_edit_makes_stale_only_the_kernels_that_use_it(toy, edit, stale):
    before = toy.run(SYMBOLS).split()
    toy.edit(*edit)
    assert [new != old for new, old in zip(toy.run(SYMBOLS).split(), before, strict=True)] == stale


def test_the_stamps_of_our_kernels_are_the_same_in_every_process():
    code = "from gbnn_graph._kernels import build, stamps; print(*map(stamps.symbol, build.all_kernels()))"
    symbols = python(code, PYTHONHASHSEED="1")
    assert len(set(symbols.split())) == len(all_kernels()) > 50
    assert python(code, "-OO", PYTHONHASHSEED="2") == symbols


def test_code_that_was_edited_after_it_was_imported_is_not_saved_as_the_new_code(toy):
    edit = "import pathlib, toy.main, toy.parts.helper as h; f = pathlib.Path(h.__file__)\n"
    edit += "f.write_text(f.read_text().replace('   1', '   7'))\n"
    assert [toy.run(edit + CALL), toy.run()] == ["101 compiled", "107 compiled"]


def test_a_cache_that_cannot_be_written_costs_time_alone(toy):
    toy.cache.write_text("a file is in the way")
    assert toy.run() == "101 compiled"


def test_processes_that_compile_side_by_side_leave_one_whole_entry_each(toy):
    code = """
import multiprocessing, toy.main
def call(x): return toy.main.twice(x)
with multiprocessing.get_context("fork").Pool(3) as pool: print(pool.map(call, range(3), 1))
"""
    if not hasattr(os, "fork"):
        pytest.skip("this system cannot fork")
    assert toy.run(code) == "[202, 204, 206]"
    assert (len(list(toy.cache.rglob("*.*"))), toy.run()) == (2, "101 loaded")


@pytest.mark.parametrize(
    "settings", [{"NUMBA_DISABLE_JIT": "1"}, {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}]
)
def test_numbas_settings_do_not_stop_a_search(tmp_path, settings):
    """It needs `min` and `max`, which Numba compiles. The user's own functions keep the setting."""
    code = """
import gbnn_graph as gg
print(*gg.maximum_independent_set(gg.Graph("abc", ["ab", "bc"])), gg.find_clique(gg.PartiteGraph(["a"], [])))
import numba
print(hasattr(numba.njit(lambda: 0), "py_func"))
"""
    printed = python(code, NUMBA_CACHE_DIR=str(tmp_path), **settings)
    assert printed == f"a c ('a',)\n{'NUMBA_DISABLE_JIT' not in settings}"


def test_compiling_is_announced_on_a_terminal(toy):
    terminal = """
import io, sys
class Terminal(io.StringIO):
    def isatty(self): return True
sys.stderr = Terminal()
"""
    code = terminal + CALL + "print(sys.stderr.getvalue())"
    assert ["compiling for this CPU" in toy.run(code) for _ in range(2)] == [True, False]


@X86_64
def test_the_best_level_of_a_wheel_that_the_cpu_can_run_is_taken(toy):
    """Each level's file is made to answer with the level's number."""
    prelude = f"""
import pathlib
from gbnn_graph._kernels import levels, stamps, store
store.SHIPPED = pathlib.Path({str(toy.folder / "wheel")!r})
"""
    toy.run(
        prelude
        + """
from gbnn_graph._kernels.compiler import compile_kernel
from gbnn_graph._kernels.stamps import symbol
from toy.main import answer
for level in levels.LEVELS:
    code = compile_kernel(answer, level)
    store.write(store.SHIPPED, level, symbol(answer), code._replace(needs=[level.name]))
"""
    )
    taken = "from toy.main import answer; print(answer(0), *store.find(stamps.symbol(answer)).needs)"
    assert toy.run(prelude + taken) == f"101 {levels.runnable()[0].name}"
    assert toy.run(prelude + taken, GBNN_GRAPH_CPU="baseline") == "101 baseline"
    assert not toy.entries()


@X86_64
@pytest.mark.parametrize(
    ("cpu", "lacking", "best"),
    [
        ("znver4", [], "avx512"),
        ("skylake-avx512", ["avx512vpopcntdq", "avx512bitalg"], "avx2"),
        ("znver2", ["avx512f"], "avx2-without-pext"),
        ("haswell", ["avx"], "sse4"),  # as where the system does not save the wide registers
        ("haswell", ["bmi2"], "sse4"),
        ("core2", ["popcnt"], "baseline"),
    ],
)
def test_no_level_needs_what_the_cpu_lacks(cpu, lacking, best, monkeypatch):
    features = {name: name not in lacking for name in levels.LEVELS[0].features}
    monkeypatch.delenv("GBNN_GRAPH_CPU", raising=False)
    monkeypatch.setattr(levels.llvm, "get_host_cpu_name", lambda: cpu)
    monkeypatch.setattr(levels.llvm, "get_host_cpu_features", lambda: features)
    runnable = levels.runnable.__wrapped__()
    assert (runnable[0].name, runnable[-1].name) == (best, "baseline")
    assert all(level.features.isdisjoint(lacking) for level in runnable)


def test_importing_and_help_load_no_kernel_and_a_search_no_numba():
    code = """
import contextlib, io, sys
import gbnn_graph as gg
from gbnn_graph.cli import main
with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
    main(["--help"])
print("llvmlite" in sys.modules, gg.maximum_clique(gg.Graph("ab", ["ab"])), "numba" in sys.modules)
"""
    python(code)  # which compiles what is missing
    assert python(code) == "False ('a', 'b') False"
