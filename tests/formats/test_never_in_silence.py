"""Random graphs as other tools and people write them: the same graph or a refusal.

A writer that drops isolated vertices, or numbers the vertices, is held only to what it wrote.
"""

import io
import json
import random
import warnings
from functools import cache, partial

import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg
from tests.formats.support import edge_set, heard, shape

NAMES = "ann bob cy di ed flo gus hal ida jo kim lee max ned oz pam quin roy sue tom uma vic wes xia".split()  # noqa: SIM905
LABELS = {
    "from 0": lambda v: v,
    "from 1": lambda v: v + 1,
    "scattered": lambda v: 100 + 7 * v,
    "words": NAMES.__getitem__,
    "codes": "n{}".format,
}
SEEDS = range(15)


def random_graph(seed):
    """Small, since there the readings are hardest to tell apart. It has at least three edges."""
    rng = random.Random(seed)
    order = rng.choice([3, 4, 4, 5, 6, 9, 24])
    graph = nx.gnm_random_graph(order, rng.randint(3, min(order * (order - 1) // 2, 3 * order)), seed=seed)
    weight = rng.choice([None, None, partial(rng.randint, 1, 9), lambda: round(rng.uniform(0.1, 5), 2)])
    if weight:
        nx.set_edge_attributes(graph, {edge: weight() for edge in graph.edges}, "weight")
    return nx.relabel_nodes(graph, list(LABELS.values())[seed % len(LABELS)])


def is_same(graph, source):
    has_edges = edge_set(graph.edges()) == edge_set(source.edges) and set(graph) <= set(source)
    is_numbered = set(graph) != set(source) and list(graph)[:1] in ([0], [1], ["n0"])
    by_position = edge_set(shape(gg.as_graph(source))[1])
    return (
        has_edges
        or (is_numbered and edge_set(shape(graph)[1]) == by_position)
        or edge_set(graph.edges()) == by_position
    )


def check(data, suffix, source, is_ordinary):
    for name in (f"g{suffix}", "g.txt"):
        graph, said = heard(data, name)
        assert said or is_same(graph, source), (name, data.decode())
        assert not (said and is_ordinary), (name, said, data.decode())


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def as_lines(generate):
    return lambda graph, path: path.write_text("\n".join(generate(graph)))


# For each writer: its suffix, and whether what it writes must read with no word.
NETWORKX = {
    "adjlist": (nx.write_adjlist, ".adjlist", False),
    "adjlist, commas": (partial(nx.write_adjlist, delimiter=","), ".csv", False),
    "adjlist, bare": (as_lines(nx.generate_adjlist), ".adjlist", False),
    "multiline": (nx.write_multiline_adjlist, ".adjlist", False),
    "edgelist": (nx.write_edgelist, ".edgelist", False),
    "edgelist, no data": (partial(nx.write_edgelist, data=False), ".edgelist", False),
    "edgelist, commas": (partial(nx.write_edgelist, delimiter=","), ".csv", False),
    "edgelist, tabs": (partial(nx.write_edgelist, delimiter="\t"), ".tsv", False),
    "weighted": (nx.write_weighted_edgelist, ".edgelist", False),
    "gexf": (nx.write_gexf, ".gexf", False),
    "gml": (nx.write_gml, ".gml", True),
    "graphml": (nx.write_graphml, ".graphml", True),
    "pajek": (nx.write_pajek, ".net", True),
    "graph6": (
        lambda graph, path: path.write_bytes(nx.to_graph6_bytes(nx.convert_node_labels_to_integers(graph))),
        ".g6",
        True,
    ),
    "sparse6": (
        lambda graph, path: path.write_bytes(nx.to_sparse6_bytes(nx.convert_node_labels_to_integers(graph))),
        ".s6",
        True,
    ),
    "latex": (as_lines(lambda graph: [nx.to_latex(graph, pos=dict.fromkeys(graph, (0, 0)))]), ".tex", False),
    "text": (as_lines(nx.generate_network_text), ".txt", False),
    "text, ascii": (as_lines(partial(nx.generate_network_text, ascii_only=True)), ".txt", False),
    "node-link": (as_json(partial(nx.node_link_data, edges="edges")), ".json", True),
    "links": (as_json(partial(nx.node_link_data, edges="links")), ".json", True),
    "adjacency": (as_json(nx.adjacency_data), ".json", False),
    "cytoscape": (as_json(nx.cytoscape_data), ".cyjs", False),
    "dict of lists": (as_json(nx.to_dict_of_lists), ".json", False),
    "savetxt": (lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)), ".dat", False),
}
IGRAPH = {
    "adjacency": ".adj",
    "dimacs": ".dimacs",
    "dot": ".dot",
    "edgelist": ".edgelist",
    "gml": ".gml",
    "graphml": ".graphml",
    "leda": ".gw",
    "lgl": ".lgl",
    "ncol": ".ncol",
    "pajek": ".net",
}


@pytest.mark.parametrize("writer", NETWORKX)
def test_what_networkx_writes(tmp_path, writer):
    write, suffix, is_ordinary = NETWORKX[writer]
    for seed in SEEDS:
        source = random_graph(seed)
        write(source, tmp_path / "g")
        check((tmp_path / "g").read_bytes(), suffix, source, is_ordinary)


@pytest.mark.parametrize("writer", IGRAPH)
def test_what_igraph_writes(tmp_path, writer):
    igraph = pytest.importorskip("igraph")
    for seed in SEEDS:
        source = random_graph(seed)
        theirs = igraph.Graph.from_networkx(source, vertex_attr_hashable="name")
        theirs.vs["name"] = list(map(str, source))
        flow = (0, 1, [1] * theirs.ecount()) if writer == "dimacs" else ()
        with warnings.catch_warnings(action="ignore"):
            getattr(theirs, f"write_{writer}")(str(tmp_path / "g"), *flow)
        check((tmp_path / "g").read_bytes(), IGRAPH[writer], source, writer in ("gml", "graphml", "pajek"))


@cache
def frames(pandas, seed):
    return list(tables_of(pandas, random_graph(seed), random.Random(seed)))


def tables_of(pandas, source, rng):
    """The graph as the tables that people make of it."""
    edges = nx.to_pandas_edgelist(source)
    yield edges
    for names in (("u", "v"), ("person1", "person2"), ("who", "whom")):
        yield edges.rename(columns=dict(zip(("source", "target"), names, strict=True)))
    named = edges.rename(columns={"source": "who", "target": "whom"})
    yield named[named.columns[::-1]]
    yield named.rename_axis("id")
    yield named.reset_index()
    yield named.set_axis(rng.sample(range(3 * len(named)), len(named)))
    yield pandas.DataFrame(list(source.edges))
    yield nx.to_pandas_adjacency(source)
    yield nx.to_pandas_adjacency(source, weight=None, dtype=int)


PANDAS = {
    "csv": (lambda frame: frame.to_csv(), ".csv"),
    "csv, no index": (lambda frame: frame.to_csv(index=False), ".csv"),
    "csv, no header": (lambda frame: frame.to_csv(header=False), ".csv"),
    "csv, bare": (lambda frame: frame.to_csv(header=False, index=False), ".csv"),
    "csv, as R's": (lambda frame: frame.to_csv(index_label=False, sep=" ", quoting=2), ".dat"),
    "csv, European": (lambda frame: frame.to_csv(sep=";", decimal=","), ".csv"),
    "tsv": (lambda frame: frame.to_csv(sep="\t"), ".tsv"),
    "string": (lambda frame: frame.to_string(), ".txt"),
    "string, no index": (lambda frame: frame.to_string(index=False), ".txt"),
    "html": (lambda frame: frame.to_html(), ".html"),
    "json": (lambda frame: frame.to_json(), ".json"),
    "json lines": (lambda frame: frame.to_json(orient="records", lines=True), ".jsonl"),
    "xml": (lambda frame: frame.rename(columns="c{}".format).to_xml(parser="etree"), ".xml"),
}


def is_undecidable(frame, writer, source):
    """Whether the file is, byte for byte, an ordinary list of other edges. docs/formats.md has these."""
    if not all(type(v) is int for v in source) or frame.shape == (len(source), len(source)):
        return False
    if "no index" in writer:
        return list(frame.columns) == [0, 1] and min(source) < 2
    is_shuffled = list(frame.index) != list(range(len(frame)))
    starts_with_weight = frame.columns[0] == "weight" and frame["weight"].dtype == int
    return (writer == "csv, no header" and is_shuffled) or (writer == "csv, bare" and starts_with_weight)


@pytest.mark.parametrize("writer", PANDAS)
def test_what_pandas_writes(writer):
    pandas = pytest.importorskip("pandas")
    write, suffix = PANDAS[writer]
    for seed in SEEDS[:: 1 if suffix in (".csv", ".tsv", ".dat", ".txt") else 10]:
        source = random_graph(seed)
        for at, frame in enumerate(frames(pandas, seed)):
            if not is_undecidable(frame, writer, source):
                check(write(frame).encode(), suffix, source, writer in ("csv", "tsv") and at < 3)


def as_people_save(source, rng):
    separator = rng.choice([",", ";", "\t", " ", ", ", "|"])
    rows = [[u, v] if rng.random() < 0.5 else [v, u] for u, v in source.edges]
    rng.shuffle(rows)
    header = rng.choice(
        [None, ["Source", "Target"], ["from", "to"], ["person", "friend"], ["Node_A", "Node_B"]]
    )
    extras = {
        "weight": lambda row: round(rng.uniform(0.1, 5), 2),
        "id": lambda row: row + 1,
        "type": lambda row: rng.choice(["work", "family"]),
        "date": lambda row: f"2024-01-{rng.randint(10, 28)}",
        "count": lambda row: rng.randint(1, 9),
    }
    for name in rng.sample(sorted(extras), rng.choice([0, 0, 1, 2])):
        at = rng.choice([0, len(rows[0])]) if header or name != "count" else len(rows[0])
        rows = [[*row[:at], extras[name](number), *row[at:]] for number, row in enumerate(rows)]
        header = header and [*header[:at], name, *header[at:]]
    form = rng.choice(["{}", "{}", '"{}"'])
    lines = [separator.join(map(form.format, row)) for row in ([header] if header else []) + rows]
    counts = f"{len(source)}{separator}{len(rows)}"
    title = rng.choice(
        [None, None, None, "Friends", "My friends", "Who knows whom, 2024", "# a comment", counts]
    )
    return rng.choice(["\n", "\r\n"]).join([title, *lines] if title else lines).encode()


@pytest.mark.parametrize("start", range(0, 600, 100))
def test_edge_lists_as_people_save_them(start):
    for seed in range(start, start + 100):
        source = random_graph(seed)
        check(as_people_save(source, random.Random(seed)), ".csv", source, is_ordinary=False)


@pytest.mark.parametrize("format", ["metis", "pajek", "pace", "matrix"])
def test_our_own_files_under_another_name(format):
    for seed in SEEDS:
        source, file = random_graph(seed), io.BytesIO()
        with warnings.catch_warnings(action="ignore"):
            gg.write(source, file, format=format)
        check(file.getvalue(), ".dat", source, is_ordinary=format != "metis")
