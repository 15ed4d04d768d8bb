"""The pivoting search as a job for the driver: its slices, and how threads share it."""

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._kernels.bits import pack, unpack, words_for
from gbnn_graph._runtime.scheduler import SLICE, Job
from gbnn_graph._search.maximal.search import advance, begin
from gbnn_graph._search.maximal.setting import Setting
from gbnn_graph._search.maximal.state import (
    COUNT_ALL,
    LIST_MAXIMAL,
    LIST_OF_SIZE,
    Neighborhood,
    Output,
    Stack,
)
from gbnn_graph._search.maximum.bounds import new_colouring

_LISTED_AT_ONCE = 1 << 17  # the vertices of the cliques that one slice may list


def jobs_for(setting: Setting) -> list[Job]:
    """The whole search, as one job."""
    job = _Share(setting)
    if setting.whole is None:
        job.state["next_root"] = len(setting.names) - 1
    else:
        job.state["order"] = setting.inner
        begin(job.stack, setting.inner)
    return [job]


def _neighborhood(setting: Setting) -> Neighborhood:
    if setting.whole is not None:  # with no outer rows to swap, the jobs can share the matrix
        weights = setting.graph.weights if len(setting.graph.weights) else np.ones(setting.inner, np.int64)
        return Neighborhood(np.arange(setting.inner), weights, setting.whole, setting.whole[:0])
    vertices, weights = np.ones((2, setting.inner), np.int64)
    rows, marks = np.empty(setting.cells, np.uint64), np.zeros(len(setting.names), np.uint64)
    return Neighborhood(vertices, weights, rows, marks)


class _Share:
    """A job: the rest of one neighbourhood's tree, and then the roots from `next_root` down, `step` apart."""

    def __init__(self, setting: Setting) -> None:
        self.setting, goal, inner = setting, setting.wanted.goal, setting.inner
        self.near, self.stack = _neighborhood(setting), Stack.allocate(inner, setting.largest)
        self.state = state = self.stack.state[0]
        state["goal"], state["lightest"] = goal, setting.wanted.lightest
        state["least"], state["most"] = setting.least, setting.most
        state["root"], state["next_root"], state["step"], state["depth"] = -1, -1, 1, -1
        room = len(self.stack.nodes) + (_LISTED_AT_ONCE if goal in (LIST_MAXIMAL, LIST_OF_SIZE) else 0)
        vertices, sizes = np.empty(room, np.int32), np.empty(room, np.int64)
        self.output = Output(self._new_table(8), vertices, sizes, setting.numbers.copy())
        self.colouring = new_colouring(inner)

    def _new_table(self, rows: int) -> Indices:
        """Few leaves have many held vertices, so the table starts with few rows."""
        self.setting.tables.append(table := np.zeros((rows, self.setting.inner + 2), np.int64))
        return table

    def run(self, limit: int) -> tuple[int, list[Job]]:
        setting, state, output = self.setting, self.state, self.output
        state["nodes"], state["effort"], state["listed"], state["written"] = limit, SLICE, 0, 0
        advance(setting.graph, self.near, self.stack, output, self.colouring)
        nodes, depth = limit - int(state["nodes"]), state["depth"]
        if state["listed"]:
            setting.add_cliques(output.vertices[: state["written"]], output.sizes[: state["listed"]])
        if depth < 0 and state["next_root"] < 0:
            setting.add_numbers(output.numbers)
            return nodes, []
        held = self.stack.nodes["held"][depth] if depth >= 0 else 0
        if state["goal"] == COUNT_ALL and held + 2 >= len(output.leaves):
            self.output = output._replace(leaves=self._new_table(2 * len(output.leaves)))
        return nodes, [self]

    def split(self) -> Job | None:
        """Give away every other root or, if none is left, half the branches of the highest node with any."""
        state = self.state
        if state["next_root"] >= 0 and state["depth"] >= 0:
            other = _Share(self.setting)
            other.state["next_root"] = state["next_root"]
            state["next_root"] -= state["step"]
            other.state["step"] = state["step"] = min(2 * state["step"], len(self.setting.names))
            return other
        order, width = int(state["order"]), words_for(int(state["order"]))
        waiting = np.flatnonzero(self.stack.branches[: max(state["depth"], 0) * width])
        if len(waiting) == 0:  # the newest node does not count, since a slice ends before one is opened
            return None
        depth = waiting[0] // width
        other, here = self._copy(depth), slice(depth * width, (depth + 1) * width)
        kept = unpack(self.stack.branches[here], order)
        kept[np.flatnonzero(kept)[: (kept.sum() + 1) // 2]] = False
        self.stack.branches[here] = pack(kept)
        # The other job carries on as if the branches that stay here had been tried.
        for sets in other.stack.branches, other.stack.candidates, other.stack.tried:
            sets[here] ^= self.stack.branches[here]
        return other

    def _copy(self, depth: int) -> "_Share":
        """A job that stands at this one's node of that depth, and has no roots."""
        other, used = _Share(self.setting), (depth + 1) * words_for(self.state["order"])
        mine, its = self.stack, other.stack
        its.state[:], its.nodes[:] = mine.state, mine.nodes
        other.state["next_root"], other.state["depth"] = -1, depth
        its.candidates[:used], its.tried[:used] = mine.candidates[:used], mine.tried[:used]
        its.members[:used], its.branches[:used] = mine.members[:used], mine.branches[:used]
        if self.setting.whole is None:
            other.near.vertices[:], other.near.weights[:] = self.near.vertices, self.near.weights
            other.near.rows[:] = self.near.rows
        return other
