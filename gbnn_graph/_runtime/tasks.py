"""The questions that a solver can be asked. What the library needs to know of a task is in its row."""

from typing import NamedTuple

from gbnn_graph._runtime.protocol import Request


class Task(NamedTuple):
    """One question."""

    name: str
    doing: str  # completes the message "the solver cannot ..."
    kind: str = "clique"  # what it is about: "clique", "independent set", "vertex cover" or "partition"
    across_parts: bool = False  # it is about cliques with one vertex from every part, so it needs parts
    maximal: bool = False  # it is about cliques that no vertex can join
    counts: bool = False  # its answer is a number of cliques, where the others give one set of vertices
    optimises: bool = False  # it is about the best set by size or weight, so a limit leaves a best so far
    takes_size: bool = False  # it can be asked about the cliques of one size, in which parts play no role
    weighted_as: str | None = None  # the task that it becomes when weights are given
    default_weight: str | None = None  # the attribute that it reads if it cannot do without weights
    stand_in: str | None = None  # a task whose answer settles this one, for a solver that has only that

    @property
    def minimises(self) -> bool:
        """Whether less is better."""
        return self.kind in ("vertex cover", "partition")


def _by_name(*tasks: Task) -> dict[str, Task]:
    return {task.name: task for task in tasks}


TASKS = _by_name(
    Task(
        "first",
        "find a clique across the parts",
        across_parts=True,
        takes_size=True,
        weighted_as="heaviest",
        stand_in="maximum",
    ),
    Task("count", "count cliques", across_parts=True, counts=True, takes_size=True),
    Task(
        "heaviest",
        "find the heaviest clique across the parts",
        across_parts=True,
        optimises=True,
        default_weight="weight",
    ),
    Task("maximum", "find a maximum clique", optimises=True),
    Task("maximal", "count maximal cliques", maximal=True, counts=True, takes_size=True),
    Task("independent-set", "find a maximum independent set", "independent set", optimises=True),
    Task(
        "vertex-cover",
        "find a minimum vertex cover",
        "vertex cover",
        optimises=True,
        stand_in="independent-set",
    ),
)

#: What the command and a race can ask: the tasks of `solve`, and two that divide all the vertices.
COMMAND_TASKS = TASKS | _by_name(
    Task("coloring", "find a minimum colouring", "partition", optimises=True),
    Task("clique-cover", "find a minimum clique cover", "partition", optimises=True),
)

#: Those, and the questions that only a plain function asks. A listing counts what it yields.
QUESTIONS = COMMAND_TASKS | _by_name(
    Task("iterate", "list cliques", across_parts=True, counts=True, takes_size=True),
    Task("iterate-maximal", "list maximal cliques", maximal=True, counts=True),
    Task("iterate-maximum", "list maximum cliques", counts=True, optimises=True),
    Task(
        "iterate-independent", "list maximal independent sets", "independent set", maximal=True, counts=True
    ),
    Task("iterate-bicliques", "list maximal bicliques", maximal=True, counts=True),
    Task("count-by-size", "count the cliques of every size", counts=True),
)


def of_one_size(task: Task) -> Task:
    """The same question about the cliques of a given size."""
    return task._replace(across_parts=False, weighted_as=None, stand_in=None)


def task_of(request: Request) -> Task:
    """The row that describes a request."""
    task = QUESTIONS[request.task]
    return task if request.size is None else of_one_size(task)


def default_task(has_parts: bool) -> str:
    """What to ask of a graph when the user does not say."""
    return "first" if has_parts else "maximum"
