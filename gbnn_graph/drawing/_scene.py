"""What a picture shows: which vertices, in which groups, and the role of each."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from enum import Enum, auto
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._support.checks import plural
from gbnn_graph.cliques import solve
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import adjacency_of, in_fixed_order, labels_of, partition_of
from gbnn_graph.memory import GBNN, TableMemory
from gbnn_graph.memory.internal import message_neurons, probe_state
from gbnn_graph.solvers import Status


class Role(Enum):
    CLIQUE = auto()
    RIVAL = auto()  # active, and in another clique
    BOGUS = auto()
    UNDECIDED = auto()  # active; the search for a clique through it reached the limit
    ACTIVE = auto()  # in a state that the caller gave, and not judged
    INACTIVE = auto()
    PLAIN = auto()


class Dot(NamedTuple):
    label: str
    role: Role
    given: bool = False  # by the probe


class Group(NamedTuple):
    name: Hashable
    dots: list[Dot]
    hidden: int  # how many more it has, for which there is no room


class Community(NamedTuple):
    """One of several sets of vertices that are marked together, and may overlap."""

    name: str
    members: Flags  # for each dot
    size: int  # with the vertices that are not drawn


class Scene(NamedTuple):
    groups: list[Group]
    noun: str  # for a group; empty in a graph without parts, whose one group is not shown as such
    edges: tuple[Indices, Indices]  # among the dots, numbered group by group
    caption: list[str]
    at_limit: bool
    communities: Sequence[Community] = ()


class _Choice(NamedTuple):
    """The vertices to draw, as indices for each group. The last groups are left out if room is short."""

    members: list[Indices]
    sizes: list[int]  # of the same groups, with the vertices that are not drawn

    @property
    def vertices(self) -> Indices:
        return np.concatenate([np.empty(0, np.int64), *self.members])


def _flags_of(graph: Graph, vertices: Iterable[Hashable]) -> Flags:
    flags = np.zeros(len(graph), np.bool_)
    flags[labels_of(graph).indices(list(vertices))] = True
    return flags


def _choose(graph: Graph, first: Flags, most: int) -> _Choice:
    """At most `most` vertices, shared evenly among the parts.

    Those marked `first` are preferred, then those with the most neighbours among them, then the busiest.
    """
    groups: Sequence[Indices] = [np.arange(len(graph))]
    if isinstance(graph, PartiteGraph):
        partition = partition_of(graph)
        groups = np.split(partition.members, partition.bounds[1:-1])[: min(most, len(partition.names))]
    sizes = np.array([len(group) for group in groups], np.int64)
    share = max(each for each in range(1, most + 1) if np.minimum(sizes, each).sum() <= most)
    ties, degrees = np.zeros(len(graph), np.int64), adjacency_of(graph).degrees()
    for v in np.flatnonzero(first).tolist():
        ties[adjacency_of(graph).neighbors(v)] += 1
    best = (np.lexsort((-degrees[group], -ties[group], ~first[group]))[:share] for group in groups)
    return _Choice([group[np.sort(at)] for group, at in zip(groups, best, strict=True)], sizes.tolist())


def _compose(
    graph: Graph, choice: _Choice, dots: Sequence[Dot], noun: str, caption: list[str], at_limit: bool
) -> Scene:
    """The scene with a dot for each of ``choice.vertices``."""
    names = graph.part_names if isinstance(graph, PartiteGraph) else [None]
    remaining = iter(dots)
    groups = [
        Group(name, [next(remaining) for _ in members], size - len(members))
        for name, members, size in zip(names, choice.members, choice.sizes, strict=False)
    ]
    if len(groups) < len(names):
        caption = [*caption, f"Only the first {len(groups):,} of the {len(names):,} {noun}s are drawn."]
    return Scene(groups, noun, adjacency_of(graph).induced(choice.vertices).pairs(), caption, at_limit)


# The scene of a graph, with a clique that is given or found.


def _checked_clique(graph: Graph, vertices: Any) -> tuple[Any, ...]:
    clique = tuple(labels_of(graph).at(labels_of(graph).indices(in_fixed_order(vertices, "clique"))))
    for u, v in combinations(clique, 2):
        if not graph.has_edge(u, v):
            raise InputError(f"that is not a clique: {u!r} and {v!r} are not joined")
    return clique


def _searched(graph: Graph, node_limit: int | None) -> tuple[tuple[Any, ...], str, bool]:
    """A clique, what to say of it, and whether the search reached its limit."""
    partite = isinstance(graph, PartiteGraph)
    result = solve(graph, task="first" if partite else "maximum", node_limit=node_limit)
    clique, stopped = result.clique or (), result.status is Status.NODE_LIMIT
    size = plural(len(clique), "vertex", "vertices")
    if stopped:
        said = "The search reached its limit" + (f"; its best clique has {size}." if clique else ".")
    elif partite:
        said = f"{'This' if clique else 'No'} clique has a vertex in every part."
    else:
        said = f"A maximum clique has {size}."
    return clique, said, stopped


def _spread(vertices: Indices, inside: Flags) -> Indices:
    """The same vertices, with the clique's at even distances, so that it shows as a polygon."""
    places = np.empty(len(vertices))
    for kind in (inside, ~inside):
        places[kind] = np.linspace(0, 1, kind.sum(), endpoint=False)
    return vertices[np.lexsort((~inside, places))]


def _counts(graph: Graph) -> str:
    counts = [plural(len(graph), "vertex", "vertices"), plural(graph.number_of_edges(), "edge")]
    if isinstance(graph, PartiteGraph):
        counts.insert(0, plural(len(graph.part_names), "part"))
    return ", ".join(counts) + "."


def graph_scene(graph: Graph, clique: Any, most: int, node_limit: int | None) -> Scene:
    caption, stopped = [_counts(graph)], False
    if clique is True:
        clique, said, stopped = _searched(graph, node_limit)
        caption[0] += f" {said}"
    else:
        clique = () if clique is False else _checked_clique(graph, clique)
    chosen = _flags_of(graph, clique)
    choice = _choose(graph, chosen, most)
    if not isinstance(graph, PartiteGraph):
        choice.members[0] = _spread(choice.vertices, chosen[choice.vertices])
    drawn = choice.vertices
    if len(drawn) < len(graph):
        rule = "the clique and those most joined to it" if clique else "those with the most edges"
        caption.append(f"Drawn: {plural(len(drawn), 'vertex', 'vertices')}, {rule}.")
    pairs = zip(labels_of(graph).at(drawn), chosen[drawn].tolist(), strict=True)
    dots = [Dot(str(label), Role.CLIQUE if inside else Role.PLAIN) for label, inside in pairs]
    return _compose(graph, choice, dots, "part" if isinstance(graph, PartiteGraph) else "", caption, stopped)


# The scene of a graph with several cliques or communities.

_MOST_COMMUNITIES = 60


def _named_sets(graph: Graph, cliques: Any) -> list[tuple[str, Indices]]:
    """Each set's name, which is empty unless a mapping gives one, and its vertices."""
    if isinstance(cliques, str) or not isinstance(cliques, Iterable):
        raise InputError(f"cliques must be a list of collections of vertices, not {cliques!r}")
    named, sets = isinstance(cliques, Mapping), []
    for key, vertices in cliques.items() if isinstance(cliques, Mapping) else enumerate(cliques):
        if isinstance(vertices, str) or not isinstance(vertices, Iterable):
            raise InputError(
                f"cliques[{key!r}] must be a collection of vertices, not {vertices!r}; "
                "one clique goes in clique="
            )
        try:
            sets.append((str(key) * named, np.unique(labels_of(graph).indices(list(vertices)))))
        except InputError as error:
            raise InputError(f"cliques[{key!r}]: {error}") from None
        if len(sets) > _MOST_COMMUNITIES:  # one more than is drawn shows that some are left out
            break
    return sets


def _in_runs(members: Flags) -> Indices:
    """An order of the columns, which are vertices, in which each row's set falls into few unbroken runs.

    Vertices in the same sets stay together, and each such group is followed by the one most like it.
    """
    kinds, kind_of = np.unique(members.T, axis=0, return_inverse=True)
    left = [kind for kind in reversed(range(len(kinds))) if kinds[kind].any()]
    places, last = np.full(len(kinds), len(kinds)), np.zeros(len(members), np.bool_)
    for place in range(len(left)):
        likeness = 2 * (kinds[left] & last).sum(axis=1) - (kinds[left] ^ last).sum(axis=1)
        kind = left.pop(int(likeness.argmax()))
        places[kind], last = place, kinds[kind]
    return np.argsort(places[kind_of.ravel()], kind="stable")


def communities_scene(graph: Graph, cliques: Any, most: int) -> Scene:
    sets = _named_sets(graph, cliques)
    left_out, sets = len(sets) > _MOST_COMMUNITIES, sets[:_MOST_COMMUNITIES]
    members = np.zeros((len(sets), len(graph)), np.bool_)
    for row, (_, vertices) in zip(members, sets, strict=True):
        row[vertices] = True
    choice = _choose(graph, members.sum(axis=0) > 0, most)
    if sets and len(graph):
        choice.members[:] = [some[_in_runs(members[:, some])] for some in choice.members]
    drawn, shared = choice.vertices, int((members.sum(axis=0) > 1).sum())
    marked = f"The first {len(sets)} sets are marked" if left_out else f"Marked: {plural(len(sets), 'set')}"
    caption = [f"{_counts(graph)} {marked}, with {plural(shared, 'vertex', 'vertices')} in more than one."]
    if len(drawn) < len(graph):
        caption.append(f"Drawn: {plural(len(drawn), 'vertex', 'vertices')}, those in the sets first.")
    dots = [Dot(str(label), Role.PLAIN) for label in labels_of(graph).at(drawn)]
    scene = _compose(graph, choice, dots, "part" if isinstance(graph, PartiteGraph) else "", caption, False)
    pairs = zip(sets, members[:, drawn], strict=True)
    return scene._replace(communities=[Community(name, row, len(own)) for (name, own), row in pairs])


# The scene of a memory, at rest or where sum-of-max stops for a probe.


_Memory = GBNN | TableMemory
_Neuron = tuple[Hashable, Hashable]  # as in the memory's graph

_WHOLE = 64  # neurons. Up to here the inactive ones are drawn too.


def _checked_message(memory: _Memory, message: Any) -> tuple[_Neuron, ...]:
    if message not in memory:
        raise InputError(f"clique must be a message of the memory, and {message!r} is not one")
    return _checked_clique(memory.graph, message_neurons(memory, message))


def _roles(active: PartiteGraph, wanted: Iterable[_Neuron], nodes: int | None) -> dict[_Neuron, Role]:
    """Whether each wanted neuron lies in an active clique. All the searches share the `nodes`."""
    roles: dict[_Neuron, Role] = {}
    for neuron in wanted:
        if neuron in roles:
            continue
        result = solve(active, containing=[neuron], node_limit=nodes)
        roles[neuron] = Role.BOGUS if result.status is Status.NONE else Role.UNDECIDED
        roles.update(dict.fromkeys(result.clique or (), Role.RIVAL))
        nodes = None if nodes is None else max(0, nodes - (result.nodes or 0))
    return roles


def _verdict(answer: Any, active: int) -> str:
    if getattr(answer, "unknown", ()):
        return f"Nothing fits: the symbol in the column {answer.unknown[0]} was never stored."
    if not active:
        return "Nothing fits: sum-of-max turns every neuron off."
    state = f"Sum-of-max leaves {plural(active, 'neuron')} active."
    if answer.status is Status.NONE:
        return f"{state} No clique fits."
    if answer.ambiguous:
        return f"{state} Several cliques fit, so the answer is ambiguous."
    if answer.ambiguous is None:
        return f"{state} The search reached its limit, so the answer is open."
    return f"{state} One clique fits."


def _symbol_text(neuron: _Neuron) -> str:
    return "(missing)" if neuron[1] is None else str(neuron[1])


def _dots(
    neurons: Sequence[_Neuron], roles: dict[_Neuron, Role], rest: Role, given: set[_Neuron]
) -> list[Dot]:
    return [Dot(_symbol_text(n), roles.get(n, rest), n in given) for n in neurons]


def _at_rest(memory: _Memory, clique: Sequence[_Neuron], most: int, caption: list[str]) -> Scene:
    graph = memory.graph
    choice = _choose(graph, _flags_of(graph, clique), most)
    neurons = labels_of(graph).at(choice.vertices)
    if len(neurons) < len(graph):
        rule = "the message and those most joined to it" if clique else "those with the most edges"
        caption.append(f"Drawn: {plural(len(neurons), 'neuron')}, {rule}.")
    dots = _dots(neurons, dict.fromkeys(clique, Role.CLIQUE), Role.PLAIN, set())
    return _compose(graph, choice, dots, "cluster", caption, False)


def memory_scene(memory: _Memory, probe: Any, clique: Any, most: int, node_limit: int | None) -> Scene:
    graph = memory.graph
    marked = () if isinstance(clique, bool) else _checked_message(memory, clique)
    caption = [
        f"{plural(len(memory.sizes), 'cluster')}, {plural(len(graph), 'neuron')}, "
        f"{plural(memory.stored, 'message')} stored."
    ]
    if probe is None:
        return _at_rest(memory, marked, most, caption)
    answer, (given, active) = memory.retrieve(probe, node_limit=node_limit), probe_state(memory, probe)
    if clique is True and answer.message is not None:
        marked = tuple(zip(graph.part_names, answer.message, strict=True))
    caption.append(_verdict(answer, len(active)))
    shown = graph if len(graph) <= min(most, _WHOLE) else graph.subgraph({*(active or given), *marked})
    choice = _choose(shown, _flags_of(shown, marked), most)
    neurons, live = labels_of(shown).at(choice.vertices), graph.subgraph(active)
    if len(neurons) < len(shown):
        rule = "the clique and those most joined to it" if marked else "those with the most edges"
        caption.append(f"Drawn: {plural(len(neurons), 'neuron')}, {rule}.")
    elif len(shown) < len(graph):
        caption.append(f"Only the {'active' if active else 'given'} neurons are drawn.")
    roles = _roles(live, (n for n in neurons if n in live and n not in marked), node_limit)
    roles.update(dict.fromkeys(marked, Role.CLIQUE))
    stopped = answer.status is Status.NODE_LIMIT or Role.UNDECIDED in roles.values()
    return _compose(
        shown, choice, _dots(neurons, roles, Role.INACTIVE, set(given)), "cluster", caption, stopped
    )


# The scene of a state that the caller gives, such as one step of a trace.


def state_scene(
    subject: Graph | GBNN | TableMemory, active: Any, probe: Any, clique: Any, most: int
) -> Scene:
    """Nothing is searched for. If the whole graph fits, every state of it has the same layout."""
    if isinstance(active, str) or not isinstance(active, Iterable) or getattr(active, "dtype", None) == "?":
        raise InputError("active must be a collection of vertices: for a memory, of (cluster, symbol) pairs")
    text: Callable[[Any], str]
    wanted = not isinstance(clique, bool)
    if isinstance(subject, Graph):
        graph, text, noun = subject, str, "part" if isinstance(subject, PartiteGraph) else ""
        given = []
        marked = _checked_clique(graph, clique) if wanted else ()
    else:
        graph, text, noun = subject.graph, _symbol_text, "cluster"
        given = [] if probe is None else probe_state(subject, probe)[0]
        marked = _checked_message(subject, clique) if wanted else ()
    on, inside, named = (_flags_of(graph, vertices) for vertices in (active, marked, given))
    choice = _choose(graph, on | inside, most)
    drawn = choice.vertices
    caption = [f"Active: {on.sum():,} of {len(graph):,} {'neurons' if noun == 'cluster' else 'vertices'}."]
    if len(drawn) < len(graph):
        caption.append(f"Drawn: {len(drawn):,}, the active ones first.")
    dots = [
        Dot(
            text(label), Role.CLIQUE if inside[v] else Role.ACTIVE if on[v] else Role.INACTIVE, bool(named[v])
        )
        for v, label in zip(drawn.tolist(), labels_of(graph).at(drawn), strict=True)
    ]
    return _compose(graph, choice, dots, noun, caption, False)
