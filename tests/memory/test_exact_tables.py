"""Exact tables, against a plain list of the rows."""

import datetime
from collections import Counter
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.memory._table import exact
from tests.memory.test_saving import saved
from tests.memory.test_table_memory import wrong_places
from tests.oracle import seeds

ROTA = [("ann", "mon", "lab", "math"), ("ann", "tue", "hall", "math"), ("bob", "mon", "hall", "math")]


@pytest.mark.parametrize("method", ["likeliest", "first", "posterior", "random", "mm", "boltzmann", "auto"])
def test_a_row_that_was_never_stored_is_no_answer(method):
    memory = gg.TableMemory.from_rows(ROTA)
    assert memory.retrieve(["ann", "mon", "hall", None], method=method).status == "none"
    assert memory.retrieve(["ann", "mon", None, None], method=method).message == ROTA[0]
    assert (("ann", "mon", "hall", "math") in memory, memory.recover().messages) == (False, ROTA)


@given(st.integers(2, 5), st.integers(2, 12), seeds)
def test_it_answers_as_a_list_would_through_stores_and_forgets(width, symbols, seed):
    rng, memory, rows = np.random.default_rng(seed), gg.TableMemory(range(width)), Counter()
    for _ in range(4):
        batch = list(map(tuple, rng.integers(symbols, size=(rng.integers(40), width)).tolist()))
        memory.store(batch)
        rows.update(batch)
        gone = [row for row in rows.elements() if rng.random() < 0.3]
        memory.forget(gone)
        rows -= Counter(gone)
        assert (len(memory), memory.recover().messages) == (rows.total(), [r for r, _ in rows.most_common()])
        for errors in 0, 0, 1, 2:
            cells = rng.integers(symbols + 1, size=(width, 2)).tolist()
            probe = [[None, {a, b}, a, a, a][rng.integers(5)] for a, b in cells]
            wrong = {row: len(wrong_places(row, probe)) for row in rows}
            nearest = [row for row in rows if wrong[row] == min(errors, *wrong.values())]
            answer = memory.retrieve(probe, errors=errors)
            assert answer.message == max(nearest, key=rows.get, default=None)
            assert (answer.status, answer.ambiguous) == ("solved" if nearest else "none", len(nearest) > 1)
            assert list(memory.completions(probe)) == [row for row in rows if not wrong[row]]


def test_a_probe_reads_only_the_rows_of_its_rarest_symbol():
    memory = gg.TableMemory.from_rows([(n % 2, n // 10, n) for n in range(5000)])
    assert memory.retrieve([1, 77, None]).nodes <= 10
    assert memory.retrieve([1, 77, 5], errors=1).nodes <= 11


def test_it_has_no_limit_on_symbols_until_its_network_is_asked_for():
    memory = gg.TableMemory.from_rows([(n, "x") for n in range(262_145)])
    assert (memory.retrieve([262_144, None]).status, repr(memory)[-7:]) == ("solved", " exact>")
    with pytest.raises(gg.InputError, match="limit of 262,144"):
        memory.graph  # noqa: B018


def test_a_long_scan_takes_limits_and_goes_on_across_slices(work):
    memory = gg.TableMemory.from_rows(np.random.default_rng(1).integers(2, size=(30_000, 24)))
    memory.store([[2, 2] + [0] * 22])
    probe = [2] * 24
    answer = memory.retrieve_many([probe] * 10, errors=22)[9]
    assert (answer.message[0], answer.ambiguous) == (2, False)
    assert memory.retrieve(probe, errors=24, node_limit=5).status == "node_limit"
    work.fake_the_clock()
    for limit, value in ("node_limit", 5000), ("time_limit", 0):
        with pytest.raises(gg.LimitReached) as stop:
            list(memory.completions({}, **{limit: value}))
        assert stop.value.result.status == limit


def test_a_stream_of_rows_leaves_nothing_behind():
    memory = gg.TableMemory(["id", "kind"])
    for start in range(0, 6000, 100):
        memory.store([(n, n % 3) for n in range(start, start + 100)])
        memory.forget([(n, n % 3) for n in range(start, start + 99)])
    assert list(memory.completions({})) == [(n, n % 3) for n in range(99, 6000, 100)]
    assert max(sum(memory._codebook.lengths()), len(memory._contents.index.cells)) < 2000


@pytest.mark.parametrize("cells", [1 << 21, 4], ids=["in place", "on a copy"])
def test_forgetting_a_row_too_often_changes_nothing(cells, monkeypatch):
    monkeypatch.setattr(exact, "CELLS_AT_ONCE", cells)
    memory = gg.TableMemory.from_rows(ROTA)
    before = saved(memory)
    with pytest.raises(gg.InputError, match="row 3 is not in the memory"):
        memory.forget([*ROTA, ROTA[0]])
    assert saved(memory) == before


def test_answers_become_a_frame():
    memory = gg.TableMemory.from_rows(pd.DataFrame({"status": ["a", "b"], "id": [2**60 + 1, 7]}))
    frame = memory.retrieve_many(pd.DataFrame({"status": ["a", "z"]}, index=[5, 3])).to_pandas()
    assert (list(frame.columns), list(frame.index)) == (["status", "id", "status_", "ambiguous"], [5, 3])
    assert frame.loc[5].tolist() == ["a", 2**60 + 1, "solved", False]
    assert (frame.loc[3].isna().tolist(), frame.loc[3, "status_"]) == ([True, True, False, False], "none")
    assert memory.retrieve_many([]).to_pandas().shape == (0, 4)


@pytest.mark.parametrize(
    "forms",
    [
        (pd.Timestamp("2024-06-21"), "2024-06-21"),
        (pd.Timestamp("2024-06-21"), datetime.date(2024, 6, 21)),
        (datetime.time(9, 5), "09:05"),
        (4.99, "4.990"),
        (Decimal("0.10"), "0.1"),
        (1e-05, "1e-05"),
        (True, "TRUE"),
    ],
)
def test_a_value_and_its_text_are_one_symbol(forms):
    for stored, asked in forms, forms[::-1]:
        memory = gg.TableMemory.from_rows([[stored, "x"]])
        assert memory.retrieve([asked, None]).message == (stored, "x")
        memory.store([[asked, "y"], [asked, "z"]])
        assert memory.sizes == (1, 3)


@pytest.mark.parametrize(("stored", "asked"), [(1, "1"), (7, "007"), ("1.0", "1.00"), (True, "1.0")])
def test_codes_stay_apart(stored, asked):
    assert [asked, "x"] not in gg.TableMemory.from_rows([[stored, "x"]])


@pytest.mark.parametrize("name", ["mushroom", "soybean", "vote"])
def test_real_tables_answer_as_a_filter_does_with_any_number_of_known_cells(shared, name):
    frame = pd.read_csv(shared / "tables" / f"{name}.csv", dtype=str, keep_default_na=False)
    memory, cells, rng = gg.TableMemory.from_rows(frame), frame.to_numpy(), np.random.default_rng(1)
    for known in range(frame.shape[1] + 1):
        row, columns = cells[rng.integers(len(cells))], rng.permutation(frame.shape[1])[:known]
        fitting = set(map(tuple, cells[(cells[:, columns] == row[columns]).all(axis=1)]))
        probe = dict(zip(frame.columns[columns], row[columns], strict=True))
        answer = memory.retrieve(probe)
        assert (answer.message in fitting, answer.ambiguous) == (True, len(fitting) > 1)
        assert answer.nodes <= len(cells)
        assert set(memory.completions(probe)) == fitting
