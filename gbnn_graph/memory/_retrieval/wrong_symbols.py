"""Retrieval with ``errors``: the ordinary search, on copies of a probe with 0, 1, 2... known places erased.

A probe goes on to more changes only once no clique has fewer. So a clique of a derived probe differs in every
place that was erased, and no two derived probes share a clique.
"""

from functools import partial

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import most_nodes
from gbnn_graph._runtime.codes import NODE_LIMIT, SOLVED, TIME_LIMIT
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.error_patterns import AT_ONCE, ENDED, OUT_OF_NODES, Walks, derive
from gbnn_graph.memory._retrieval.method import Chunk, Method
from gbnn_graph.memory._retrieval.ranking import offer_each
from gbnn_graph.memory._symbols import ERASED

_SHORT = 4096  # nodes. A longer search runs again by itself, under what is left of its probe's limits.


class _Correction:
    """The search for one chunk, in rounds. Each takes a few derived probes of every unfinished probe."""

    def __init__(self, search: Method, chunk: Chunk) -> None:
        self.search, self.chunk, self.answers = search, chunk, chunk.answers
        count, clusters = chunk.probes.symbols.shape
        words = chunk.network.rows.shape[1]
        self.node_limit = most_nodes(chunk.node_limit)
        self.walks = Walks.start(chunk.answers.nodes, clusters)
        states = np.full((clusters + 1, words), ~np.uint64(0))
        self.scratch = np.empty(words, np.uint64), states, np.empty(clusters + 1, np.int64)
        self.seconds_left = np.full(count, np.inf if chunk.time_limit is None else chunk.time_limit)
        self.cliques = np.zeros(count, np.int64)  # a lower bound

    def run(self, errors: int, any_will_do: bool) -> None:
        walks, status = self.walks, self.answers.status
        most = np.minimum((self.chunk.probes.symbols != ERASED).sum(axis=1), errors)
        live = np.arange(len(status))
        while len(live) and not self.chunk.cancelled.is_set():
            self._round(live)
            status[live[walks.depth[live] == OUT_OF_NODES]] = NODE_LIMIT
            ended, found = walks.depth[live] == ENDED, self.cliques[live] > 0
            stopped = np.isin(status[live], (NODE_LIMIT, TIME_LIMIT))
            solved = found & (any_will_do | ended & ~stopped)
            status[live[solved]] = SOLVED
            live = live[~(solved | stopped | ended & (walks.changes[live] == most[live]))]
            late = self.seconds_left[live] <= 0
            status[live[late]] = TIME_LIMIT
            live = live[~late]
            again = live[walks.depth[live] == ENDED]
            walks.changes[again] += 1
            walks.depth[again] = 0
        self.answers.ambiguous[np.isin(status, (NODE_LIMIT, TIME_LIMIT)) | (walks.depth != ENDED)] = -1
        self.answers.ambiguous[self.cliques > 1] = 1

    def _round(self, live: Indices) -> None:
        network, nodes, started = self.chunk.network, self.answers.nodes, clock()
        derived = np.empty((len(live) * AT_ONCE, len(network.sizes)), np.int64)
        owners, before = np.empty(len(derived), np.int64), nodes[live]
        arrays = network.rows, network.bounds
        count = derive(
            arrays, self.chunk.probes, live, self.walks, self.node_limit, self.scratch, derived, owners
        )
        derived, owners = derived[:count], owners[:count]
        found = self._searched(derived, min(_SHORT, self.node_limit), None)
        spent = np.zeros_like(nodes)
        np.add.at(spent, owners, found.nodes)
        work = 1 + nodes[live] - before + spent[live]  # the round's time is shared out by it
        self.seconds_left[live] -= (clock() - started) * work / work.sum()
        costly = spent > self.node_limit - nodes
        costly[owners[found.status == NODE_LIMIT]] = True
        nodes[~costly] += spent[~costly]
        for probe in np.flatnonzero(costly).tolist():
            own = slice(*owners.searchsorted([probe, probe + 1]))
            self._one_by_one(probe, derived[own], found.only(own))
        self._keep_best(owners, found)

    def _searched(self, derived: Indices, node_limit: int, time_limit: float | None) -> Answers:
        found, probes = Answers.blank(*derived.shape), self.chunk.probes._replace(symbols=derived)
        if len(derived):
            self.search.run(
                self.chunk._replace(
                    probes=probes, answers=found, node_limit=node_limit, time_limit=time_limit
                )
            )
        return found

    def _one_by_one(self, probe: int, derived: Indices, found: Answers) -> None:
        """Charge a probe for its searches in turn, and run again those that were cut short or overspent."""
        for at in range(len(derived)):
            left, seconds = self.node_limit - self.answers.nodes.item(probe), self.seconds_left.item(probe)
            if found.nodes[at] > left or (found.status[at] == NODE_LIMIT and found.nodes[at] < left):
                started = clock()
                again = self._searched(derived[at : at + 1], left, seconds)
                self.seconds_left[probe] -= clock() - started
                for array, new in zip(found, again, strict=True):
                    array[at] = new[0]  # type: ignore[index]
            self.answers.nodes[probe] += found.nodes[at]
            if found.status[at] in (NODE_LIMIT, TIME_LIMIT):
                self.answers.status[probe] = found.status[at]
                found.messages[at + 1 :] = -1
                return

    def _keep_best(self, owners: Indices, found: Answers) -> None:
        has = found.messages[:, 0] >= 0
        owners, messages, ambiguous = owners[has], found.messages[has], found.ambiguous[has]
        np.add.at(self.cliques, owners, 1 + (ambiguous == 1))
        self.answers.ambiguous[owners[ambiguous < 0]] = -1
        offer_each(self.chunk.network.arrays, messages, owners, self.answers)


def _run(search: Method, errors: int, any_will_do: bool, chunk: Chunk) -> None:
    _Correction(search, chunk).run(min(errors, len(chunk.network.sizes)), any_will_do)


def method(search: Method, errors: int, any_will_do: bool) -> Method:
    """The method "likeliest" or "first", allowed to change up to `errors` known places."""
    return search._replace(run=partial(_run, search, errors, any_will_do))
