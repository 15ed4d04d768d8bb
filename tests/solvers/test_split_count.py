"""One count, split over an executor."""

import pickle
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest
from hypothesis import given

import gbnn_graph as gg
from gbnn_graph._calls import split_count
from gbnn_graph.solvers import Answer, Status
from tests import oracle

GRAPH = gg.generators.grunert(7, 12, 12, 0.7, 0.7, seed=1)


class Apart(Executor):
    """Workers that take tasks in turn, and share nothing but pickles."""

    def __init__(self, workers, claims=None):
        self.memories, self._max_workers = [{} for _ in range(workers)], claims or workers
        self.tasks = self.graphs = 0

    def submit(self, task):
        future, sent = Future(), pickle.dumps(task)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(split_count, "_problems", self.memories[self.tasks % len(self.memories)])
            future.set_result(pickle.loads(sent)())
        self.tasks += 1
        self.graphs += b"assemble_partite" in sent
        return future


@given(oracle.partite_graphs)
def test_agrees_with_brute_force(case):
    graph, parts = case
    picks = oracle.all_picks(graph, parts)
    result = gg.solve(graph, task="count", executor=Apart(2))
    assert (result.count, result.status) == (len(picks), "solved" if picks else "none")
    for fixed in ({0}, {0, len(graph) - 1}):
        expected = sum(fixed <= set(pick) for pick in picks)
        assert gg.count_cliques(graph, containing=fixed, executor=Apart(2)) == expected


@pytest.mark.parametrize("solver", ["auto", "algorithm2", "networkx"])
def test_any_solver_that_counts_can_be_split(solver):
    graph = gg.generators.kliem(6, 9, 0.6, seed=3)
    with ThreadPoolExecutor(2) as threads:
        result = gg.solve(graph, task="count", solver=solver, executor=threads)
    assert (result.count, result.solver) == (gg.count_cliques(graph), solver)
    assert (result.nodes is None) == (solver == "networkx")
    assert not split_count._problems


def test_the_graph_goes_once_to_each_worker_and_the_nodes_do_not_depend_on_them():
    few, many, more_than_told = Apart(1), Apart(4), Apart(3, claims=1)
    results = [gg.solve(GRAPH, task="count", executor=executor) for executor in (few, many, more_than_told)]
    assert {(result.count, result.nodes) for result in results} == {
        (gg.count_cliques(GRAPH), results[0].nodes)
    }
    assert (few.graphs, many.graphs) == (1, 4)
    assert many.tasks > 40
    assert more_than_told.graphs < more_than_told.tasks / 2


def test_a_split_costs_few_more_nodes_where_the_parts_differ_in_how_they_fail():
    graph = gg.generators.model_rb(40, seed=1)
    whole, split = (gg.solve(graph, task="count", executor=executor) for executor in (None, Apart(1)))
    assert split.count == whole.count
    assert split.nodes < 2 * whole.nodes


def test_large_sparse_graphs_odd_labels_and_empty_parts():
    parts = [range(i, 6000, 3) for i in range(3)]
    chain = gg.PartiteGraph(parts, [(v, v + step) for v in range(5998) for step in (1, 2)])
    odd = gg.PartiteGraph({(lambda: 0): [lambda: 1]}, [])
    graphs = chain, odd, gg.PartiteGraph(["a", ""], []), gg.PartiteGraph([], [])
    assert [gg.count_cliques(g, executor=Apart(2)) for g in graphs] == [gg.count_cliques(g) for g in graphs]


class GivesUp:
    name, supports = "gives-up", frozenset({"count"})

    def solve(self, graph, request):
        return Answer(Status.FAILED, count=0)


def test_a_piece_that_is_given_up_is_not_taken_for_a_count():
    with pytest.raises(gg.LimitReached, match="gave up"):
        gg.count_cliques(GRAPH, solver=GivesUp(), executor=Apart(1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": "first"}, "only the task 'count'"),
        ({"time_limit": 1}, "takes no time_limit"),
        ({"node_limit": 1}, "takes no time_limit or node_limit"),
        ({"solver": "mcq"}, "cannot count"),
        ({"executor": 4}, "must be a concurrent.futures.Executor"),
    ],
)
def test_what_cannot_be_split_is_refused(options, message):
    with pytest.raises(gg.InputError, match=message):
        gg.solve(GRAPH, **{"task": "count", "executor": Apart(1)} | options)
