"""Races and counts on other processes: a local pool, and a Dask cluster on the loopback address."""

import os
import signal
import sys
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

import gbnn_graph as gg
from gbnn_graph.cli._executors import executor_for
from tests.bench import entrants
from tests.bench.entrants import KITE, PAIRS, Plain

FAMILY = "grunert:k=5,smallest=6,largest=8,a=0.5,b=0.8,seed=1..3"


def answers(results):
    return [(r.instance, r.solver, r.status, r.clique, r.count, r.nodes) for r in results.rows]


@pytest.fixture(scope="module")
def local():
    return answers(gg.bench.run(FAMILY, ["auto", "mcq"]))


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


def test_dask_gives_the_same_answers_and_nodes(cluster, local, cli, tmp_path, no_plots):
    options = "--solver", "auto", "--solver", "mcq", "--scheduler", cluster.scheduler_address
    assert cli("bench", FAMILY, *options, "--out", tmp_path).code == 0
    assert answers(gg.bench.load(tmp_path)) == local


def test_a_split_count_is_the_same_on_dask_and_on_threads(cluster):
    graph = gg.generators.grunert(7, 12, 12, 0.7, 0.7, seed=1)
    with executor_for(1, cluster.scheduler_address) as dask, ThreadPoolExecutor(3) as threads:
        far, near = (gg.solve(graph, task="count", executor=executor) for executor in (dask, threads))
    assert (far.count, far.nodes) == (gg.count_cliques(graph), near.nodes)


def test_a_dask_worker_killed_in_a_run_costs_no_row(cluster, tmp_path):
    mark = tmp_path / "mark"

    def kill():
        entrants.wait_for(mark.exists)
        os.kill(int(mark.read_text().split()[1]), signal.SIGKILL)

    with executor_for(1, cluster.scheduler_address) as dask, ThreadPoolExecutor(1) as killer:
        killed = killer.submit(kill)
        graphs = [{"kite": KITE}, "kliem:k=3,largest=5,a=1,seed=1..3"]
        results = gg.bench.run(graphs, Plain("stuck", entrants.hang_once, mark), executor=dask)
        killed.result()
    assert [(row.status, row.size) for row in results.rows] == [("solved", 3)] * 4
    entrants.wait_for(lambda: entrants.is_gone(mark.read_text().split()[0]))


def _age(how):
    """Make a worker's package another one: by its number, by its source, or from before the check."""
    from gbnn_graph._support import environment

    environment.patch = pytest.MonkeyPatch()
    if how == "source":
        environment.patch.setattr(environment, "source_hash", lambda *_: "0.0.9")
    else:
        environment.patch.setattr(gg, "__version__", "0.0.9")
    if how == "old":
        environment.patch.setitem(sys.modules, environment.__name__, None)


@pytest.mark.parametrize("how", ["number", "source", "old"])
def test_a_worker_with_another_version_is_refused(cluster, tmp_path, how):
    both = rf"worker has .*0\.0\.9.*caller has gbnn-graph {gg.__version__}"
    with cluster.get_client() as client:
        dask = client.get_executor(pure=False)
        client.wait_for_workers(2)  # one that another test has killed may still be starting again
        client.run(_age, how)
        try:
            for work in (
                lambda: gg.bench.run({"pairs": PAIRS}, Plain(), task="count", out=tmp_path, executor=dask),
                lambda: gg.count_cliques(PAIRS, executor=dask),
                lambda: gg.experiments.run("reduction", scenario="small", probes=2, executor=dask),
            ):
                with pytest.raises(gg.InputError, match=both):
                    work()
        finally:
            client.run(lambda: sys.modules["gbnn_graph._support"].environment.patch.undo())
    assert len((tmp_path / "results.csv").read_text().splitlines()) == 1


def test_a_lost_scheduler_is_one_line(cluster):
    with pytest.raises(gg.InputError, match="lost the Dask"), executor_for(1, cluster.scheduler_address):
        raise CancelledError


def test_an_unreachable_scheduler_is_bad_input(monkeypatch):
    def refuse(*_, **__):
        raise OSError("timed out")

    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", refuse)
    with (
        pytest.raises(gg.InputError, match=r"cannot reach .* timed out"),
        executor_for(1, "tcp://127.0.0.1:1"),
    ):
        pass


def test_a_process_pool_serves_a_race_and_a_count(local):
    with executor_for(2, None) as pool:
        assert answers(gg.bench.run(FAMILY, ["auto", "mcq"], executor=pool)) == local
        assert gg.count_cliques(PAIRS, solver="networkx", executor=pool) == 3


def test_a_killed_pool_is_one_line():
    with pytest.raises(gg.InputError, match="was killed"), executor_for(2, None) as pool:
        pool.submit(os._exit, 1).result()
