import copy
import datetime
import io
import pickle
from collections import namedtuple
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg

MISSING = gg.TableMemory.MISSING
SYMBOLS = ["a", "b", 1, "1", -1, None, (0, "x")]
ANIMALS = [("owl", 2, "feathers"), ("fox", 4, "fur"), ("frog", 4, None)]
NAMES = ("animal", "legs", "coat")


@pytest.fixture(params=[True, False], ids=["exact", "lossy"])
def memory(request):
    return gg.TableMemory.from_rows(ANIMALS, NAMES, exact=request.param)


def pairs_in(rows):
    return {pair for row in rows for pair in combinations(enumerate(row), 2)}


def held(memory, rows):
    """The rows of an exact table, and the cliques of a lossy one."""
    if memory.exact:
        return set(rows)
    pairs = pairs_in(rows)
    return [row for row in product(*map(set, zip(*rows, strict=True))) if pairs_in([row]) <= pairs]


def wrong_places(row, probe):
    allowed = [cell if isinstance(cell, set) else {cell} for cell in probe]
    return tuple(c for c, cell in enumerate(probe) if cell is not None and row[c] not in allowed[c])


@st.composite
def cases(draw):
    """Rows that were stored in two batches, the memory, and a probe."""
    width, symbol = draw(st.integers(2, 4)), st.sampled_from(SYMBOLS)
    rows = draw(st.lists(st.tuples(*[symbol] * width), min_size=1, max_size=14))
    cut, memory = draw(st.integers(0, len(rows))), gg.TableMemory(range(width), exact=draw(st.booleans()))
    memory.store(rows[:cut])
    memory.store(rows[cut:])
    cell = st.one_of(st.none(), symbol, st.just("stranger"), st.sets(symbol, max_size=3))
    return rows, memory, list(draw(st.tuples(*[cell] * width)))


@given(cases(), st.integers(0, 2))
def test_retrieval_agrees_with_brute_force(case, errors):
    rows, memory, probe = case
    distances = {row: len(wrong_places(row, probe)) for row in held(memory, rows)}
    nearest = {row for row, d in distances.items() if d == min(distances.values()) <= errors}
    answer = memory.retrieve(probe, errors=errors)
    assert answer.status == ("solved" if nearest else "none")
    assert answer.ambiguous is (len(nearest) > 1)
    assert answer.message in (nearest or [None])
    assert answer.changed == (wrong_places(answer.message, probe) if nearest else ())
    assert set(answer.unknown) == set.intersection(*(set(wrong_places(row, probe)) for row in rows))


@given(cases())
def test_completions_and_membership_agree_with_brute_force(case):
    rows, memory, probe = case
    found = list(memory.completions(probe))
    assert len(found) == len(set(found))
    assert set(found) == {row for row in held(memory, rows) if not wrong_places(row, probe)}
    assert {row for row in product(*memory.alphabets.values()) if row in memory} == set(held(memory, rows))


@pytest.mark.parametrize("method", ["first", "random", "mm", "fe", "joint", "sum-of-sum", "algorithm2"])
@given(case=cases())
def test_no_method_calls_a_doubtful_answer_unique(method, case):
    rows, memory, probe = case
    fitting = [row for row in held(memory, rows) if not wrong_places(row, probe)]
    answer = memory.retrieve(probe, method=method, seed=0)
    assert answer.status != "none" or not fitting
    if answer.status == "solved":
        assert answer.message in fitting
        assert answer.ambiguous in (None, len(fitting) > 1)


@pytest.mark.parametrize("size", [63, 64, 65, 128])
@pytest.mark.parametrize("step", [1, 62])
@pytest.mark.parametrize("exact", [True, False])
def test_alphabets_grow_across_words(size, step, exact):
    rows = [(f"s{n}", n % 3, -n) for n in range(size)]
    memory = gg.TableMemory(["x", "y", "z"], exact=exact)
    for start in range(0, size, step):
        memory.store(rows[start : start + step])
    for each in (memory, pickle.loads(pickle.dumps(memory))):
        assert (each.sizes, each.stored) == ((size, 3, size), size)
        assert {
            (("xyz".index(a), u), ("xyz".index(b), v)) for (a, u), (b, v) in each.graph.edges()
        } == pairs_in(rows)
        answers = each.retrieve_many([{"z": z} for _, _, z in rows], threads=2)
        assert [(answer.message, answer.ambiguous) for answer in answers] == [(row, False) for row in rows]
        assert each.density == pytest.approx(3 * size / (size * size + 6 * size))


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (["yak", 4], "row 1 has 2 cells"),
        (["yak", [4], "fur"], "row 1, column 'legs': a symbol must be hashable"),
        (["yak", 4, frozenset("ab")], "column 'coat'.*blurred"),
        ({"animal": "yak", "legs": 4}, "row 1 lacks the column 'coat'"),
        ({"animal": "yak", "leg": 4, "coat": "fur"}, "did you mean 'legs'"),
        ("yak", "row 1 must be a sequence"),
    ],
)
def test_a_bad_row_stores_nothing(memory, bad, message):
    before = pickle.dumps(memory)
    with pytest.raises(gg.InputError, match=message):
        memory.store([["owl", 4, "wool"], bad])
    assert pickle.dumps(memory) == before


def test_too_many_symbols_are_refused_with_their_column():
    memory = gg.TableMemory.from_rows(ANIMALS, NAMES, exact=False)
    with pytest.raises(gg.InputError, match=r"limit of 262,144.*'legs' has 262,147"):
        memory.store([("owl", n + 5, "fur") for n in range(262_145)])
    assert (memory.sizes, memory.stored) == ((3, 2, 3), 3)


def test_snapshots_do_not_see_a_later_store(memory):
    graph, completions, twin = memory.graph, memory.completions({"legs": 2}), copy.copy(memory)
    memory.store(["fox", 2, "fur"])
    assert ["fox", 2, "fur"] in memory
    assert ["fox", 2, "fur"] not in twin
    assert not graph.has_edge(("animal", "fox"), ("legs", 2))
    assert list(completions) == [ANIMALS[0]]


def test_an_empty_memory_answers_none():
    memory = gg.TableMemory(NAMES)
    assert memory.retrieve({}).status == memory.retrieve({"legs": 2}, errors=1).status == "none"
    assert (memory.retrieve_many([]), list(memory.completions({})), memory.density) == ([], [], 0)


def test_dataframes_are_matched_by_name_and_give_plain_symbols():
    frame = pd.DataFrame(
        {
            "kind": pd.Categorical(["a", "b", None]),
            "count": pd.array([1, None, 3], "Int64"),
            "size": [0.5, np.nan, 2.0],
            "day": pd.to_datetime(["2024-01-02", None, "2024-03-04"]),
        }
    )
    memory, file = gg.TableMemory.from_rows(frame), io.BytesIO()
    memory.store(frame[frame.columns[::-1]])
    memory.save(file)
    memory = gg.load(io.BytesIO(file.getvalue()))
    rows = [
        ("a", 1, 0.5, datetime.datetime(2024, 1, 2)),
        ("b", None, None, None),
        (None, 3, 2.0, datetime.datetime(2024, 3, 4)),
    ]
    assert (memory.sizes, memory.stored) == ((3, 3, 3, 3), 6)
    assert [answer.message for answer in memory.retrieve_many(frame[["day", "kind"]])] == rows
    assert memory.retrieve(frame.iloc[2]).message == rows[2]
    assert memory.retrieve({"day": np.datetime64("2024-01-02T00", "ns")}).message == rows[0]


def test_numpy_values_become_pythons_own_unless_that_loses_something():
    fine = np.datetime64("2024-01-02T00:00:00.000000001")
    cells = [np.str_("a"), (np.int8(1), 2), np.datetime64("2024-01-02"), np.datetime64("NaT", "ns"), fine]
    symbols = [each[0] for each in gg.TableMemory.from_rows([cells]).alphabets.values()]
    assert repr(symbols) == repr(["a", (1, 2), datetime.date(2024, 1, 2), None, fine])


def test_named_tuples_and_records_are_matched_by_name(memory):
    memory.store(namedtuple("Row", "coat legs animal")("hide", 4, "cow"))
    memory.store(np.array([(6, "ant", "shell")], [("legs", "i4"), ("animal", "U9"), ("coat", "U9")]))
    assert memory.alphabets["animal"] == ("owl", "fox", "frog", "cow", "ant")


def test_rows_may_be_iterators():
    assert gg.TableMemory.from_rows(map(iter, ANIMALS)).sizes == (3, 2, 3)


def test_a_dataframe_is_not_taken_for_one_probe(memory):
    with pytest.raises(gg.InputError, match="got a DataFrame"):
        memory.retrieve(pd.DataFrame(ANIMALS, columns=NAMES))


def test_missing_survives_pickle(memory):
    memory.store(["eel", 0, pickle.loads(pickle.dumps(MISSING))])
    assert {row[0] for row in memory.completions({"coat": MISSING})} == {"frog", "eel"}
    answer = memory.retrieve({"legs": 0})
    assert pickle.loads(pickle.dumps(answer)).row == {"animal": "eel", "legs": 0, "coat": None}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["a"], "at least two"),
        ("ab", "sequence of names"),
        (["a", "a"], "two columns"),
        ([[1], [2]], "hashable"),
    ],
)
def test_bad_columns(columns, message):
    with pytest.raises(gg.InputError, match=message):
        gg.TableMemory(columns)
