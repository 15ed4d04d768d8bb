import io
import warnings

from hypothesis import strategies as st

import gbnn_graph as gg

SUFFIXES = {
    "dimacs": ".clq",
    "dimacs-binary": ".clq.b",
    "graphml": ".graphml",
    "gml": ".gml",
    "json": ".json",
    "edgelist": ".edgelist",
    "csv": ".csv",
    "tsv": ".tsv",
    "mtx": ".mtx",
    "metis": ".graph",
    "pajek": ".net",
    "pace": ".gr",
    "graph6": ".g6",
    "sparse6": ".s6",
}
READABLE = list(SUFFIXES)
RICH = ["graphml", "gml", "json"]
LISTS = ["edgelist", "csv", "tsv"]


def parse(text, **options):
    """Read text in which ' / ' is a line break."""
    data = text if isinstance(text, bytes) else text.replace(" / ", "\n").encode()
    return gg.read(io.BytesIO(data), **options)


def heard(text, name="", **options):
    """The graph and "", or None and the refusal. A reader never warns. `name` is that of the file."""
    file = io.BytesIO(text if isinstance(text, bytes) else text.replace(" / ", "\n").encode())
    file.name = name
    with warnings.catch_warnings(action="error"):
        try:
            return gg.read(file, **options), ""
        except gg.InputError as error:
            return None, str(error)


def quietly(text, name="", **options):
    """The graph of a file that is not refused."""
    graph, said = heard(text, name, **options)
    assert said == ""
    return graph


def written(graph, format):
    """The bytes, and the warning's text if there is one."""
    file = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gg.write(graph, file, format=format)
    assert [warning.category for warning in caught] in ([], [gg.LossWarning])
    return file.getvalue(), "".join(str(warning.message) for warning in caught)


def again(graph, format):
    """The graph as it comes back, with nothing lost."""
    data, loss = written(graph, format)
    assert loss == ""
    return quietly(data, format=format)


def shape(graph):
    return len(graph), [(graph.index(u), graph.index(v)) for u, v in graph.edges()]


def degrees(graph):
    return sorted(len(graph.neighbors(v)) for v in graph)


def edge_set(edges):
    return set(map(frozenset, edges))


def everything(graph):
    """All there is to a graph. As text, so that 1, 1.0 and True differ."""
    parts = (graph.parts, graph.part_names) if isinstance(graph, gg.PartiteGraph) else None
    attributes = {name: graph.attribute(name) for name in sorted(graph.attribute_names)}
    return repr((graph.vertices, graph.edges(), parts, {k: v for k, v in attributes.items() if v}))


AWKWARD = [
    *("1", "01", "-0", "1.0", "", " ", " a", "a b", "a_b", "#", "#a", "%", "a,b", "a;b", "{", "()", "[]"),
    *('"', "\\", 'a"; b -- c; "', '" ] node [ id 9', "a\ne 1 2", "\r", "\t", "\x00", "\x85", "\u2028"),
    *("&amp;", "<a/>", "]]>", "\ud800", "\ufeff", "source", "target", "é", "nan"),
]
texts = st.sampled_from(AWKWARD) | st.text(max_size=4)
scalars = texts | st.integers(-3, 12) | st.integers() | st.floats(allow_nan=False, allow_infinity=False)
labels = st.recursive(
    scalars | st.booleans(), lambda inner: st.lists(inner, max_size=3).map(tuple), max_leaves=4
)


@st.composite
def graphs(draw, label=labels, attributes=True):
    """With or without parts, which may be empty, interleaved and in any order."""
    vertices = draw(st.lists(label, max_size=8, unique=True))
    names = draw(st.lists(label, min_size=1, max_size=4, unique=True)) if draw(st.booleans()) else None
    part = {v: draw(st.integers(0, len(names) - 1)) if names else i for i, v in enumerate(vertices)}
    pairs = [(u, v) for u in vertices for v in vertices if part[u] < part[v]]
    columns = {}
    for name, values in (("weight", scalars.filter(lambda x: not isinstance(x, str))), ("note", texts)):
        if attributes and draw(st.booleans()):
            columns[name] = [draw(st.none() | values) for _ in vertices]
    graph = gg.Graph(vertices, [pair for pair in pairs if draw(st.booleans())], attributes=columns)
    if names is None:
        return graph
    mixed = draw(st.permutations(vertices))
    return gg.as_partite(graph, {name: [v for v in mixed if part[v] == p] for p, name in enumerate(names)})
