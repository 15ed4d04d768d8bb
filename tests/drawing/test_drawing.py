import io
import sys
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg

MESSAGES = [[1, 2, 1, 2, 0], [1, 0, 1, 0, 1], [0, 2, 0, 0, 3], [1, 3, 3, 3, 3], [3, 2, 3, 2, 2]]
PROBE = [1, 2, None, None, None]


def stored(messages, size):
    memory = gg.GBNN(len(messages[0]), size)
    memory.store(messages)
    return memory


@pytest.fixture
def memory():
    return stored(MESSAGES, 4)


@pytest.fixture
def animals():
    rows = [["owl", 2, "feathers"], ["fox", 4, "fur"], ["frog", 4, None]]
    return gg.TableMemory.from_rows(rows, ["animal", "legs", "coat"])


def marks(figure):
    """The labels of the dots with each mark, read off the picture: a label lies on its dot's ray."""
    axes = figure.axes[0]
    dots = {line.get_gid(): line.get_xydata() for line in axes.lines if line.get_gid()}

    def label(dot):
        return min(axes.texts, key=lambda text: np.hypot(*(text.get_position() - 1.1 * dot))).get_text()

    return {role: sorted(map(label, places)) for role, places in dots.items()}


def chords(figure):
    return {lines.get_gid(): len(lines.get_segments()) for lines in figure.axes[0].collections}


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.axes[0].texts).split())


def test_a_bogus_fixed_point(memory):
    figure = gg.draw(memory, probe=PROBE)
    shown = marks(figure)
    assert shown["clique"] == sorted(map(str, MESSAGES[0]))
    assert (
        shown["bogus"] == sorted(str(symbol) for _, symbol in memory.settle(PROBE).bogus) == ["0", "3", "3"]
    )
    assert (shown["given"], len(shown["inactive"])) == (["1", "2"], 12)
    assert chords(figure)["clique-edges"] == 10
    assert (
        sum(count for name, count in chords(figure).items() if name != "spokes")
        == memory.graph.number_of_edges()
    )
    assert "One clique fits" in words(figure)


def test_a_table_shows_its_own_symbols_and_its_doubt(animals):
    figure = gg.draw(animals, probe={"legs": 4}, clique=["frog", 4, None])
    assert marks(figure) == {
        "clique": ["(missing)", "4", "frog"],
        "rival": ["fox", "fur"],
        "inactive": ["2", "feathers", "owl"],
        "given": ["4"],
    }
    assert "ambiguous" in words(figure)
    assert marks(gg.draw(animals, probe={"animal": {"owl", "fox"}}))["given"] == ["fox", "owl"]


@pytest.mark.parametrize(
    ("probe", "said"),
    [({"animal": "yak"}, "column animal was never stored"), (["owl", 4, None], "turns every neuron off")],
)
def test_a_probe_that_nothing_fits(animals, probe, said):
    figure = gg.draw(animals, probe=probe)
    assert said in words(figure)
    assert "clique" not in marks(figure)


def test_a_large_memory_shows_only_its_active_part():
    messages = np.random.default_rng(1).integers(256, size=(40_000, 16))
    memory, probe = stored(messages, 256), [*messages[0, :4], *[None] * 12]
    state, shown = memory.settle(probe), marks(gg.draw(memory, probe=probe, max_vertices=60))
    assert len(state.active) > 60
    assert shown["clique"] == sorted(map(str, memory.retrieve(probe).message))
    assert "inactive" not in shown
    assert 0 < len(shown["bogus"]) <= 60 - 16
    assert set(shown["bogus"]) <= {str(symbol) for _, symbol in state.bogus}


def test_a_limit_never_passes_for_bogus(memory):
    figure = gg.draw(memory, probe=[None] * 5, node_limit=0)
    assert "bogus" not in marks(figure)
    assert "limit" in words(figure)


def test_graphs_with_and_without_parts():
    lollipop = nx.lollipop_graph(4, 300)
    figure = gg.draw(lollipop, max_vertices=10)
    assert marks(figure)["clique"] == ["0", "1", "2", "3"]
    assert len(marks(figure)["plain"]) == 6
    assert "clique" not in marks(gg.draw(lollipop, clique=False, max_vertices=10))
    ring = nx.cycle_graph(6)
    assert "No clique has" in words(gg.draw(ring, parts=[[0, 3], [1, 4], [2, 5]]))
    assert marks(gg.draw(ring, parts=[[0, 2, 4], [1, 3, 5]], clique={2, 3}))["clique"] == ["2", "3"]
    assert "first 3 of the 6 parts" in words(gg.draw(ring, parts=6, max_vertices=3))


@pytest.mark.parametrize(
    "empty",
    [gg.Graph([], []), gg.PartiteGraph([], []), gg.PartiteGraph([[], []], []), gg.TableMemory(["a", "b"])],
)
def test_nothing_to_draw(empty, tmp_path):
    assert marks(gg.draw(empty, tmp_path / "empty.png")) == {}
    assert (tmp_path / "empty.png").read_bytes().startswith(b"\x89PNG")


def test_text_stays_text(tmp_path):
    labels = ["$\\oops$", "<b>&\x07", "x" * 500]
    gg.draw(gg.PartiteGraph({"$a^$": labels}, []), tmp_path / "text.svg", title="$1 or $^")
    assert ElementTree.parse(tmp_path / "text.svg").getroot().tag.endswith("svg")
    assert "$\\oops$" in (tmp_path / "text.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "a.txt"}, "must end in .png"),
        ({"path": PROBE}, "need keywords"),
        ({"parts": 2}, "parts are for a graph"),
        ({"probe": [1, 2]}, "has 2 symbols"),
        ({"clique": [0] * 5}, "is not one"),
        ({"max_vertices": 501}, "limit of 500"),
        ({"G": nx.path_graph(3), "probe": [0]}, "needs a memory"),
        ({"G": nx.path_graph(3), "clique": [0, 2]}, "0 and 2 are not joined"),
    ],
)
def test_bad_arguments(memory, options, message):
    with pytest.raises(gg.InputError, match=message):
        gg.draw(**{"G": memory, **options})


def test_the_extra_is_named(memory, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(gg.MissingExtraError, match=r"gbnn-graph\[plot\]"):
        gg.draw(memory)


def test_the_command(cli, memory, animals, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    memory.save("five.npz")
    animals.save("animals")
    gg.write(nx.complete_graph(range(1, 6)), "k5.clq")
    assert "8 neurons active" in cli("draw", "five.npz", "a.png", "--probe", "1,2,?,?,?").out
    assert "One clique fits" in cli("draw", "animals", "a.pdf", "--probe", "?,4,").out
    assert "5 messages stored" in cli("draw", "five.npz", "a.svg").out
    assert cli("draw", "five.npz", "a.png", "--probe", "?,?,?,?,?", "--node-limit", 0).code == 3
    monkeypatch.setattr(sys, "stdin", io.StringIO((tmp_path / "k5.clq").read_text()))
    assert "maximum clique has 5" in cli("draw", "-", "a.png").out
    for arguments, message in (
        (("k5.clq", "b.png", "--probe", "1"), "needs a saved memory"),
        (("five.npz", "b.png", "--probe", "1,2"), "--probe: line 1 has 2 cells"),
        (("absent.clq", "b.png"), "absent.clq: cannot be read"),
    ):
        outcome = cli("draw", *arguments)
        assert outcome.code == 2
        assert message in outcome.err
    assert {path.name for path in tmp_path.glob("?.*")} == {"a.png", "a.pdf", "a.svg"}


def test_the_states_of_a_trace_are_panels_with_one_layout(memory):
    from matplotlib.figure import Figure

    states, figure = memory.trace(PROBE, "ff", seed=0), Figure(figsize=(7, 2.5))
    panels = figure.subplots(1, len(states))
    for state, ax in zip(states, panels, strict=True):
        assert gg.draw(memory, active=state, probe=PROBE, ax=ax, title="$x^$") is figure
        dots = {line.get_gid(): len(line.get_xydata()) for line in ax.lines if line.get_gid()}
        assert dots == {"active": len(state), "inactive": 20 - len(state), "given": 2}
    assert len({tuple(text.get_position() for text in ax.texts) for ax in panels}) == 1
    figure.savefig(io.BytesIO(), format="png")


def test_a_state_of_a_graph_a_table_and_a_sparse_memory(animals):
    assert marks(gg.draw(nx.path_graph(3), active=[0, 2])) == {"active": ["0", "2"], "inactive": ["1"]}
    assert marks(gg.draw(animals, active={("animal", "owl")}))["active"] == ["owl"]
    assert "Active: 0 of 6" in words(gg.draw(gg.SparseGBNN(3, 2, 2), active=set()))


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"active": [(9, 9)]}, r"\(9, 9\)"),
        ({"active": np.ones(20, bool)}, "collection of vertices"),
        ({"ax": 3}, "ax must be"),
    ],
)
def test_a_bad_state_or_axis(memory, options, text):
    with pytest.raises(gg.InputError, match=text):
        gg.draw(memory, **options)


def test_a_notebook_can_show_the_picture_without_pyplot(memory):
    assert gg.draw(memory)._repr_png_().startswith(b"\x89PNG")


def test_the_command_takes_the_options_of_an_edge_list(cli, tmp_path):
    (tmp_path / "calls.csv").write_text("day,caller,callee\n1,a,b\n2,b,c\n3,c,a\n")
    outcome = cli(
        "draw", tmp_path / "calls.csv", tmp_path / "c.svg", "--columns", "caller,callee", "--undirected"
    )
    assert "3 vertices, 3 edges. A maximum clique has 3" in outcome.out


def bands(figure):
    """The labels that each band passes, read off the picture."""
    axes, found = figure.axes[0], {}
    rays = {text.get_text(): np.angle(complex(*text.get_position())) for text in axes.texts}
    for line in axes.lines:
        if (line.get_gid() or "").startswith("band-"):
            angles = np.angle(line.get_xydata() @ [1, 1j])
            near = (
                name for name, ray in rays.items() if abs(np.exp(1j * angles) - np.exp(1j * ray)).min() < 0.02
            )
            found.setdefault(line.get_gid(), set()).update(name for name in near if name[:1].isalpha())
    return found


def test_overlapping_communities_each_have_a_band_along_their_vertices():
    graph = nx.les_miserables_graph()
    communities = gg.clique_communities(graph, 5)
    figure = gg.draw(graph, cliques=communities)
    assert bands(figure) == {f"band-{n}": set(own) for n, own in enumerate(communities, 1)}
    assert sum(count for name, count in chords(figure).items() if name != "spokes") == graph.number_of_edges()
    shared = [v for v in graph if sum(v in own for own in communities) > 1]
    assert len(marks(figure)["several"]) == len(shared)


def test_communities_may_be_named_lazy_empty_or_too_many():
    path = nx.path_graph("abcd")
    legend = gg.draw(path, cliques={"$x": ["a", "b"], "none": []}).axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == [r"1: \$x, 2 vertices", "2: none, 0 vertices"]
    assert "Marked: 0 sets" in words(gg.draw(path, cliques=[]))
    assert "Marked: 1 set," in words(gg.draw(nx.Graph(), cliques=[[]]))
    long = nx.path_graph(70)
    text = words(gg.draw(long, cliques=iter(long.edges), max_vertices=20))
    assert "The first 60 sets" in text
    assert "Drawn: 20 vertices" in text


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"cliques": 3}, "cliques must be a list"),
        ({"cliques": ["a", "b"]}, r"cliques\[0\] must be a collection"),
        ({"cliques": [["a"], ["z"]]}, r"cliques\[1\]: .*'z'"),
        ({"cliques": [["a"]], "clique": ["a"]}, "cliques or clique,"),
        ({"cliques": [["a"]], "active": ["a"]}, "cliques or active"),
    ],
)
def test_bad_communities_are_named(options, text):
    with pytest.raises(gg.InputError, match=text):
        gg.draw(nx.path_graph("abcd"), **options)


def test_the_command_draws_communities(cli, memory, tmp_path):
    graph, out = tmp_path / "bow.gml", tmp_path / "bow.svg"
    gg.write(nx.Graph(["ab", "bc", "ca", "cd", "de", "ec"]), graph)
    memory.save(tmp_path / "five.npz")
    for file, size in (graph, 1), (tmp_path / "five.npz", 3):
        refused = cli("draw", file, out, "--communities", size)
        assert (refused.code, "--communities" in refused.err) == (2, True)
    gg.write(nx.gnp_random_graph(40, 0.5, seed=1), tmp_path / "dense.gml")
    assert cli("draw", tmp_path / "dense.gml", out, "--communities", 4, "--node-limit", 1).code == 3
    assert not out.exists()
    assert "2 sets, with 1 vertex in more than one" in cli("draw", graph, out, "--communities", 3).out
    assert 'id="band-2"' in out.read_text("utf-8")
