import csv
import datetime
import io
import os
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest

import gbnn_graph as gg
from benchmarks import tables as benchmark
from gbnn_graph.cli import store

HEADER = "animal,legs,coat\n"
ANIMALS = HEADER + "owl,2,feathers\nfox,4,fur\nfrog,4,\n"


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Run store or retrieve on a table's text, with the memory m.npz."""
    monkeypatch.chdir(tmp_path)

    def run(command, text, *options):
        Path("t.csv").write_text(text, encoding="utf-8")
        return cli(command, *(["t.csv", "m.npz"] if command == "store" else ["m.npz", "t.csv"]), *options)

    return run


def body(outcome):
    return outcome.out.splitlines()[1:]


def test_store_adds_and_counts(run):
    assert "missing: 1 cell " in run("store", ANIMALS).out
    added = run("store", "coat,animal,legs\nfur,yak,4\n")
    assert "1 row, with 1 new symbol" in added.out
    assert run("store", "eel,0,\n").code == 0
    memory = gg.load("m.npz")
    assert set(memory.completions({})) == {
        ("owl", 2, "feathers"), ("fox", 4, "fur"), ("frog", 4, None), ("yak", 4, "fur"), ("eel", 0, None)
    }  # fmt: skip
    assert sorted(os.listdir()) == ["m.npz", "t.csv"]


ROTA = "who,day,room,topic\nann,mon,lab,math\nann,tue,hall,math\nbob,mon,hall,math\n"
NEVER_STORED = "ann,mon,hall,math\n"  # though each pair of its cells was


@pytest.mark.parametrize(
    ("options", "answer"),
    [
        ((), "ann,mon,hall,?,none,false"),
        (("--checksums",), "ann,mon,hall,?,none,false"),
        (("--lossy", "--counts"), "ann,mon,hall,?,none,false"),
        (("--lossy",), "ann,mon,hall,math,plausible,false"),
        (("--lossy", "--counts", "--no-checksums"), "ann,mon,hall,math,plausible,false"),
    ],
)
@pytest.mark.parametrize("method", ["likeliest", "posterior", "random"])
def test_a_row_that_was_never_stored_is_never_called_solved(run, options, answer, method):
    assert ("lossy" in run("store", ROTA, *options).out) == ("--lossy" in options)
    assert body(run("retrieve", "ann,mon,hall,?\n", "--method", method)) == [answer]


@pytest.mark.parametrize("options", ["", "--counts", "--lossy --counts", "--lossy --counts --no-checksums"])
def test_forgetting_a_row_that_was_never_stored_leaves_the_file(run, options):
    run("store", ROTA, *options.split())
    before = Path("m.npz").read_bytes()
    assert (run("store", NEVER_STORED, "--forget").code, Path("m.npz").read_bytes()) == (2, before)
    assert run("store", "bob,mon,hall,math\n", "--forget", "--unchecked").code == 0
    assert len(gg.load("m.npz")) == 2


def test_a_memory_stays_as_it_was_made(run):
    run("store", ROTA, "--lossy")
    assert "lossy" in run("store", ROTA).out
    assert "made without --checksums" in run("store", ROTA, "--checksums").err
    assert "--forget needs an exact memory" in run("store", ROTA, "--forget").err
    os.remove("m.npz")
    run("store", ROTA)
    assert "leave out --lossy" in run("store", ROTA, "--lossy").err


def test_python_finds_what_pandas_reads_of_a_stored_file(run):
    run("store", "item,price,paid,day\npen,4.99,True,2024-06-21\n12,5,FALSE,2024-06-22\ncap,1.50,True,\n")
    memory, frame = gg.load("m.npz"), pd.read_csv("t.csv", parse_dates=["day"])
    alphabets = memory.alphabets
    assert all(row in memory for _, row in frame.iterrows())
    assert memory.retrieve_many(frame.drop(columns="item")).to_pandas()["item"].tolist() == [*frame["item"]]
    memory.store(frame)
    assert (memory.alphabets, len(memory)) == (alphabets, 6)


def test_totals_are_refused_before_anything_is_saved(run):
    text = "item,price\npen,4\nink,5\nTotal,9\n"
    assert (run("store", text).code, os.listdir()) == (2, ["t.csv"])
    assert "3 rows" in run("store", text, "--all-rows").out


def test_forget_undoes_a_store(run):
    more = HEADER + "yak,4,wool\nfox,4,fur\n"
    assert "there is no file m.npz" in run("store", more, "--forget").err
    run("store", ANIMALS)
    before = Path("m.npz").read_bytes()
    run("store", more)
    assert "forgot:  2 rows, with 2 symbols" in run("store", more, "--forget").out
    refused = run("store", more, "--forget")
    assert (refused.code, Path("m.npz").read_bytes()) == (2, before)
    assert "'yak' is not in the memory" in refused.err


@pytest.mark.parametrize("command", ["store", "retrieve"])
def test_a_memory_that_holds_no_rows_is_refused(run, command):
    gg.SequenceMemory(4, 4, 2).save("m.npz")
    assert "holds a SequenceMemory" in run(command, ANIMALS).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("animal,legs\nyak,4\n", "t.csv: line 1 lacks the column 'coat'"),
        ("animal,legs,cost\nyak,4,9\n", "unknown column 'cost' (did you mean 'coat'?)"),
        (HEADER + "yak,4,fur\nant,6\n", "t.csv: line 3 has 2 cells"),
    ],
)
def test_a_bad_table_changes_nothing(run, text, message):
    run("store", ANIMALS)
    before, outcome = Path("m.npz").read_bytes(), run("store", text)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
    assert Path("m.npz").read_bytes() == before


@pytest.mark.parametrize("damage", [lambda data: data[:-30], lambda data: b"my notes", lambda data: b""])
def test_a_damaged_or_foreign_file_is_not_overwritten(run, damage):
    run("store", ANIMALS)
    content = damage(Path("m.npz").read_bytes())
    Path("m.npz").write_bytes(content)
    outcome = run("store", ANIMALS)
    assert (outcome.code, Path("m.npz").read_bytes()) == (2, content)
    assert "left as it is" in outcome.err


@pytest.mark.parametrize("target", ["-", ".", "absent/m.npz"])
def test_a_memory_must_be_a_file(run, cli, target):
    run("store", ANIMALS)
    outcome = cli("store", "t.csv", target)
    assert outcome.code == 2
    assert target in outcome.err


def test_stores_at_once_lose_nothing(tmp_path):
    for n in range(8):
        (tmp_path / f"{n}.csv").write_text(f"{HEADER}beast{n},{n},fur\n")
    threads = [
        threading.Thread(target=store.command, args=(str(tmp_path / f"{n}.csv"), str(tmp_path / "m.npz")))
        for n in range(8)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert set(gg.load(tmp_path / "m.npz").alphabets["legs"]) == set(range(8))


def test_retrieve_never_shows_a_doubtful_row_as_unique(run):
    run("store", ANIMALS)
    outcome = run("retrieve", HEADER + "?,2,?\n,4,\n?,4,?\nyak,?,fur\n")
    assert outcome.code == 0
    assert outcome.out.startswith("animal,legs,coat,status,ambiguous\n")
    unique, missing, several, unknown = body(outcome)
    assert (unique, missing) == ("owl,2,feathers,solved,false", "frog,4,,solved,false")
    assert several in ("fox,4,fur,solved,true", "frog,4,,solved,true")
    assert unknown == "yak,?,fur,none,false"
    assert "line 5, column 'animal': 'yak' was never stored" in outcome.err
    assert "1 of 4 probes ambiguous" in outcome.err
    assert body(run("retrieve", "legs\n4\n", "--method", "first"))[0].endswith(
        ("solved,unknown", "solved,true")
    )


def test_errors_are_corrected_and_said(run):
    run("store", ANIMALS)
    outcome = run("retrieve", "fxo,4,fur\nfrog,4,\n", "--errors", 1)
    assert body(outcome) == ["fox,4,fur,solved,false", "frog,4,,solved,false"]
    assert "1 of 2 probes corrected" in outcome.err


def test_a_limit_exits_with_3(run):
    run("store", ANIMALS)
    outcome = run("retrieve", "?,?,?\n", "--node-limit", 0)
    assert (outcome.code, body(outcome)) == (3, ["?,?,?,node_limit,unknown"])


@pytest.mark.parametrize(
    "options",
    [
        ("--method", "best"),
        ("--separator", "ab"),
        ("--quote", "x"),
        ("--encoding", "x"),
        ("--time-limit", -1),
    ],
)
def test_a_bad_option_is_refused_even_without_probes(run, options):
    run("store", ANIMALS)
    outcome = run("retrieve", HEADER, *options)
    assert (outcome.code, outcome.out) == (2, "")
    assert str(options[1]) in outcome.err


def test_columns_named_as_ours_stay_apart(run):
    run("store", "status,Ambiguous,status_\nopen,1,x\n")
    printed = run("retrieve", "status\nopen\n").out
    assert printed == "status,Ambiguous,status_,status__,ambiguous_\nopen,1,x,solved,false\n"


@pytest.mark.parametrize("header", ["=a,b,c,d\n", ""])
def test_text_stays_text_and_the_output_reads_back(run, header):
    run("store", header + '=1+1,-5,"x;@y",-\n@z,-2.5,\'tis,-\n')
    first = run("retrieve", "?,-5,?,?\n?,-2.5,?,?\n")
    assert body(first) == ['\'=1+1,-5,"x;@y",-,solved,false', "'@z,-2.5,''tis,-,solved,false"]
    assert first.out.startswith("'=a," if header else "0,1,2,3,")
    assert run("retrieve", first.out).out == first.out


def test_a_gbnn_keeps_its_kind(run):
    gg.GBNN(3, 8).save("m.npz")
    assert run("store", "a,b,c\n1,2,3\n").code == run("store", "4,5,6.0\n").code == 0
    assert (type(gg.load("m.npz")), gg.load("m.npz").stored) == (gg.GBNN, 2)
    outcome = run("retrieve", "1,?,\n-1,5,-1\n7,?,?\n")
    assert body(outcome) == ["1,2,3,plausible,false", "4,5,6,plausible,false", "7,?,?,none,false"]
    assert "line 3, column 0: '7' was never stored" in outcome.err
    assert run("retrieve", "x,y,z\n?,?,3\n").out == "x,y,z,status,ambiguous\n1,2,3,plausible,false\n"
    for command, cell in (("store", ""), ("store", "8"), ("retrieve", "8"), ("retrieve", "x")):
        outcome = run(command, f"1,2,3\n1,{cell},3\n")
        assert outcome.code == 2
        assert "line 2, column 1: this cluster takes the symbols 0 to 7" in outcome.err


def test_symbols_from_python_keep_their_types(run):
    day = datetime.date(2024, 1, 2)
    gg.TableMemory.from_rows([[0.5, True, day, "7", (1, 2)]], ["x", "ok", "day", 5, "at"]).save("m.npz")
    assert body(run("retrieve", "x,ok\n0.50,TRUE\n")) == ['0.5,True,2024-01-02,7,"(1, 2)",solved,false']
    assert run("store", 'x,ok,day,5,at\n1.5,false,2024-01-03,8,"(1, 2)"\n').code == 0
    assert (1.5, False, day.replace(day=3), "8", (1, 2)) in gg.load("m.npz")
    assert "column 'day': '3/1/24' does not read as a date" in run("store", '2,true,3/1/24,8,"(1, 2)"\n').err


def test_symbols_that_print_alike_are_both_meant(run):
    gg.TableMemory.from_rows([[1, "a"], ["1", "b"]]).save("m.npz")
    assert body(run("retrieve", "1,?\n"))[0].endswith("solved,true")
    assert "could be the stored 1 or '1'" in run("store", "1,a\n").err


def test_standard_input_under_an_ascii_locale(run):
    run("store", ANIMALS.replace("owl", "梟"))
    command = [sys.executable, "-m", "gbnn_graph", "retrieve", "m.npz", "-"]
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(command, input="梟,?,?\n".encode(), capture_output=True, env=ascii_only, check=True)
    assert done.stdout.decode().endswith("\n梟,2,feathers,solved,false\n")


@pytest.mark.parametrize(("name", "missing"), [("mushroom", "2,480"), ("soybean", "2,337"), ("vote", "392")])
def test_real_tables_store_as_they_are_and_retrieve_themselves(run, shared, name, missing):
    text = (shared / "tables" / f"{name}.csv").read_text()
    stored, retrieved = run("store", text), run("retrieve", text)
    assert f"missing: {missing} cells" in stored.out
    assert stored.err == retrieved.err == ""
    wanted = [[cell.strip(" '") for cell in row] for row in csv.reader(io.StringIO(text))]
    rows = list(csv.reader(io.StringIO(retrieved.out)))
    assert rows == [[*wanted[0], "status", "ambiguous"], *([*row, "solved", "false"] for row in wanted[1:])]


def test_the_benchmark_fills_its_block(tmp_path):
    (tmp_path / "square.csv").write_text("a,b\n1,1\n1,2\n2,1\n2,2\n")
    page = tmp_path / "page.md"
    page.write_text("<!-- measured: tables -->\n<!-- /measured -->\n")
    assert benchmark.main([str(tmp_path), "--probes", "8", "--rows", "20", "--page", str(page)]) == 0
    cells = [line.split("|")[1:3] for line in page.read_text().splitlines() if line.startswith("|")]
    figures = {name.strip(): value.strip() for name, value in cells}
    assert (figures["Exact: right"], figures["Exact: invented"]) == ("50.0%", "0.0%")
    assert figures["Lossy: ambiguous"] == figures["Exact: ambiguous"] == "100.0%"
