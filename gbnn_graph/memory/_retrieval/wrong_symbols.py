"""Retrieval with ``errors``: the ordinary search, on copies of a probe with 0, 1, 2... known places erased.

A probe goes on to more changes only once no clique has fewer. So a clique of a derived probe differs in every
place that was erased, and no two derived probes share a clique.

A *walk* lists the sets of places to erase, a few at a time. It decides place by place whether the symbol is
kept or changed, and drops a branch as soon as the kept symbols are no clique, leave some cluster without a
neuron, or force more changes than are left.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Matrix, Rows, Words
from gbnn_graph._kernels.clock import clock
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import span, unsigned
from gbnn_graph._runtime.budget import most_nodes
from gbnn_graph._runtime.protocol import NODE_LIMIT, SOLVED, TIME_LIMIT
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.chunk import Chunk, Method
from gbnn_graph.memory._retrieval.ranking import offer_each
from gbnn_graph.memory._symbols import ERASED, Probes, activate

_AT_ONCE = 32  # derived probes of one probe
_ENDED, _OUT_OF_NODES = -1, -2  # as depths
_UNTRIED, _KEPT, _CHANGED = range(3)
_SLICE_WORDS = 1 << 18
_SHORT = 4096  # nodes. A longer search runs again by itself, under what is left of its probe's limits.


class _Walks(NamedTuple):
    """Where each probe's walk stands. One that has ended starts again when its depth is set to 0."""

    changes: Indices  # exactly this many are sought
    depth: Indices
    choices: Matrix[np.int64]  # for each cluster
    nodes: Indices  # a node is a place that is changed

    @classmethod
    def start(cls, nodes: Indices, clusters: int) -> "_Walks":
        choices = np.full((len(nodes), clusters), _UNTRIED, np.int64)
        return cls(np.zeros_like(nodes), np.zeros_like(nodes), choices, nodes)


class _PatternScratch(NamedTuple):
    """What is worked out anew from a walk's choices whenever the walk goes on."""

    allowed: Words  # the neurons that fit the probe
    states: Rows  # for each depth, the neurons that fit the decisions above it
    left: Indices  # for each depth, the changes that are still to be made


@inline
def _narrow(
    rows: Words, bounds: Indices, allowed: Words, states: Words, cluster: int, symbol: int, changed: bool
) -> None:
    """Fill the next state with the neurons that remain once a cluster's symbol is kept or changed."""
    before, after = states[cluster], states[cluster + 1]
    start, stop = bounds[cluster], bounds[cluster + 1]
    if symbol >= 0 and not changed:
        for w in range(len(after)):
            after[w] = before[w] & rows[unsigned(start + symbol), w]
    else:
        for w in range(len(after)):
            after[w] = before[w]
    for w in range(start >> 6, (stop + 63) >> 6):
        own = span(w, start, stop)
        after[w] = after[w] & ~own | before[w] & own & (~allowed[w] if changed else allowed[w])


@inline
def _is_viable(bounds: Indices, allowed: Words, state: Words, decided: int, left: int) -> bool:
    """Whether every cluster has a neuron, and the undecided ones can make exactly `left` changes."""
    must = may = 0
    for cluster in range(len(bounds) - 1):
        start, stop = bounds[cluster], bounds[cluster + 1]
        same = other = unsigned(0)
        for w in range(start >> 6, (stop + 63) >> 6):
            word = state[unsigned(w)] & span(w, start, stop)
            same |= word & allowed[unsigned(w)]
            other |= word & ~allowed[unsigned(w)]
        if not same | other:
            return False
        if cluster >= decided:
            must += same == 0
            may += other != 0
    return must <= left <= may


@kernel
def _derive(
    rows: Rows,
    bounds: Indices,
    probes: Probes,
    which: Indices,
    walks: _Walks,
    limit: int,
    scratch: _PatternScratch,
    derived: Matrix[np.int64],
    owners: Indices,
) -> int:
    """Go on with the walks of the probes `which`, and return how many sets of places they found.

    Each set goes into `derived` as its probe with those places erased, and that probe's number into `owners`.
    At depth d the clusters before d are decided: ``states[d]`` has the neurons that fit those decisions, and
    ``left[d]`` changes are still to be made. ``states[0]`` must have every bit set. How far a walk gets in
    one call depends on its own probe alone.
    """
    allowed, states, left = scratch
    clusters, count = len(bounds) - 1, 0
    for probe in which:
        symbols, choices, depth = probes.symbols[probe], walks.choices[probe], walks.depth[probe]
        activate(bounds, probes, probe, allowed)
        left[0], full = walks.changes[probe], count + _AT_ONCE
        for c in range(depth):
            _narrow(rows, bounds, allowed, states, c, symbols[c], choices[c] == _CHANGED)
            left[c + 1] = left[c] - (choices[c] == _CHANGED)
        steps = 3 * clusters + _SLICE_WORDS // (len(allowed) + clusters)
        while depth >= 0 and count < full and steps > 0:
            steps -= 1
            if depth == clusters:
                for c in range(clusters):
                    derived[count, c] = ERASED if choices[c] == _CHANGED else symbols[c]
                owners[count] = probe
                count += 1
                depth -= 1
                continue
            choices[depth] += 1
            changed = choices[depth] == _CHANGED
            if choices[depth] > _CHANGED or (changed and (symbols[depth] == ERASED or left[depth] == 0)):
                choices[depth] = _UNTRIED
                depth -= 1
            elif changed and walks.nodes[probe] >= limit:
                depth = _OUT_OF_NODES
            else:
                walks.nodes[probe] += changed
                left[depth + 1] = left[depth] - changed
                _narrow(rows, bounds, allowed, states, depth, symbols[depth], changed)
                depth += _is_viable(bounds, allowed, states[depth + 1], depth + 1, left[depth + 1])
        walks.depth[probe] = depth
    return count


class _Correction:
    """The search for one chunk, in rounds. Each takes a few derived probes of every unfinished probe."""

    def __init__(self, search: Method, chunk: Chunk) -> None:
        self.search, self.chunk, self.answers = search, chunk, chunk.answers
        count, clusters = chunk.probes.symbols.shape
        words = chunk.network.rows.shape[1]
        self.node_limit = most_nodes(chunk.node_limit)
        self.walks = _Walks.start(chunk.answers.nodes, clusters)
        states = np.full((clusters + 1, words), ~np.uint64(0))
        self.scratch = _PatternScratch(np.empty(words, np.uint64), states, np.empty(clusters + 1, np.int64))
        self.seconds_left = np.full(count, np.inf if chunk.time_limit is None else chunk.time_limit)
        self.cliques = np.zeros(count, np.int64)  # a lower bound

    def run(self, errors: int, any_will_do: bool) -> None:
        walks, status = self.walks, self.answers.status
        most = np.minimum((self.chunk.probes.symbols != ERASED).sum(axis=1), errors)
        live = np.arange(len(status))
        while len(live) and not self.chunk.cancelled.is_set():
            self._round(live)
            status[live[walks.depth[live] == _OUT_OF_NODES]] = NODE_LIMIT
            ended, found = walks.depth[live] == _ENDED, self.cliques[live] > 0
            stopped = np.isin(status[live], (NODE_LIMIT, TIME_LIMIT))
            solved = found & (any_will_do | ended & ~stopped)
            status[live[solved]] = SOLVED
            live = live[~(solved | stopped | ended & (walks.changes[live] == most[live]))]
            late = self.seconds_left[live] <= 0
            status[live[late]] = TIME_LIMIT
            live = live[~late]
            again = live[walks.depth[live] == _ENDED]
            walks.changes[again] += 1
            walks.depth[again] = 0
        self.answers.ambiguous[np.isin(status, (NODE_LIMIT, TIME_LIMIT)) | (walks.depth != _ENDED)] = -1
        self.answers.ambiguous[self.cliques > 1] = 1

    def _round(self, live: Indices) -> None:
        network, nodes, started = self.chunk.network, self.answers.nodes, clock()
        derived = np.empty((len(live) * _AT_ONCE, len(network.sizes)), np.int64)
        owners, before = np.empty(len(derived), np.int64), nodes[live]
        count = _derive(
            network.rows,
            network.bounds,
            self.chunk.probes,
            live,
            self.walks,
            self.node_limit,
            self.scratch,
            derived,
            owners,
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
