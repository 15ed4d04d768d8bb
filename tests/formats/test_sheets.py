import csv
import gzip
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.formats._messages import read_messages, read_probes
from gbnn_graph.formats._sheet import Dialect, read_rows
from gbnn_graph.formats._symbols import printed
from gbnn_graph.formats._table import tidy

CLEAN = "animal,legs,home\nowl,2,old forêt\nfox,4,\nfrog,4,pond\n"
NAMES = ["animal", "legs", "home"]
ROWS = [("owl", 2, "old forêt"), ("fox", 4, None), ("frog", 4, "pond")]
SAME = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "padded": CLEAN.replace(",", " ,  ").replace("\n", " \n"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r").rstrip(),
    "mark": "\ufeff" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n  \n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted": '"' + CLEAN.strip().replace(",", '" , "').replace("\n", '"\n"') + '"',
    "single quotes": CLEAN.replace("owl", "'owl'").replace("pond", " 'pond'"),
    "invisible": CLEAN.replace("old forêt", "old\u00a0fore\u0302t"),
    "question mark": CLEAN.replace("4,\n", "4,?\n"),
    "utf-16": CLEAN.encode("utf-16"),
}
REMARKED = {
    "title": ("Animals\n\n" + CLEAN, "header is on line 3"),
    "padded title": ("Animals,,\n,,\n" + CLEAN, "header is on line 3"),
    "title with a comma": ("Animals, 2024\n" + CLEAN.replace(",", ";"), "header is on line 2"),
    "details": ("By,me,\nOn,Monday,\n" + CLEAN, "header is on line 3"),
    "header again": (CLEAN.replace("frog", "animal,legs,home\nfrog"), "line 4 repeats the header"),
}


def read(text, memory=None, reader=read_messages, **dialect):
    return reader(text if isinstance(text, bytes) else text.encode(), Dialect(**dialect), memory)


@pytest.fixture(params=["new", "existing"])
def memory(request):
    return None if request.param == "new" else gg.TableMemory.from_rows(ROWS, NAMES)


@pytest.mark.parametrize("name", SAME)
def test_another_spelling_of_a_file_gives_the_same_rows(name, memory):
    sheet, rows = read(SAME[name], memory)
    assert (sheet.names, rows, sheet.remarks) == (NAMES, ROWS, [])


@pytest.mark.parametrize("name", REMARKED)
def test_what_is_skipped_or_assumed_is_said(name, memory):
    text, remark = REMARKED[name]
    sheet, rows = read(text, memory)
    assert (sheet.names, rows) == (NAMES, ROWS)
    assert remark in " ".join(sheet.remarks)


@pytest.mark.parametrize(
    ("text", "names", "count", "remark"),
    [
        ("8,3\n1,3\n", [0, 1], 2, ""),
        ("8 3 2\n1\t 3 0\n", [0, 1, 2], 2, ""),
        ("8,3,\n1,3,\n", [0, 1], 2, ""),
        ("owl,fur\nfox,fur\n", [0, 1], 2, ""),
        ("fox,,\nfox,4,fur\ncat,4,fur\n", [0, 1, 2], 3, ""),
        ("a,b\n1.0,1\n1,2\n", ["a", "b"], 2, "'1' and '1.0' are stored as different symbols"),
        ("0,1,2\nowl,2,fur\n", ["0", "1", "2"], 1, ""),
        ("a,b\na,b\n", [0, 1], 2, "pass --header"),
        ("name,sound\nowl,hoot\n", ["name", "sound"], 1, "pass --no-header"),
        (",a,b\n0,x,1\n1,y,2\n", ["", "a", "b"], 2, ""),
        ("a,b\nx,NA\ny,1\nz,2\n", ["a", "b"], 3, "read as the header"),
        ("a,b\nOwl,1\nowl,2\n", ["a", "b"], 2, "line 3, column 'a': 'owl' and 'Owl'"),
        ("a,b\n'tis,1\ndogs',2\n'x',3\n", ["a", "b"], 3, ""),
    ],
)
def test_a_doubtful_row_is_never_taken_silently(text, names, count, remark):
    sheet, rows = read(text)
    assert (sheet.names, len(rows), bool(sheet.remarks)) == (names, count, bool(remark))
    assert remark in " ".join(sheet.remarks)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no rows below the header"),
        ("0,1,2\n5,6,7\n", "could be a header or a row"),
        ("1\n2\n", "only one column"),
        ("a,b\n1,2\n3\n4,5\n", "line 3 has 1 cell"),
        ('a,b\n"x\ny",2\n1,2,3\n4,5\n', "line 4 has 3 cells"),
        ('a,b\n1,2\n3,"4\n5,6\n', "line 3: the quotes"),
        ("Title\n1,2\n3,4\n", "line 1 has 1 cell.*--skip 1"),
        ("1,5;2,5\n3,5;4,5\n", "pass --separator"),
        ("Counts,,\n1,2,3\n4,5,6\n", "line 1 could be a title or a row"),
        ("x,1\n2,3\n", "pass --header or --no-header"),
        ("a,b\n1,\x002\n", "line 2: a zero byte"),
        ("a,b\nx,1\ny,2\nTotal,3\n", "line 4 looks like totals.*--all-rows"),
        ("a,b,c\nx,p,1\ny,p,2\n,Sum:,3\n", "line 4 looks like totals"),
        ("a,b\n,kg\nx,1\ny,2\n", "line 2 has words above numbers"),
        (CLEAN.encode("cp1252"), "line 2: the byte 0xea.*--encoding"),
        (CLEAN.encode("utf-16-le"), "--encoding"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, message):
    with pytest.raises(gg.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "dialect", "rows"),
    [
        ("x,1\n2,3\n", {"header": True}, [(2, 3)]),
        ("a,b\nc,d\n", {"header": False}, [("a", "b"), ("c", "d")]),
        ("1,5;2\n", {"separator": ";"}, [("1,5", 2)]),
        ('"a" b,1\n', {"quote": "", "header": False}, [('"a" b', 1)]),
        ('"a b"  1\n"c" 2\n', {"separator": " "}, [("a b", 1), ("c", 2)]),
        ("сова,2\n".encode("cp1251"), {"encoding": "cp1251"}, [("сова", 2)]),
        ('"x\n9,9\n1,2\n', {"skip": 2}, [(1, 2)]),
        ("07,1E5,2.0\n7,100000,2\n", {"header": False}, [("07", "1E5", "2.0"), (7, 100000, 2)]),
        ("a,b\nx,1\nTotal,3\n", {"all_rows": True}, [("x", 1), ("Total", 3)]),
        ("1.300e+01 0.000e+00\n", {}, [(13, 0)]),
    ],
)
def test_flags_override(text, dialect, rows):
    assert read(text, **dialect)[1] == rows


@pytest.mark.parametrize(
    ("text", "probes"),
    [
        ("LEGS,Animal\n2.0,?\n", [(None, 2, None)]),
        ("home\nold forêt\n", [(None, None, "old forêt")]),
        ("?,4,\n,2.0E+00,pond\n", [(None, 4, {None}), (None, 2, "pond")]),
        ('legs,animal\n,\n\n2,\n"",""\n', [(None,) * 3, (None, 2, None), (None,) * 3]),
        (',,\n?,2,"x\n,,\ny"\n', [(None, None, {None}), (None, 2, set())]),
        ("yak,?,?\n", [(set(), None, None)]),
        ("animal,legs,home\n", []),
    ],
)
def test_probes_are_lined_up_with_the_memory(text, probes):
    assert read(text, gg.TableMemory.from_rows(ROWS, NAMES), read_probes)[1] == probes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("beast,feet,place\nowl,2,pond\n", "names none of the memory's 3 columns"),
        ("animal,lgs\nowl,2\n", "unknown column 'lgs'.*did you mean 'legs'"),
        ("owl,2\n", "line 1 has 2 cells.*needs 3"),
        ("legs,Legs\n2,4\n", "two columns are named 'legs'"),
        ("owl,2,pond\nanimal,legs,home\nowl,2,pond\n", "line 2 names the columns, but has rows above"),
    ],
)
def test_probes_that_do_not_line_up_are_refused(text, message):
    with pytest.raises(gg.InputError, match=message):
        read(text, gg.TableMemory.from_rows(ROWS, NAMES), read_probes)


def second_spelling(first, second):
    """The remarks on a second file, whose code may be the first file's."""
    memory = gg.TableMemory.from_rows(read(f'code,name\n"{first}",a\n', header=True)[1], ["code", "name"])
    return " ".join(read(f'code,name\n"{second}",b\n', memory)[0].remarks)


@pytest.mark.parametrize(
    "spellings",
    [
        ("250.0", "250.00"),
        ("250", "250.0"),
        ("1500", "1,500"),
        ("1500.5", "1.500,50"),
        ("1234567", "1 234 567"),
        ("1500", "1.5e3"),
        ("7", "007"),
        ("0.5", "0,5"),
        ("2024-01-31", "31/01/2024"),
        ("2024-01-05", "1/5/24"),
        ("05.01.2024", "5.1.2024"),
        ("2024-01-05", "Jan 5, 2024"),
        ("5-Jan-24", "5th January 2024"),
        ("2024-01-05", "2024-01-05 00:00:00"),
        ("2024-01-05", "20240105"),
        ("2024-01-05T14:30", "2024/01/05 2:30 PM"),
        ("9:05", "09:05:00"),
        ("true", "TRUE"),
    ],
)
def test_two_spellings_of_one_value_are_both_named(spellings):
    for first, second in (spellings, spellings[::-1]):
        remarks = second_spelling(first, second)
        assert repr(second) in remarks
        assert repr(first) in remarks


@pytest.mark.parametrize(
    "spellings",
    [
        ("250.0", "250.0"),
        ("1500", "1,501"),
        ("01/02/2024", "02/01/2024"),
        ("2024-01-02", "2024-02-01"),
        ("1.2.3", "1.2.30"),
    ],
)
def test_different_values_and_equal_spellings_pass(spellings):
    assert second_spelling(*spellings) == ""


def test_names_that_are_symbols_too():
    memory = gg.TableMemory.from_rows([["a", "b"], ["b", "a"]], ["a", "b"])
    assert "pass --no-header" in read("a,b\nb,?\n", memory, read_probes)[0].remarks[0]
    with pytest.raises(gg.InputError, match="pass --header or --no-header"):
        read("b,a\nb,?\n", memory, read_probes)
    assert read("b,a\nb,?\n", memory, read_probes, header=True)[1] == [(None, "b")]


cells = st.text('ab1 ,;\t\n"=-@é', max_size=5).map(tidy)
tables = st.lists(st.tuples(cells, cells, cells).map(list).filter(any), min_size=1, max_size=5)


@given(tables, st.sampled_from(",;\t"), st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
def test_cells_agree_with_pythons_csv_writer(table, separator, quoting):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(table)
    assert [
        row.cells for row in read_rows(text.getvalue().encode(), Dialect(separator=separator), 3, [])
    ] == table


@given(tables)
def test_printed_cells_read_back(table):
    text = "".join(",".join(map(printed, row)) + "\n" for row in table)
    assert [row.cells for row in read_rows(text.encode(), Dialect(separator=","), 3, [])] == table


def test_a_compressed_table_is_unpacked(cli, tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(CLEAN.encode()))
    assert cli("store", tmp_path / "a.csv.gz", tmp_path / "a.npz").code == 0
    assert all(row in gg.load(tmp_path / "a.npz") for row in ROWS)
