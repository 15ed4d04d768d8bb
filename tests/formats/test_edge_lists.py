"""An edge list proves its reading or is refused, and an ordinary one needs no option."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.support import edge_set, heard, quietly

TENS = edge_set([(10, 11), (11, 12), (10, 12)])
LETTERS = edge_set(["ab", "bc", "ac"])
TRIANGLE = edge_set([(1, 2), (2, 3), (1, 3)])


@pytest.mark.parametrize(
    "text",
    [
        ",u,v / 0,10,11 / 1,11,12 / 2,10,12",
        "id,person1,person2 / 0,10,11 / 1,11,12 / 2,10,12",
        "id,who,whom / 7,10,11 / 3,11,12 / 5,10,12",
        ",0,1 / 0,10,11 / 1,11,12 / 2,10,12",
        ",who,whom, / 0,10,11, / 1,11,12, / 2,10,12,",
        "who,whom, / 10,11,0 / 11,12,1 / 10,12,2",
        "index,0,1 / 0,10,11 / 1,11,12 / 2,10,12",
        "\tu\tv / 0\t10\t11 / 1\t11\t12 / 2\t10\t12",
        ",Unnamed: 0,who,whom / 0,4,10,11 / 1,5,11,12 / 2,9,10,12",
        "u,v / 0,10,11 / 1,11,12 / 2,10,12",
        "    u   v / 0  10  11 / 1  11  12 / 2  10  12",
        " 0 1 / 0 10 11 / 1 11 12 / 2 10 12",
        '"","V1","V2" / "1",10,11 / "2",11,12 / "3",10,12',
        '"from" "to" / "1" 10 11 / "2" 11 12 / "3" 10 12',
        '"from" "to" "weight" / "1" 10 11 0.5 / "4" 11 12 1 / "9" 10 12 2',
        '"X";"a";"b" / 1;10;11 / 2;11;12 / 3;10;12',
        "...1,who,whom / 1,10,11 / 2,11,12 / 3,10,12",
        "#,source,target / 1,10,11 / 2,11,12 / 3,10,12",
        "# weight source target / 5 10 11 / 6 11 12 / 7 10 12",
        "time,ego,alter,a,b,c / 5,10,11,1,0,0 / 6,11,12,1,0,0 / 7,10,12,1,0,0",
        "0.5,10,11 / 1.5,11,12 / 2,10,12",
        "10 -- 11 / 11 -- 12 / 10 -- 12",
        "10|11 / 11|12 / 10|12",
    ],
)
def test_the_ends_are_found_beside_an_index_and_other_columns(text):
    assert edge_set(quietly(text).edges()) == TENS


@pytest.mark.parametrize(
    "text",
    [
        "weight,friend,person / 0.5,b,a / 1.5,c,b / 2.5,c,a",
        "kind,friend,person / x,b,a / y,c,b / x,c,a",
        "friend,relation,person / b,x,a / c,y,b / c,x,a",
        "a,v,weight / a,b,1 / b,c,2 / a,c,3",
        "weight,id,person,friend / 1.5,1,a,b / 3.0,2,b,c / 2.5,3,a,c",
        "0,a,b / 1,b,c / 2,a,c",
        "person1,person2 / a,b / b,c / a,c",
        'source,target,note / a,b,"x / y / z / w" / b,c, / a,c,"1,2"',
        "sep=, / source,target / a,b / b,c / a,c",
        "sep=; / a;b / b;c / a;c",
        "Report,, / source,target,note / a,b,x / b,c,y / a,c,z",
        "Report,, / ,, / friend,person,weight / a,b,1 / b,c,2 / a,c,3",
        "a,b,friend / b,c,foe / a,c,friend",
        "a,b,NA / b,c,1 / a,c,2",
        "a,b,{'x': 1, 'y': 2} / b,c,{} / a,c,{}",
        "a b 0.5 / b c / a c 1.5",
        "# some friends / a b / # b d / b c / % more / a c",
        "a,b, / b,c, / a,c,",
        "a|b / b|c / a|c",
        "a pp b / b pd c / a pp c",
        "desde,hasta / a,b / b,c / a,c",
        "#Interaction ID\tGene Interactor A\tGene Interactor B\tSymbol A\tSymbol B\tSystem / "
        "7\ta\tb\tp\tq\tTwo-hybrid / 9\tb\tc\tq\tr\tPCA / 4\ta\tc\tp\tr\tPCA",
    ],
)
def test_ordinary_tables_of_words_read_quietly(text):
    assert edge_set(quietly(text).edges()) == LETTERS


@pytest.mark.parametrize(
    "text",
    [
        "1 2 5 / 2 3 7 / 3 1 4",
        "1E+00,2 / 2E+00,3 / 3E+00,1",
        "Friends / 1 2 / 2 3 / 3 1",
        "Friends / 1;2 / 2;3 / 3;1",
        'Who knows whom, 2024 / "1" "2" / "2" "3" / "3" "1"',
        "Edges of the smallest cycle there is / u v / 1 2 / 2 3 / 3 1",
        "1,2,1 / 2,3,1 / 1,3,1",
        "1 2 3 / 2 3 1 / 1 3 2",
        "id,friend,since / 1,2,2001 / 2,3,2005 / 3,1,1999",
        "a,b,x1,x2 / 1,2,5,6 / 2,3,6,7 / 1,3,5,7",
        "% sym unweighted / % 3 3 3 / 1 2 / 2 3 / 1 3",
        "# Undirected graph / # Nodes: 3 Edges: 3 / # FromNodeId\tToNodeId / 1\t2 / 2\t3 / 1\t3",
        "# Directed graph / # Nodes: 3 Edges: 6 / 1 2 / 2 3 / 1 3 / 2 1 / 3 2 / 3 1",
        "# directed: false / 1 2 / #1 4 / 2 3 / 1 3",
        "Source,Target,Type / 1,2,Undirected / 2,3,Directed / 3,2,Directed / 1,3,Undirected",
    ],
)
@pytest.mark.parametrize("name", ["", "g.csv", "g.graph", "g.net", "g.gr"])
def test_ordinary_lists_of_numbers_read_quietly_under_any_name(text, name):
    assert edge_set(quietly(text, name).edges()) == TRIANGLE


SKIP, EDGE, NAMES = {"skip": 1}, {"header": False}, {"header": True}
FIRST, LAST, VERBATIM = {"columns": (0, 1)}, {"columns": (1, 2)}, {"verbatim": True}
ZEROS, NO_ZEROS = {"zero_edges": True}, {"zero_edges": False}


@pytest.mark.parametrize(
    ("text", "line", "readings"),
    [
        ("4 3 / 1 2 / 2 3 / 2 4", 1, [(SKIP, 3), (EDGE, 4)]),
        ("5 3 / 1 2 / 2 3 / 4 5", 1, [(SKIP, 3), (EDGE, 4)]),
        ("9 3 / 0 1 / 1 2 / 1 3", 1, [(SKIP, 3), (EDGE, 4)]),
        ("3 2 / a b / b c", 1, [(SKIP, 2), (EDGE, 3)]),
        ("3,2 / 10,20 / 20,30", 1, [(SKIP, 2), (EDGE, 3)]),
        ("4 2 / 1 2 / 2 1 / 3 4 / 4 3", 1, [(SKIP, 2), (EDGE, 3)]),
        ("20 90 / 1 2 / 3 20", 1, [(SKIP, 2), (EDGE, 3)]),
        ("4 3 / 1 2 0.5 / 2 3 1 / 2 4 1", 1, [(SKIP, 3), (EDGE, 4)]),
        ("# Nodes: 4 Edges: 6 / 0 1 / 0 2 / 0 3", 1, [(SKIP, 3)]),
        ("# Nodes: 5 Edges: 3 / 0 1 / 0 2 / 0 3", 1, [(SKIP, 3)]),
        ("% sym unweighted / % 6 4 4 / 1 2 / 1 3", 2, [({"skip": 2}, 2)]),
        ("source,target / a,b / smith, john,cy", 3, []),
        ("a,b / smith, john,cy / b,c", 2, [(FIRST, 3)]),
        ("1 2 5 / 2 3 7 / 3 4", 3, [(FIRST, 3)]),
        ("source,target / 1,2,5 / 1,3,4", 2, []),
        ("0,10,11 / 1,11,12 / 2,10,12", 1, [(FIRST, 3), (LAST, 3)]),
        ("0,0,1 / 1,0,2 / 2,1,2", 1, [(LAST, 3)]),
        ("a\tknows\tb / b\tknows\tc", 1, [({"columns": (0, 2)}, 2)]),
        ("cook,day,room,floor / ann,mon,x,1 / bob,tue,y,1", 1, [(FIRST, 2)]),
        ("ann 0.5 / bob 1.5", 1, [(FIRST | EDGE, 2)]),
        ("0,1 / 10,11 / 11,12", 1, [(NAMES, 2), (EDGE, 3)]),
        ("0,1 / ann,bob / bob,cy", 1, [(NAMES, 2), (EDGE, 3)]),
        ("0,1 / 1,2 / 2,3 / 1,3", 1, [(NAMES, 3), (EDGE, 4)]),
        ("quien cual / ann bob / bob cy", 1, [(NAMES, 2), (EDGE, 3)]),
        ("Report, / ann,bob / bob,cy", 1, [(SKIP, 2)]),
        ("source,target / a,b / source,target / b,c", 3, [(VERBATIM, 3)]),
        ("1,2 / 2,3 / 3,4 / Total,9", 4, [(VERBATIM, 4)]),
        ("1,2 / 2,3 / 3,? / 4,1", 3, [(VERBATIM, 4)]),
        ("from,to / a,NA / b,NA", 2, [(VERBATIM, 2)]),
        ("a,b / a,(b, / a,c)", 2, [(VERBATIM, 3)]),
        ("1600000000 1 2 / 1600000020 2 3 / 1600000040 1 3 / 1600000040 1 4", 1, [(LAST, 4)]),
        ("1600000000 1 2 / 1600000020 3 4", 1, [(LAST | EDGE, 2)]),
        ("3,2,3 / 2,1,3 / 0,0,3 / 1,1,2", 1, [(LAST, 4)]),
        ("0\tknows\t3 / 1\tknows\t2 / 1\tlikes\t3 / 2\tknows\t3", 1, [({"columns": (0, 2)}, 4)]),
        ("source,target,weight / a,b,1 / b,c,1 / a,c,0 / c,d,1", 4, [(ZEROS, 4), (NO_ZEROS, 3)]),
        ("source,target,connected,note / a,b,True,x / b,c,False,y", 3, [(ZEROS, 2), (NO_ZEROS, 1)]),
        ("from,to,linked / a,b,yes / b,c,No", 3, [(ZEROS, 2), (NO_ZEROS, 1)]),
        ("a b 2.5 / b c 4 / a c 0", 3, [(ZEROS, 3), (NO_ZEROS, 2)]),
        ("u,v,weight / a,x,2 / a,y,0 / b,x,3 / b,y,5", 3, [(ZEROS, 4), (NO_ZEROS, 3)]),
        (
            "user_id,movie_id,rating / 1,2,5 / 2,3,4 / 1,3,1",
            1,
            [({"two_mode": True}, 3), ({"two_mode": False}, 3)],
        ),
        (",x,y,z / a,1,1,0 / b,0,1,1", 2, [({"two_mode": True}, 4)]),
        ("0 1 1 2 / 3 2 3 3", 1, [(FIRST, 2)]),
        ("Ann bob / bob ann", 2, [(VERBATIM, 2)]),
        ("a,1.0 / a,1", 2, [(VERBATIM, 2)]),
        ("caf\u00e9 bob / bob cafe\u0301", 2, [(VERBATIM, 2)]),
        ("source,target / #python,ann / ann,bob", 2, [(VERBATIM, 1)]),
        ("ann bob / %cy ann", 2, [(VERBATIM, 1)]),
        ("# 0 / 1 5 / 2 7", 1, [(VERBATIM, 2)]),
        ("1 2 4 / 3 2 4 / 2 1 3 / 4 1 3", 1, [(FIRST, 3)]),
    ],
)
def test_a_doubtful_file_is_refused_with_its_line_and_the_option_for_each_reading(text, line, readings):
    graph, said = heard(text)
    assert graph is None
    assert re.search(r"line (\d+)", said)[1] == str(line)
    for options, edges in readings:
        assert f"{next(iter(options))}=" in said
        assert quietly(text, **options).number_of_edges() == edges


@pytest.mark.parametrize(
    "text",
    [
        "# Directed graph / 1 2 / 2 3 / 3 1",
        "# Directed graph (each unordered pair of nodes is saved once): x.txt / 1\t2 / 2\t3 / 3\t1",
        "% asym / 1 2 / 2 3 / 3 1",
        "% asym positive / % 3 3 3 / 1 2 1 / 2 3 1 / 3 1 1",
        "Source,Target,Type / 1,2,Directed / 2,3,Directed / 3,1,Directed",
        'Source;Target;Type;Id / 1;2;"directed";0 / 2;3;"undirected";1 / 3;1;"undirected";2',
        'Source,Target,Type / "1","2",Undirected / "2","3",Directed / "3","1",Undirected',
    ],
)
def test_a_list_of_arcs_is_read_only_on_request(text):
    graph, said = heard(text)
    assert (graph, "--undirected" in said) == (None, True)
    assert edge_set(quietly(text, undirected=True).edges()) == TRIANGLE


def test_hashtags_below_a_header_are_labels():
    graph = quietly("# tags / source,target / #ai,#ml / # a remark / #ml,py / #ai,py")
    assert edge_set(graph.edges()) == edge_set([("#ai", "#ml"), ("#ml", "py"), ("#ai", "py")])


def test_konects_two_sides_are_two_parts():
    graph = quietly("% bip unweighted / % 3 2 3 / 1 2 / 2 3 / 1 3")
    assert graph.parts == (((0, 1), (0, 2)), ((1, 2), (1, 3)))
    assert graph.edges() == [((0, 1), (1, 2)), ((0, 1), (1, 3)), ((0, 2), (1, 3))]
    assert quietly("% bip positive / 1 1 5 / 2 1 3").number_of_edges() == 2
    assert quietly("% bip unweighted / 1 3 / 2 3").parts == ((1, 2), (3,))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("n,p,q / 9,1,2 / 8,2,3 / 7,1,3", ("q", "p")),
        ("n,P,Q / 9,1,2 / 8,2,3 / 7,1,3", ["p", 2]),
        ("n,p,q / 9,1,2 / 8,2,3 / 7,1,3", (1, 2)),
        ("My graph / n p q / 9 1 2 / 8 2 3 / 7 1 3", ("p", "q")),
        ("x 1 y 2 z / x 2 y 3 z / x 1 y 3 z", (1, 3)),
        ("0,1 / 1,2 / 2,3 / 1,3", ("0", "1")),
        ("source,target,p,q / a,b,1,2 / a,b,2,3 / a,b,1,3", ("p", "q")),
        ("p q / 1 1 2 / 2 2 3 / 3 1 3", ("p", "q")),
    ],
)
def test_the_user_chooses_the_columns(text, columns):
    assert edge_set(heard(text, columns=columns)[0].edges()) == TRIANGLE


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (("p", "qq"), "unknown column 'qq' (did you mean 'q'?)"),
        ((0, 3), "no column 3"),
        ((0, -1), "at least 0"),
        (("p", 1), "are the same"),
        ("pq", "two different names"),
        ((1, 1), "two different names"),
        (1, "two different names"),
    ],
)
def test_bad_columns_are_refused(columns, message):
    graph, said = heard("n,p,q / 9,1,2", columns=columns)
    assert graph is None
    assert message in said


def test_columns_are_refused_for_another_format():
    assert "columns are for an edge list" in heard("p edge 2 1 / e 1 2", columns=(0, 1))[1]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("#x / # GMT / # / 0 1 2 / 1 2 / 2", "adjacency list"),
        ("a b c / b c / c", "adjacency list"),
        ("1: 2 3 / 2: 1 3 / 3: 1 2", "adjacency list"),
        ("1,2,3,4,5 / 2,1 / 3,1", "adjacency list"),
        ("0 2 / 1 {} / 2 {} / 1 0", "multi-line adjacency list"),
        ("# a / b / c / # b / c", "LGL"),
        ("# 0 / 1 5 / # 1 / 2 7", "LGL"),
        ("1 a / 2 b / # / 1 2", "Trivial Graph Format"),
        ("(0, 1) / (1, 2)", "tuples"),
        ("edge(0, 3). / edge(1, 2).", "facts"),
        ("LEDA.GRAPH / void / void / -2", "LEDA"),
        ("dl n=3 / format=edgelist1 / data: / 1 2", "UCINET"),
        ("nodedef>name VARCHAR,label VARCHAR / a,b", "GDF"),
        ("| u | v | / |---|---| / | 1 | 2 |", "Markdown"),
        (b"\x80\x04\x95", "pickle"),
    ],
)
def test_another_tools_format_is_refused_by_name(text, name):
    graph, said = heard(text)
    assert graph is None
    assert name in said


def test_a_long_file_proves_its_ends_below_the_first_rows():
    rows = [(900, v, 1 + (v + 1) % 7) for v in range(1, 300)] + [(v, v + 1, 1) for v in range(1, 299)]
    assert quietly("".join(f"{u} {v} {weight}\n" for u, v, weight in rows)).number_of_edges() == 597


CELLS = [
    "",
    "0",
    "1",
    "2",
    "3",
    "0.5",
    "a",
    "b",
    "u",
    "id",
    "source",
    "target",
    "#a",
    '"',
    "NA",
    "{}",
    "1e999",
    "²",
    "*Vertices",
]


@settings(max_examples=300)
@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=5), min_size=1, max_size=6),
    st.sampled_from(", \t;|"),
    st.sampled_from(
        [{}, {"format": "matrix"}, {"columns": (2, 0)}, {"columns": ("a", 1)}, {"undirected": True}]
    ),
)
def test_any_rows_give_a_graph_or_a_refusal(rows, separator, options):
    graph, said = heard("\n".join(map(separator.join, rows)).encode(), "g.graph", **options)
    assert said if graph is None else all(graph.has_edge(v, u) for u, v in graph.edges())


def test_a_fault_far_below_the_first_rows_is_seen():
    rows = "".join(f"{v},{v + 7},1\n" for v in range(5, 60_000))
    assert "line 59997: it has 4 cells" in heard(f"source,target,weight\n{rows}1,2,3,4\n")[1]
    graph = quietly(f'source,target,note\n{rows}1,2,"x\n3,4,y"\n')
    assert (graph.has_edge(1, 2), 3 in graph) == (True, False)


def test_published_networks_read_quietly(shared):
    paths = list((shared / "instances" / "networks").glob("*.gz"))
    assert paths
    for path in paths:
        assert quietly(path.read_bytes(), path.name).number_of_edges() > 6000
