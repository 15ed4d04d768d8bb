"""What a run is asked to do, checked before any of it starts."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from gbnn_graph._calls.checked import require_support
from gbnn_graph._support.checks import unknown, whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph.internal import check_matrix
from gbnn_graph.solvers import Request, Solver, available_solvers
from gbnn_graph.solvers.internal import resolve
from gbnn_graph.theory.internal import known_and_erased

NODE_LIMIT = 10_000_000
QUICK_PROBES = 500
SIZES = ("scenario", "clusters", "size", "stored", "erased")  # the options that change a scenario
_LEAST = {"probes": 1, "clusters": 2, "size": 2, "stored": 1, "erased": 1}
_MOST = {"probes": 100_000, "clusters": 256, "size": 131_072, "stored": 100_000_000, "erased": 255}


class Scenario(NamedTuple):
    clusters: int
    size: int
    stored: int
    erased: int

    @property
    def name(self) -> str:
        """The paper's name, or the four numbers."""
        for name, scenario in SCENARIOS.items():
            if scenario == self:
                return name
        return "{}x{}-{}-{}".format(*self)

    def __str__(self) -> str:
        return "{:,} clusters of {:,} neurons, {:,} messages, {} erased".format(*self)


SCENARIOS = {
    "small": Scenario(8, 128, 5_000, 6),
    "large": Scenario(16, 256, 40_000, 12),
    "crowded": Scenario(16, 256, 50_000, 12),
}


class Settings(NamedTuple):
    quick: bool
    seed: int
    scenario: Scenario | None
    sizes: dict[str, int]  # those of the probes and of a scenario's four numbers that were given
    solvers: dict[str, str | Solver] | None  # by label; None for all that are installed
    gamma: float
    node_limit: int | str | None

    def probes(self, usual: int) -> int:
        return self.sizes.get("probes", QUICK_PROBES if self.quick else usual)

    def vary(self, usual: Scenario) -> Scenario:
        """Apply the options. What is not given keeps the share that is erased, and the density."""
        base, given = self.scenario or usual, self.sizes
        clusters, size = given.get("clusters", base.clusters), given.get("size", base.size)
        stored = given.get("stored", max(1, base.stored * size**2 // base.size**2))
        erased = given.get("erased", max(1, base.erased * clusters // base.clusters))
        known_and_erased(clusters, erased)
        check_matrix(clusters * size, "a memory", "neurons")
        return Scenario(clusters, size, checked_size("stored", stored), erased)

    def scenarios(self, *usual: str) -> list[Scenario]:
        return list(dict.fromkeys(self.vary(SCENARIOS[name]) for name in usual))

    def chosen_solvers(self) -> dict[str, str | Solver]:
        return self.solvers or {name: name for name in available_solvers()}

    def options(self) -> dict[str, str]:
        """The choices that make this other than the paper's full run, the seed aside, each with its words."""
        given = {"scenario": self.scenario and self.scenario.name, **self.sizes}
        words = {
            "quick": "quick" * self.quick,
            **{name: f"{name} {value}" for name, value in given.items() if value},
            "gamma": f"gamma {self.gamma:g}" * (self.gamma != 1),
            "node_limit": f"node limit {self.node_limit}" * (self.node_limit not in (NODE_LIMIT, "auto")),
            "solvers": "chosen solvers" * bool(self.solvers),
        }
        return {name: text for name, text in words.items() if text}


def checked_size(name: str, value: object) -> int:
    count = whole_number(name, value, _LEAST[name])
    if count > _MOST[name]:
        raise InputError(f"{name} would be {count:,}, past the experiments' limit of {_MOST[name]:,}")
    return count


def listed(name: str, value: Any) -> list[Any]:
    """One choice or several, as a list."""
    if isinstance(value, str) or hasattr(value, "solve"):
        return [value]
    if not isinstance(value, Iterable) or isinstance(value, Mapping):
        raise InputError(f"{name} must be a name or a list of them, not {value!r}")
    return list(value)


def named_scenario(name: object) -> Scenario | None:
    if name is not None and not (isinstance(name, str) and name in SCENARIOS):
        raise unknown("scenario", name, SCENARIOS)
    return None if name is None else SCENARIOS[name]


def label_of(method: Any) -> str:
    """A rule has its name. Another object has its repr, if its class has one, since two may share a name."""
    named = hasattr(method, "steps") or type(method).__repr__ is object.__repr__
    return str(getattr(method, "name", method)) if named or isinstance(method, str) else repr(method)


def labelled_solvers(solvers: Any) -> dict[str, str | Solver] | None:
    labelled: dict[str, str | Solver] = {}
    for given in [] if solvers is None else listed("solvers", solvers):
        solver = resolve(given)
        require_support(solver, Request())
        label = str(solver.name) if isinstance(given, str) else label_of(solver)
        if labelled.setdefault(label, given) != given or label == "likeliest":
            raise InputError(f"two of the methods are called {label!r}; give each solver its own name")
    return labelled or None
