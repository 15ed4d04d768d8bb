import gzip
import io

import pytest

import gbnn_graph as gg
from tests.formats.support import everything, parse, shape

CONFLICTS = b"p edge 4 2\ne 1 2\ne 1 3\n"


def test_convert_takes_parts_and_the_complement(cli, tmp_path):
    (tmp_path / "in.mis").write_bytes(CONFLICTS)
    assert cli("convert", tmp_path / "in.mis", tmp_path / "out.gml.gz", "--parts", 2, "--complement") == (
        0,
        "",
        "",
    )
    graph = gg.read(tmp_path / "out.gml.gz")
    assert (graph.parts, graph.edges()) == (((1, 2), (3, 4)), [(1, 4), (2, 3), (2, 4)])


def test_convert_works_in_a_pipe(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CONFLICTS))))
    assert cli("convert", "-", "-", "--to", "csv") == (0, "source,target\n1,2\n1,3\n4,4\n", "")


def test_convert_warns_of_a_loss_or_refuses_it(cli, tmp_path):
    (tmp_path / "in").write_text("a b\n")
    refused = cli("convert", tmp_path / "in", tmp_path / "out.clq", "--strict")
    assert (refused.code, (tmp_path / "out.clq").exists()) == (2, False)
    with pytest.warns(gg.LossWarning, match="labels such as 'a'"):
        gg.write(gg.read(tmp_path / "in"), tmp_path / "out.clq")
    assert "labels such as 'a'" in refused.err


def test_convert_takes_columns_and_arcs(cli, tmp_path):
    (tmp_path / "in.csv").write_text('# Directed graph\n,"a, b",c\n0,1,2\n')
    for columns in ('"a, b", c', "1,2"):
        outcome = cli("convert", tmp_path / "in.csv", "-", "--undirected", "--columns", columns)
        assert outcome == (0, "p edge 2 1\ne 1 2\n", "")
    for columns in ("c", "", "1,2,3"):
        assert "--columns takes two" in cli("convert", tmp_path / "in.csv", "-", "--columns", columns).err


def test_a_saved_memory_reads_as_its_graph(cli, tmp_path):
    memory = gg.GBNN(3, 4)
    memory.store([[0, 1, 2], [3, 1, 0]])
    memory.save(tmp_path / "m.npz")
    assert cli("convert", tmp_path / "m.npz", tmp_path / "m.json") == (0, "", "")
    data = (tmp_path / "m.npz").read_bytes()
    (tmp_path / "m").write_bytes(data)
    for graph in (
        gg.read(tmp_path / "m.json"),
        gg.read(tmp_path / "m"),
        parse(data),
        parse(gzip.compress(data)),
    ):
        assert everything(graph) == everything(memory.graph)
    with pytest.raises(gg.InputError):
        parse(data[:-30])


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("gbnn", {"clusters": 3, "size": 5, "stored": 6}),
        ("hard-probe", {"clusters": 5, "size": 8, "stored": 30, "erased": 3, "tries": 5}),
        ("grunert", {"k": 4, "smallest": 2, "largest": 5, "a": 0.2, "b": 0.9}),
        ("kliem", {"k": 4, "largest": 5, "a": 0.2}),
        ("model-rb", {"k": 5, "size": 4, "p": 0.1, "r": 1.5}),
    ],
)
def test_generate_agrees_with_python(cli, family, options):
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    outcome = cli("generate", family, *flags, "--seed", 7, "--to", "json")
    expected = getattr(gg.generators, family.replace("-", "_"))(**options, seed=7)
    assert (outcome.code, everything(parse(outcome.out))) == (0, everything(expected))


def test_generate_writes_dimacs_with_no_warning(cli):
    outcome = cli("generate", "model-rb", "-k", 6, "--no-planted", "--strict")
    assert shape(parse(outcome.out)) == shape(gg.generators.model_rb(6, planted=False, seed=0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("generate grunart", "did you mean 'grunert'"),
        ("generate kliem --k 3", "kliem needs --largest, --a"),
        ("generate model-rb --k 3 --stored 4", "does not take --stored"),
        ("generate model-rb --k 3 --to png", "unknown format"),
        ("generate model-rb --k 1000000", "past the limit"),
        ("convert no-such-file.clq -", "no-such-file.clq"),
        ("convert no-such-file.clq out.cyjs", "only read"),
    ],
)
def test_bad_input_is_one_line(cli, arguments, message):
    code, out, err = cli(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
