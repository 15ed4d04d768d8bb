"""The networkx backend ``gbnn``. networkx calls it; a program writes ``nx.find_cliques(G, backend="gbnn")``.

networkx looks its functions up by name in this module. They keep its conventions rather than ours: its
signatures, lists and sets, exceptions, and reading of self-loops. docs/networkx.md is the manual.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import networkx as nx

from gbnn_graph.backend import _approximate, _exact
from gbnn_graph.backend._graphs import as_networkx
from gbnn_graph.graph import Graph

__all__: list[str] = []

_FUNCTIONS = {name: getattr(module, name) for module in (_exact, _approximate) for name in module.__all__}
_QUICK_IN_NETWORKX = ("large_clique_size", "min_weighted_vertex_cover")
_LEAST_SIZE = 400  # vertices and edges together; on less, networkx is done before our set-up is


def convert_from_nx(G: Any, *unused: Any, **options: Any) -> Any:
    """Hand a networkx graph on as it is. Each function converts what it needs of it.

    networkx would keep a converted graph for the next call, and cannot tell when that has gone stale: after
    ``G.nodes[v]["weight"] = 5``, say, or after any change to the graph under a view.
    """
    return G


def convert_to_nx(result: Any, **options: Any) -> Any:
    """Copy one of our graphs into networkx, and leave anything else as it is."""
    return result.to_networkx() if isinstance(result, Graph) else result


def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool:
    """Whether the function is one of ours, or is called on one of our graphs."""
    return name in _FUNCTIONS or any(isinstance(value, Graph) for value in (*args, *kwargs.values()))


def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    """True, or the reason to leave the call to networkx. It is not asked after ``backend="gbnn"``."""
    G = args[0] if args else kwargs["G"]
    cliques = args[2] if len(args) > 2 else kwargs.get("cliques")  # no function has another third argument
    if cliques is not None:
        return "the cliques are given, so there is nothing to search for"
    if name in _QUICK_IN_NETWORKX:
        return "networkx's heuristic is far quicker than an exact search"
    if len(G) < _LEAST_SIZE and len(G) + G.number_of_edges() < _LEAST_SIZE:
        return "the graph is too small to gain"
    return True


def on_start_tests(items: Any) -> None:
    """Let networkx's tests build their graphs with the functions that this backend does not have."""
    nx.config.fallback_to_nx = True


def _call_ours(function: Callable[..., Any], G: Any, *args: Any, **kwargs: Any) -> Any:
    """Drop networkx's note that the graph was converted, of which it would warn in the next call."""
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("gbnn", None)
    return function(G, *args, **kwargs)


def _call_on_views(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    options = {key: as_networkx(value) for key, value in kwargs.items()}
    return function(*map(as_networkx, args), **options, backend="networkx")


def __getattr__(name: str) -> Callable[..., Any]:
    """One of our functions; or any other of networkx's, which then sees our graphs through a view.

    networkx sends every call on one of our graphs here, and would refuse those that it does not find. A
    function that changes its graph is not offered, since ours are immutable.
    """
    if name in _FUNCTIONS:
        globals()[name] = partial(_call_ours, _FUNCTIONS[name])
        return globals()[name]
    theirs = getattr(nx.utils.backends, "_registered_algorithms", {}).get(name)
    if theirs is None or theirs.mutates_input is True:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return partial(_call_on_views, theirs)
