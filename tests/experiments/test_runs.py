"""Running experiments as a user does: the command, its files, its options and its executors."""

import csv
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, product

import pytest

import gbnn_graph as gg
from benchmarks import update_paper
from benchmarks.pages import ROOT
from gbnn_graph.experiments import NAMES, run
from gbnn_graph.solvers import Answer, Status

TINY = {"clusters": 5, "size": 16, "stored": 100, "probes": 30}
FLAGS = [word for name, value in TINY.items() for word in (f"--{name}", value)]


def table(path):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def untimed(folder, names):
    return {
        name: [[v for key, v in row.items() if "seconds" not in key] for row in table(folder / f"{name}.csv")]
        for name in names
    }


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    ignored = "^clusters, size, stored will be ignored by variants, planted$"
    with pytest.MonkeyPatch.context() as patch, pytest.warns(UserWarning, match=ignored):  # noqa: PT031
        patch.setattr("gbnn_graph.experiments._folder._PICTURES", ["png"])  # the others would double the time
        return folder, run(out=folder, **TINY)


@pytest.fixture
def no_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)


def test_each_experiment_writes_its_rows_its_figure_and_its_section(local):
    folder, report = local
    assert (folder / "report.md").read_text(encoding="utf-8") == report.text
    assert len(list(folder.iterdir())) == 1 + 2 * len(NAMES)
    for name in NAMES:
        assert [row["method"] for row in table(folder / f"{name}.csv")] == report.rows[name][
            "method"
        ].tolist()
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert f"]({name}.png)" in report.text
    assert report.text.count("No probe hit a limit.") == len(NAMES)


def test_every_solver_races_and_an_adapter_tells_no_calls(local):
    rows = table(local[0] / "solvers.csv")
    assert {row["method"] for row in rows} == {*gg.available_solvers(), "likeliest"}
    assert {row["status"] for row in rows} == {"solved"}
    assert [row["calls"] for row in rows if row["method"] == "networkx"] == [""] * 20


def test_the_papers_numbers_stand_only_beside_its_own_scenarios(local):
    assert "19,082" in run("sorting", probes=2).text
    assert "19,082" not in local[1].text


def test_a_pool_gives_the_same_rows(cli, local, tmp_path, no_matplotlib):
    assert cli("reproduce", *FLAGS, "--jobs", 2, "--out", tmp_path).code == 0
    assert untimed(tmp_path, NAMES) == untimed(local[0], NAMES)


def test_a_dask_cluster_gives_the_same_rows(cli, local, tmp_path, no_matplotlib):
    distributed = pytest.importorskip("distributed")
    where = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path / "workers")}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **where) as cluster:
        names = ["rules", "reduction", "solvers"]
        outcome = cli(
            "reproduce", *names, *FLAGS, "--scheduler", cluster.scheduler_address, "--out", tmp_path
        )
    assert outcome.code == 0
    assert untimed(tmp_path, names) == untimed(local[0], names)


def test_threads_give_the_same_rows_over_several_batches_and_another_seed_does_not():
    options, columns = {**TINY, "probes": 1100}, ["method", "batch", "probe", "correct", "calls"]
    with ThreadPoolExecutor(2) as pool:
        rows = [
            run("heuristics", **options, **more).rows["heuristics"][columns].tolist()
            for more in ({}, {"executor": pool}, {"seed": 1})
        ]
    assert len(rows[0]) == 9 * 1100
    assert rows[0] == rows[1] != rows[2]


def test_without_matplotlib_there_are_tables_and_the_extra_is_named(cli, local, tmp_path, no_matplotlib):
    shutil.copytree(local[0], tmp_path, dirs_exist_ok=True)
    outcome = cli("reproduce", "sorting", *FLAGS, "--out", tmp_path)
    assert outcome.code == 0
    assert "gbnn-graph[plot]" in outcome.err
    assert "gbnn-graph[plot]" in (tmp_path / "report.md").read_text(encoding="utf-8")
    assert [path.name for path in tmp_path.glob("sorting.*")] == ["sorting.csv"]


def test_a_later_run_keeps_the_other_experiments(local, tmp_path):
    shutil.copytree(local[0], tmp_path, dirs_exist_ok=True)
    run("reduction", tmp_path, **TINY, seed=7)
    old, new = (text.split("\n## ") for text in (local[1].text, (tmp_path / "report.md").read_text("utf-8")))
    assert [one == other for one, other in zip(old, new, strict=True)] == [
        n != "reduction" for n in ("", *NAMES)
    ]


def test_ctrl_c_keeps_what_has_finished(tmp_path):
    heard = []

    def interrupt(name, done, total):
        heard.append((name, done, total))
        if name == "sorting" and done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(["reduction", "sorting"], tmp_path, **TINY, progress=interrupt)
    assert heard[:3] == [("reduction", done, 6) for done in range(3)]
    assert {path.stem for path in tmp_path.iterdir()} == {"report", "reduction"}
    assert "## reduction" in (tmp_path / "report.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("options", [{"clusters": 128, "size": 64}, {"stored": 10**8}], ids=str)
def test_a_large_memory_is_filled_in_small_steps_between_which_ctrl_c_is_heeded(monkeypatch, options):
    edges = []

    def store(memory, messages):
        count, clusters = messages.shape
        edges.append(count * clusters * (clusters - 1) // 2)
        if len(edges) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(gg.GBNN, "store", store)
    with pytest.raises(KeyboardInterrupt):
        run("sorting", **{"stored": 10**6, **options})
    assert max(edges) <= 2**24


@pytest.mark.parametrize("name", ["report.md", "rules.csv", "bogus.png"])
def test_a_file_of_the_users_is_not_replaced(cli, tmp_path, name):
    (tmp_path / name).write_text("mine")
    outcome = cli("reproduce", "--out", tmp_path)
    assert (outcome.code, name in outcome.err) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_second_run_into_a_busy_folder_is_refused_and_no_section_is_lost(cli, tmp_path):
    outcomes = []

    def start_another(*_):
        outcomes.append(cli("reproduce", "sorting", "--out", tmp_path, *FLAGS))

    run("reduction", tmp_path, **TINY, progress=start_another)
    assert {(outcome.code, "another run" in outcome.err) for outcome in outcomes} == {(2, True)}
    run("sorting", tmp_path, **TINY)
    assert (tmp_path / "report.md").read_text("utf-8").count("\n## ") == 2


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(gg.InputError, match="it is a file"):
        run(out=tmp_path / "file")


def test_a_limit_is_reported(cli, tmp_path):
    outcome = cli("reproduce", "reduction", *FLAGS, "--node-limit", 1, "--out", tmp_path)
    stopped = sum(row["status"] == "node_limit" for row in table(tmp_path / "reduction.csv"))
    assert outcome.code == 3
    assert f"{stopped} searches stopped" in outcome.err
    assert "hit the node limit of 1*" in outcome.out


def test_your_own_solver_races_under_its_own_name(tmp_path):
    class Exhaustive:
        name, supports = "=my|$\\own$", frozenset({"first"})

        def solve(self, graph, request):
            picks = (p for p in product(*graph.parts) if all(graph.has_edge(*e) for e in combinations(p, 2)))
            return Answer(Status.SOLVED, next(picks), nodes=7)

    report = run("solvers", tmp_path, **TINY, solvers=[Exhaustive(), gg.solvers.Algorithm2("off")])
    methods = list(dict.fromkeys(row["method"] for row in table(tmp_path / "solvers.csv")))
    assert methods == ["'=my|$\\own$", repr(gg.solvers.Algorithm2("off")), "likeliest"]
    assert "=my\\|" in report.text


@pytest.mark.parametrize("option", [{"gamma": 2}, {"solvers": ["mcq"]}], ids=str)
def test_an_option_that_is_of_no_use_gets_a_warning_and_is_not_reported(option):
    with pytest.warns(UserWarning, match=f"^{next(iter(option))} will be ignored by sorting$"):
        text = run("sorting", **TINY, **option).text
    assert "stored 100. Measured" in text


def test_sizes_that_are_not_given_follow_those_that_are():
    rows = run("heuristics", clusters=4, size=32, probes=1).rows["heuristics"]
    assert set(rows["scenario"]) == {"4x32-312-3", "4x32-625-3"}


def test_the_smallest_scenario_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "matplotlib.figure.Figure.savefig", lambda *_, **__: None
    )  # which takes most of the time
    names = [name for name in NAMES if name not in ("variants", "planted")]
    report = run(names, tmp_path, clusters=2, size=2, stored=1, probes=1)
    assert report.rows["solvers"]["correct"].all()
    assert len(list(tmp_path.glob("*.pdf"))) == len(names)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"experiments": ["rules", "bogos"]}, "did you mean 'bogus'"),
        ({"experiments": 3}, "experiments must"),
        ({"scenario": "huge"}, "unknown scenario"),
        ({"probes": 0}, "probes must"),
        ({"probes": 10**6}, "limit of 100,000"),
        *[({name: 10**12}, f"{name} would be") for name in ("clusters", "size", "stored", "erased")],
        ({"erased": 8}, "leave a cluster known"),
        ({"size": 100_000}, "262,144"),
        ({"size": 16_000}, "stored would be"),
        ({"seed": -1}, "seed"),
        ({"gamma": -1}, "gamma"),
        ({"node_limit": 0}, "node_limit"),
        ({"solvers": ["mqcd"]}, "unknown solver"),
        ({"solvers": [gg.solvers.Algorithm2(), gg.solvers.Algorithm2()]}, "its own name"),
        ({"executor": 2}, "executor"),
        ({"progress": True}, "progress"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:.*will be ignored")
def test_bad_options_are_refused_before_anything_is_written(tmp_path, options, text):
    with pytest.raises(gg.InputError, match=text):
        run(out=tmp_path / "new", **options)
    assert not (tmp_path / "new").exists()


def test_the_page_is_refreshed_only_from_a_full_run(local, tmp_path):
    folder, page = shutil.copytree(local[0], tmp_path / "run"), shutil.copy(ROOT / "docs/paper.md", tmp_path)
    for other in set(update_paper.PAGES.values()):
        shutil.copy(ROOT / "docs" / other, tmp_path)
    with pytest.raises(ValueError, match="the paper's sizes"):
        update_paper.update(folder, tmp_path)
    assert not (tmp_path / "figures").exists()
    as_full = re.sub(r"; probes 30[^.]*", "; the paper's sizes", local[1].text)
    (folder / "report.md").write_text(as_full, encoding="utf-8")
    update_paper.update(folder, tmp_path)
    assert (tmp_path / page).read_text(encoding="utf-8").count("**5x16-100-3**") == 4
    assert (tmp_path / "figures/rules.png").read_bytes() == (folder / "rules.png").read_bytes()
