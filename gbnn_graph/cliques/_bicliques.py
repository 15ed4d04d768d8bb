"""The maximal bicliques of a bipartite graph, or the maximal blocks of a Boolean table."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import Progress, Vertices, prepare
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.protocol import Request
from gbnn_graph._runtime.tasks import QUESTIONS
from gbnn_graph._support.checks import whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph, as_partite
from gbnn_graph.graph.internal import (
    Labels,
    Partition,
    Parts,
    adjacency_of,
    assemble,
    assemble_partite,
    columns_of,
    converted,
    from_pairs,
    has_parts,
    is_instance,
    labels_of,
    partition_of,
    with_parts,
)


def _is_table(G: Any) -> bool:
    is_sparse = "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(G)
    return is_sparse or isinstance(G, np.ndarray) or is_instance(G, "pandas", "DataFrame")


def _of_table(table: Any) -> PartiteGraph:
    """The graph whose vertices are ``("row", label)`` and ``("column", label)``."""
    if len(table.shape) != 2:
        raise InputError(f"a table must have rows and columns, not the shape {table.shape}")
    names: list[Sequence[Any]] = [range(length) for length in table.shape]
    if is_instance(table, "pandas", "DataFrame"):
        names = [table.index.tolist(), table.columns.tolist()]
        for name, dtype in table.infer_objects().dtypes.items():
            if dtype.kind not in "biuf":
                raise InputError(f"column {name!r} of the table holds {dtype}, not Booleans or numbers")
        table = table.to_numpy(np.float64, na_value=np.nan)
    if table.dtype.kind not in "biuf":
        raise InputError(f"a table must hold Booleans or numbers, not {table.dtype}")
    for row, column in zip(*(table != table).nonzero(), strict=True):
        raise InputError(
            f"entry ({names[0][row]!r}, {names[1][column]!r}) of the table is NaN; write 0 for no"
        )
    labels = Labels.checked([*(("row", name) for name in names[0]), *(("column", name) for name in names[1])])
    rows, columns = (table != 0).nonzero()
    adjacency = from_pairs(len(labels.items), rows, columns + len(names[0]))
    return assemble_partite(labels, adjacency, {}, Partition.of_sizes(("row", "column"), table.shape))


def _with_two_parts(G: Any, parts: Parts) -> PartiteGraph:
    graph = converted(G, [parts] if isinstance(parts, str) else None)
    if parts is None and not isinstance(graph, PartiteGraph) and "bipartite" in columns_of(graph):
        parts = "bipartite"
    if parts is None and not has_parts(graph):
        from gbnn_graph._search.components import two_sides

        sides = two_sides(adjacency_of(graph).sparse(), Budget(Request()))
        if sides is None:
            raise InputError("the graph is not bipartite: it has a cycle of odd length")
        graph = with_parts(graph, Partition.of_numbers((0, 1), sides))
    partite = as_partite(graph, parts)
    if len(partite.part_names) > 2:
        raise InputError(f"a biclique lies across two parts, and the graph has {len(partite.part_names):,}")
    return partite


def _two_sizes(min_sizes: Any) -> tuple[int, int]:
    try:
        first, second = min_sizes
    except (TypeError, ValueError):
        raise InputError(f"min_sizes must be two numbers, one for each side, not {min_sizes!r}") from None
    return whole_number("each of min_sizes", first, 1), whole_number("each of min_sizes", second, 1)


def maximal_bicliques(
    G: Any,
    parts: Parts = None,
    *,
    min_sizes: tuple[int, int] = (1, 1),
    containing: Vertices = (),
    excluding: Vertices = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> Iterator[tuple[tuple[Any, ...], tuple[Any, ...]]]:
    """Yield each biclique that no vertex can join, once, searching only as far as is asked.

    A biclique has some vertices from each side of a bipartite graph, and every edge between them. In a table
    it is a block of rows and columns whose entries are all true.

    Parameters
    ----------
    G : bipartite graph, or table
        A NumPy or SciPy matrix or a DataFrame is a table of rows by columns, even if it is square, unless
        `parts` is given. Any entry but zero is true.
    parts : optional
        The two sides, as for `as_partite`. The default is the graph's own parts, or the attribute
        ``bipartite`` or ``subset``. Without any, the first vertex of each component is on the first side.
    min_sizes : pair of int
        Yield only those with at least so many vertices on the first side and on the second, each 1 or more.
    containing, excluding, time_limit, node_limit, threads, progress
        As for `maximal_cliques`. In a table, name a vertex as ``("row", label)`` or ``("column", label)``.

    Returns
    -------
    iterator of pairs of tuples
        The vertices of each side, in vertex order. For a table they are its rows and its columns: labels of
        a DataFrame, and otherwise numbers from 0.

    Raises
    ------
    InputError
        If the graph is not bipartite.
    LimitReached
        From the iterator, after the bicliques that were found in time.

    References
    ----------
    .. [1] T. Uno, M. Kiyomi and H. Arimura, "LCM ver. 2: efficient mining algorithms for
       frequent/closed/maximal itemsets", 2004.

    Examples
    --------
    >>> bought = np.array([[1, 1, 0], [1, 1, 1]], bool)
    >>> sorted(maximal_bicliques(bought))
    [((0, 1), (0, 1)), ((1,), (0, 1, 2))]
    """
    from gbnn_graph._search.maximal.sets import BicliqueRequest

    is_table, min_sizes = parts is None and _is_table(G), _two_sizes(min_sizes)
    call = prepare(
        _of_table(G) if is_table else _with_two_parts(G, parts),
        None,
        QUESTIONS["iterate-bicliques"],
        "auto",
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    graph: Any = call.graph
    if call.request.excluding:  # They are still there only if they contradict `containing`.
        return iter(())
    options: dict[str, Any] = {field.name: getattr(call.request, field.name) for field in fields(Request)} | {
        "containing": ()
    }
    request = BicliqueRequest(
        **options, sides=partition_of(graph).part, min_sizes=min_sizes, holding=call.request.containing
    )
    labels = Labels([label for _, label in graph]) if is_table else labels_of(graph)
    plain: Graph = assemble(labels, adjacency_of(graph), {})  # whose answers come in vertex order
    return dispatch.iterate(*call._replace(graph=plain, request=request))
