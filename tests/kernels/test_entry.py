"""A kernel's entry passes on what fits its annotations, and refuses all else."""

import pickle
import subprocess
import sys
import threading
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
import pytest

from gbnn_graph._kernels.arrays import Array, Floats, Indices, Rows, Vector, Weight, record
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import extract, unsigned

STATE = record(calls=int, share=float)


class Things(NamedTuple):
    state: Annotated[Array, STATE]
    rows: Rows
    pair: tuple[int, Indices]


@kernel
def mixed(things: Things, share: float, twice: bool) -> tuple[int, float, bool]:
    things.state[0].calls += 1
    total = things.pair[0] + things.pair[1][1] + np.int64(things.rows[1, 2])
    return total * (2 if twice else 1), share / 2, not twice


@kernel
def first_two(weights: Vector[Weight]) -> float:
    return weights[0] + weights[1]


@kernel
def through_another(weights: Floats, step: int) -> float:
    total = 0.0
    for at in range(0, 2, step):
        total += first_two(weights[at:])
    return total


@kernel
def selected(word: int, mask: int) -> int:
    return np.int64(extract(unsigned(word), unsigned(mask)))


@kernel
def wait_for(flags: Indices, most: int) -> bool:
    flags[0] = 1
    for _ in range(most):  # noqa: SIM110
        if first_two(flags) == 2:  # a call, so that the flags are read each time
            return True
    return False


def things(**changes):
    rows = np.arange(6, dtype=np.uint64).reshape(2, 3)
    return Things(np.zeros(1, STATE), rows, (10, np.array([0, 100])))._replace(**changes)


def read_only(array):
    array.flags.writeable = False
    return array


def test_values_go_in_and_come_out():
    given = things()
    assert mixed(given, 3, True) == (230, 1.5, False)
    assert mixed(pickle.loads(pickle.dumps(given)), np.float32(1), np.False_) == (115, 0.5, True)
    assert mixed(things(pair=(np.int8(1), np.array([0, 1], np.longlong))), 0.0, False)[0] == 7
    assert given.state["calls"].tolist() == [1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            things(rows=np.zeros((2, 3), np.int64)),
            "things.rows must be .* of uint64, not a 2-dimensional array of int64",
        ),
        (things(rows=np.zeros((2, 3), ">u8")), "things.rows .* not .* >u8"),
        (things(rows=np.zeros(6, np.uint64)), "things.rows .* not a 1-dimensional"),
        (things(rows=np.zeros((2, 3), np.uint64, order="F")), "things.rows .* not a strided"),
        (things(rows=read_only(np.zeros((2, 3), np.uint64))), "things.rows .* not a read-only"),
        (
            things(rows=np.zeros(49, np.uint8)[1:].view(np.uint64).reshape(2, 3)),
            "things.rows .* not a misaligned",
        ),
        (things(rows=[[0] * 3] * 2), "things.rows .* not list"),
        (things(rows=None), "things.rows .* not NoneType"),
        (things(state=np.zeros(1, record(calls=int, other=float))), "things.state"),
        (things(pair=(1,)), "things.pair must be a tuple of 2 items"),
        (things(pair=(1.0, np.zeros(2, np.int64))), "things.pair.0 must be a 64-bit int, not float"),
        (things(pair=(2**63, np.zeros(2, np.int64))), "things.pair.0 must be a 64-bit int"),
        (tuple(things()), "things must be a Things of 3 items, not tuple"),
    ],
)
def test_a_wrong_array_or_tuple_is_named(given, message):
    with pytest.raises(TypeError, match=message):
        mixed(given, 1.0, True)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        (("1", True), "share must be"),
        ((1.0, 1), "twice must be a bool"),
        ((1.0,), "takes 3"),
        ((1.0, True, 0), "takes 3"),
    ],
)
def test_a_wrong_scalar_or_number_of_arguments_is_named(rest, message):
    given = things()
    with pytest.raises(TypeError, match=message):
        mixed(given, *rest)
    assert given.state["calls"].tolist() == [0]


def test_no_reference_is_leaked():
    given, wrong = things(), np.zeros(1)
    before = sys.getrefcount(given.rows), sys.getrefcount(wrong)
    for _ in range(100):
        assert sys.getrefcount(mixed(given, 1.0, True)) <= 3
        with pytest.raises(TypeError):
            mixed(given._replace(state=wrong), 1.0, True)
    assert (sys.getrefcount(given.rows), sys.getrefcount(wrong)) == before


def test_each_type_of_weights_has_its_code_and_a_kernel_picks_by_type():
    assert first_two[np.int64](np.array([1, 2])) == 3
    assert through_another(np.array([0.5, 1, 2]), 1) == 4.5
    with pytest.raises(TypeError, match=r"float64, not .* int64"):
        first_two[np.float64](np.array([1, 2]))


def test_a_failed_check_of_numbas_own_is_an_error():
    with pytest.raises(SystemError, match="through_another"):
        through_another(np.zeros(3), 0)


def test_it_is_an_error_too_in_a_process_without_numba():
    through_another(np.zeros(3), 1)  # which puts its code into the cache
    code = (
        f"import sys, numpy; from {__name__} import through_another\n"
        "try: through_another(numpy.zeros(3), 0)\n"
        "except SystemError: print('numba' in sys.modules)"
    )
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True) == "False\n"


def test_extract_moves_the_selected_bits_together():
    assert [selected(0b101101, mask) for mask in (0, 0b111000, 0b100101, -1)] == [0, 0b101, 0b111, 0b101101]


def test_the_gil_is_released():
    flags, seen = np.zeros(2, np.int64), []
    wait_for.load()
    thread = threading.Thread(target=lambda: seen.append(wait_for(flags, 10**10)))
    thread.start()
    while not flags[0]:
        pass
    flags[1] = 1
    thread.join()
    assert seen == [True]
