"""The scene of a memory, at rest or where sum-of-max stops for a probe."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from gbnn_graph._support.checks import plural
from gbnn_graph.cliques import solve
from gbnn_graph.drawing._of_graph import checked_clique
from gbnn_graph.drawing._scene import Dot, Role, Scene, choose, compose, flags_of
from gbnn_graph.errors import InputError
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import labels_of
from gbnn_graph.memory import GBNN, TableMemory
from gbnn_graph.memory.internal import message_neurons, probe_state
from gbnn_graph.solvers import Status

Memory = GBNN | TableMemory
Neuron = tuple[Hashable, Hashable]  # as in the memory's graph

_WHOLE = 64  # neurons. Up to here the inactive ones are drawn too.


def checked_message(memory: Memory, message: Any) -> tuple[Neuron, ...]:
    if message not in memory:
        raise InputError(f"clique must be a message of the memory, and {message!r} is not one")
    return checked_clique(memory.graph, message_neurons(memory, message))


def _roles(active: PartiteGraph, wanted: Iterable[Neuron], nodes: int | None) -> dict[Neuron, Role]:
    """Whether each wanted neuron lies in an active clique. All the searches share the `nodes`."""
    roles: dict[Neuron, Role] = {}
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


def symbol_text(neuron: Neuron) -> str:
    return "(missing)" if neuron[1] is None else str(neuron[1])


def _dots(neurons: Sequence[Neuron], roles: dict[Neuron, Role], rest: Role, given: set[Neuron]) -> list[Dot]:
    return [Dot(symbol_text(n), roles.get(n, rest), n in given) for n in neurons]


def _at_rest(memory: Memory, clique: Sequence[Neuron], most: int, caption: list[str]) -> Scene:
    graph = memory.graph
    choice = choose(graph, flags_of(graph, clique), most)
    neurons = labels_of(graph).at(choice.vertices)
    if len(neurons) < len(graph):
        rule = "the message and those most joined to it" if clique else "those with the most edges"
        caption.append(f"Drawn: {plural(len(neurons), 'neuron')}, {rule}.")
    dots = _dots(neurons, dict.fromkeys(clique, Role.CLIQUE), Role.PLAIN, set())
    return compose(graph, choice, dots, "cluster", caption, False)


def memory_scene(memory: Memory, probe: Any, clique: Any, most: int, node_limit: int | None) -> Scene:
    graph = memory.graph
    marked = () if isinstance(clique, bool) else checked_message(memory, clique)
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
    choice = choose(shown, flags_of(shown, marked), most)
    neurons, live = labels_of(shown).at(choice.vertices), graph.subgraph(active)
    if len(neurons) < len(shown):
        rule = "the clique and those most joined to it" if marked else "those with the most edges"
        caption.append(f"Drawn: {plural(len(neurons), 'neuron')}, {rule}.")
    elif len(shown) < len(graph):
        caption.append(f"Only the {'active' if active else 'given'} neurons are drawn.")
    roles = _roles(live, (n for n in neurons if n in live and n not in marked), node_limit)
    roles.update(dict.fromkeys(marked, Role.CLIQUE))
    stopped = answer.status is Status.NODE_LIMIT or Role.UNDECIDED in roles.values()
    return compose(
        shown, choice, _dots(neurons, roles, Role.INACTIVE, set(given)), "cluster", caption, stopped
    )
