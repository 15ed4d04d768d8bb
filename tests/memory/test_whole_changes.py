"""Every change to a memory is whole or absent, under Ctrl-C and among threads."""

import contextlib
import io
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count

import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph.memory import _storing
from gbnn_graph.memory._table import exact
from tests.memory.test_saving import saved
from tests.work import ctrl_c_at_step

WIDTH, SIZE = 3, 64
KINDS = {
    "plain": partial(gg.GBNN, WIDTH, SIZE),
    "counts": partial(gg.GBNN, WIDTH, SIZE, counts=True),
    "checksums": partial(gg.GBNN, WIDTH, SIZE, checksums=True),
    "sparse": partial(gg.SparseGBNN, WIDTH, SIZE, WIDTH),
    "sequences": partial(gg.SequenceMemory, WIDTH, SIZE, 2),
    "exact table": partial(gg.TableMemory, range(WIDTH)),
    "lossy table": partial(gg.TableMemory, range(WIDTH), exact=False, counts=True),
}
OLD = [[n, 0, n] for n in range(3)]
NEW = [[n, 0, n] for n in (*range(3, 10), *range(10))]  # enough to make every array grow


def filled(kind, *batches):
    memory = KINDS[kind]()
    for batch in batches:
        memory.store(batch)
    return memory


@pytest.fixture(params=["in place", "on a copy"])
def _either_way(request, monkeypatch):
    if request.param == "on a copy":
        monkeypatch.setattr(exact, "CELLS_AT_ONCE", 8 * WIDTH)
        for name in "_PAIRS_AT_ONCE", "_COUNTED_PAIRS_AT_ONCE":
            monkeypatch.setattr(_storing, name, 8 * WIDTH**2)


def check_each_place(make, change):
    """After Ctrl-C at any place, the memory is the old one or the new, and goes on as that one does."""

    def attempt(memory):
        with contextlib.suppress(gg.InputError):
            change(memory)

    def course(memory):
        now = saved(memory)
        memory.store(NEW)
        return now, saved(memory)

    changed = make()
    attempt(changed)
    outcomes = course(make()), course(changed)
    for step in count(1):
        memory = make()
        if not ctrl_c_at_step(step, partial(attempt, memory)):
            break
        assert course(memory) in outcomes, step
    assert step > 3


@pytest.mark.usefixtures("_either_way")
@pytest.mark.parametrize("kind", KINDS)
def test_ctrl_c_anywhere_in_a_store(kind):
    check_each_place(partial(filled, kind, OLD), lambda memory: memory.store(NEW))


@pytest.mark.usefixtures("_either_way")
@pytest.mark.parametrize("kind", ["counts", "exact table", "lossy table"])
@pytest.mark.parametrize("batch", [NEW, [*NEW, [1, 0, 2]]], ids=["stored", "refused"])
def test_ctrl_c_anywhere_in_a_forget(kind, batch):
    check_each_place(partial(filled, kind, OLD, NEW), lambda memory: memory.forget(batch))


@pytest.mark.parametrize("kind", KINDS)
def test_threads_lose_no_message_and_save_no_half_of_a_batch(kind):
    batches, memory = np.random.default_rng(1).integers(SIZE, size=(40, 500, WIDTH)), filled(kind)

    def store(batch):
        memory.store(batch)
        return gg.load(io.BytesIO(saved(memory))).stored, pickle.loads(pickle.dumps(memory)).stored

    with ThreadPoolExecutor(4) as pool:
        assert not np.mod(list(pool.map(store, batches)), 500).any()
    assert memory.stored == 20_000
    if isinstance(memory, gg.TableMemory):
        memory.forget(batches.reshape(-1, WIDTH))
    assert saved(memory) == saved(filled(kind, *([] if isinstance(memory, gg.TableMemory) else batches)))


def test_a_batch_of_probes_does_not_see_a_store_that_comes_during_it():
    memory = filled("plain", OLD)

    def progress(*_):
        thread = threading.Thread(target=memory.store, args=([2, 5, 5],))
        thread.start()
        thread.join()

    assert sorted(memory.recover(progress=progress).messages.tolist()) == OLD
    assert [2, 5, 5] in memory.recover().messages.tolist()
