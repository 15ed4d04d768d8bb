"""Pickled results and answers open whole. The first release made results-1.pickle, which must never change.

It also holds a request and some solvers. Nothing is promised of those, but they must not stop it opening.
"""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph.solvers import Answer, Status


@pytest.fixture(scope="module")
def old():
    objects = pickle.loads(Path(__file__).with_name("results-1.pickle").read_bytes())
    return {name: each for name, each in objects.items() if name not in ("request", "solvers")}


def test_every_field_has_a_value_and_survives_another_pickle(old):
    records = [*filter(dataclasses.is_dataclass, old.values()), *old["race"].rows]
    assert len(records) >= 8
    for record in records:
        again = pickle.loads(pickle.dumps(record))
        for field in dataclasses.fields(record):
            np.testing.assert_equal(getattr(again, field.name), getattr(record, field.name))


def test_what_solvers_answer(old):
    assert old["result"] == gg.Result(Status.TIME_LIMIT, ("b", "c"), None, 5, 7, 0.25, 0.5, "auto")
    assert old["limit"].result == old["result"]
    assert "reached its time limit" in str(old["limit"])
    assert old["answer"] == Answer(Status.SOLVED, (1, 2), 1, 3, 0.25)


def test_what_memories_answer(old):
    assert old["method"] == gg.SumOfSum(gamma=2, iterations=4)
    assert (old["activity"].active, old["activity"].converged) == ({"b", "c"}, True)
    assert (old["retrieval"].message, old["retrieval"].status) == ((1, 2, 3), Status.SOLVED)
    assert old["retrievals"].messages.tolist() == [[1, 2, 3], [4, 5, 3]]
    assert old["retrievals"][1].message == (4, 5, 3)
    assert old["settled"].active == {(0, 1), (0, 4), (1, 2), (1, 5), (2, 3)}
    assert not old["settled"].bogus
    assert tuple(old["table retrieval"].message) == ("Lyon", "Rhone")


def test_races_and_reports(old):
    assert [(row.instance, row.solver) for row in old["race"].rows] == [("path", "auto")]
    assert old["race"].summaries["path", "auto"].status == "solved"
    assert (len(old["report"].rows["reduction"]), old["report"].limited) == (40, 0)
