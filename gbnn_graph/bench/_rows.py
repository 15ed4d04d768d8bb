"""One run of a race, as a row."""

from dataclasses import dataclass
from typing import NamedTuple

from gbnn_graph._runtime.tasks import COMMAND_TASKS, Task, of_one_size
from gbnn_graph._support.pickles import may_gain_fields
from gbnn_graph.solvers import Status

ANSWERED = ("solved", "none")
STATUSES = (*map(str, Status), "memory_limit", "crashed", "error", "wrong", "unsupported")


@may_gain_fields
@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    """One run of one solver on one instance: a line of ``results.csv``, where None is an empty cell.

    Attributes
    ----------
    instance, solver, task : str
    repeat : int
        From 1.
    status : str
        A `Status`, or "memory_limit", "crashed", "error" (an exception), "wrong" (the answer failed its
        check) or "unsupported".
    size, count, nodes : int or None
        At a limit, the best size and the counts so far, if the solver stopped by itself.
    solve_seconds, build_seconds : float or None
    samples : int
        A very short search is run several times, and the row is the one with the median time.
    clique : tuple of int or None
        Positions in the graph's vertex order, from 1, as in a DIMACS file. For the tasks "independent-set"
        and "vertex-cover", this and `size` are those of the set. For "coloring" and "clique-cover", this has
        the class of each vertex, from 1, and `size` is the number of classes.
    note : str
        What went wrong, or how the run was timed if that is unusual.
    vertices, edges, parts : int
        `parts` is None if the graph has none.
    time_limit, memory_limit, threads
        The settings. `threads_used` is 1 for a solver that does not take threads.
    workers, cpu, versions : str
        What else was running, and where.
    instance_hash, solver_hash : str
        These change with the graph and its weights, and with the solver's code and options.
    weight : int, float or None
        The answer's, in a weighted race.
    bound : int, float or None
        The size or weight than which the solver has proved that no answer is better.
    cpu_seconds : float or None
        The CPU time of building and searching together, over all threads and child processes.
    weighted : bool
        Whether the vertices, the edges or both have weights that count.
    wanted_size : int or None
        The `size` of `run`.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> (row,) = gg.bench.run({"path": gg.Graph("abc", ["bc"])}, ["networkx"]).rows
    >>> row.instance, row.status, row.clique
    ('path', 'solved', (2, 3))
    """

    instance: str
    solver: str
    task: str
    repeat: int
    status: str
    size: int | None = None
    count: int | None = None
    nodes: int | None = None
    solve_seconds: float | None = None
    build_seconds: float | None = None
    samples: int = 1
    clique: tuple[int, ...] | None = None
    note: str = ""
    vertices: int
    edges: int
    parts: int | None
    time_limit: float | None
    memory_limit: int | None
    threads: int
    threads_used: int = 1
    workers: str
    cpu: str = ""
    versions: str = ""
    instance_hash: str
    solver_hash: str
    weight: int | float | None = None
    bound: int | float | None = None
    cpu_seconds: float | None = None
    weighted: bool = False
    wanted_size: int | None = None


class Question(NamedTuple):
    """What a run asks of its graph. Only runs of the same question are ranked together."""

    task: str
    weighted: bool = False
    size: int | None = None

    @property
    def traits(self) -> Task:
        return COMMAND_TASKS[self.task] if self.size is None else of_one_size(COMMAND_TASKS[self.task])


class Packed(NamedTuple):
    """An instance's graph as it travels to a worker."""

    pickled: bytes  # on 0..n-1, with any weights as the attribute ``weight`` of its vertices or edges
    weights: tuple[str, ...]  # those that count: "weight", "edge_weight", both or neither


def question_of(row: Row) -> Question:
    return Question(row.task, row.weighted, row.wanted_size)


def printable(text: object) -> str:
    """Text with escapes for line breaks and all else that cannot be shown, so that a row is one line."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in str(text))
