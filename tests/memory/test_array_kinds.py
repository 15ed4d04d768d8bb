"""A kernel takes one kind of array. Every way into a memory must take all the kinds that NumPy can make."""

import io
import pickle

import numpy as np
import pytest

import gbnn_graph as gg
from tests.memory.test_saving import saved

MESSAGES = np.random.default_rng(1).integers(9, size=(40, 4))
PROBES = np.where([False, True, False, True], -1, MESSAGES[:6])
SPARSE = np.where(np.arange(4) == np.arange(40)[:, None] % 4, -1, MESSAGES)
METHODS = [
    "likeliest",
    "first",
    "posterior",
    "random",
    "joint",
    "ff",
    "sum-of-sum",
    "boltzmann",
    "auto",
    "mcqd",
]


def read_only(array):
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def unaligned(array):
    return np.frombuffer(bytearray(b"\0" + array.tobytes()), array.dtype, offset=1).reshape(array.shape)


def typed(dtype):
    return lambda array: array if array.dtype == bool else array.astype(dtype)


KINDS = {
    "read-only": read_only,
    "unaligned": unaligned,
    "strided": lambda array: array.repeat(2, axis=-1)[..., ::2],
    "reversed": lambda array: array[::-1].copy()[::-1],
    "Fortran": np.asfortranarray,
    "masked": np.ma.masked_array,
    "unpickled": lambda array: pickle.loads(pickle.dumps(array)),
    **{dtype: typed(dtype) for dtype in ("int8", "longlong", ">i8", "float32", "float64", "object")},
}


def filled(memory, messages):
    memory.store(messages)
    return memory


def of_numbers(kind):
    plain, memory = filled(gg.GBNN(4, 9), kind(MESSAGES)), gg.GBNN(4, 9, counts=True, checksums=True)
    memory.store(kind(MESSAGES))
    memory.store(kind(MESSAGES[0]))
    memory.forget(kind(MESSAGES[30:]))
    memory.forget(kind(MESSAGES[1]))
    probe = kind(PROBES[0])
    return [
        saved(plain),
        saved(memory),
        kind(MESSAGES[0]) in memory,
        [plain.retrieve(probe, method=method, seed=1) for method in METHODS],
        [list(plain.retrieve_many(kind(PROBES), method=method, seed=1)) for method in METHODS],
        list(plain.retrieve_many(kind(MESSAGES[:6]), erased=kind(PROBES < 0), errors=1)),
        [list(each.completions(probe)) for each in (plain, memory)],
        plain.settle(probe).active,
        plain.trace(probe, "ff", seed=1),
    ]


def of_a_table(kind):
    memory = gg.TableMemory.from_rows(kind(MESSAGES), counts=True)
    memory.forget(kind(MESSAGES[30:]))
    row = kind(MESSAGES[0])
    return [memory.alphabets, row in memory, memory.retrieve(row), memory.retrieve_many(kind(MESSAGES[::-1]))]


def of_sparse_messages(kind):
    memory, probes = filled(gg.SparseGBNN(4, 9, 3), kind(SPARSE)), np.where(PROBES < 0, -1, SPARSE[:6])
    return [
        saved(memory),
        kind(SPARSE[0]) in memory,
        memory.retrieve(kind(probes[0]), used=kind(SPARSE[0] >= 0)),
        list(memory.retrieve_many(kind(probes), method="losers", seed=1)),
        list(memory.retrieve_many(kind(probes), used=kind(SPARSE[:6] >= 0))),
    ]


def of_sequences(kind):
    memory = filled(gg.SequenceMemory(3, 9, 2), kind(MESSAGES))
    memory.store(kind(MESSAGES.ravel()))
    cues = MESSAGES[:, :2]
    return [
        saved(memory),
        memory.recall(kind(cues[0]), 6, seed=1),
        list(memory.recall_many(kind(cues), 6, seed=1)),
    ]


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
@pytest.mark.parametrize("use", [of_numbers, of_a_table, of_sparse_messages, of_sequences])
def test_the_kind_of_array_changes_no_answer(use, kind):
    assert use(kind) == use(np.array)


def with_options(whole, real, flag):
    limits = {"node_limit": whole(100), "time_limit": real(1000)}
    options = {"seed": whole(1), "threads": whole(2), **limits}
    memory = filled(gg.GBNN(whole(4), whole(9), counts=flag(True), checksums=flag(True)), MESSAGES)
    sparse = filled(gg.SparseGBNN(whole(4), whole(9), whole(3)), SPARSE)
    sequences = filled(gg.SequenceMemory(whole(3), whole(9), whole(2)), MESSAGES)
    rules = gg.SumOfSum(real(1), whole(5)), gg.Boltzmann(real(1), real(0.5), whole(5))
    return [
        [list(memory.retrieve_many(PROBES, method=method, **options)) for method in (*METHODS, *rules)],
        [memory.trace(PROBES[0], rule, whole(1), **limits) for rule in rules],
        memory.retrieve([whole(1), {whole(2), whole(3)}, None, whole(4)], errors=whole(1), **limits),
        list(memory.completions(PROBES[0], **limits)),
        memory.settle(PROBES[0], **limits).bogus,
        memory.recover(whole(10_000), real(1000), whole(2)).messages.tolist(),
        saved(memory.damaged(real(0.25), real(0.5), whole(1))),
        [list(sparse.retrieve_many(SPARSE, method=name, **options)) for name in ("likeliest", "losers")],
        list(sequences.recall_many(MESSAGES[:, :2], whole(6), np.str_("ahead"), **options)),
    ]


@pytest.mark.parametrize(("whole", "real"), [(np.int16, np.float32), (np.uint64, np.float64)])
def test_numpy_scalars_serve_as_options(whole, real, work):
    work.fake_the_clock(slice_seconds=0)
    assert with_options(whole, real, np.bool_) == with_options(int, float, bool)


def out_of_band(value, buffer_of):
    buffers = []
    data = pickle.dumps(value, 5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=[buffer_of(bytes(each.raw())) for each in buffers])


COPIES = {
    "loaded": lambda memory: gg.load(io.BytesIO(saved(memory))),
    "read-only buffers": lambda memory: out_of_band(memory, bytes),
    "unaligned buffers": lambda memory: out_of_band(
        memory, lambda raw: memoryview(bytearray(b"\0" + raw))[1:]
    ),
}


@pytest.mark.parametrize("again", COPIES.values(), ids=COPIES)
@pytest.mark.parametrize(
    ("make", "messages"),
    [
        (lambda: gg.GBNN(4, 9), MESSAGES),
        (lambda: gg.GBNN(4, 9, counts=True, checksums=True), MESSAGES),
        (lambda: gg.TableMemory(range(4), counts=True, checksums=True), MESSAGES),
        (lambda: gg.SparseGBNN(4, 9, 3), SPARSE),
        (lambda: gg.SequenceMemory(3, 9, 2), MESSAGES),
    ],
    ids=["plain", "counts", "table", "sparse", "sequences"],
)
def test_a_copy_from_outside_answers_and_stores(make, messages, again):
    def used(memory):
        is_sequence = isinstance(memory, gg.SequenceMemory)
        answers = memory.recall_many(messages, 6, seed=1) if is_sequence else memory.retrieve_many(messages)
        return list(answers), saved(filled(memory, messages[20:]))

    memory = filled(make(), messages[:20])
    assert used(again(memory)) == used(memory)


def test_a_fixed_point_from_read_only_buffers_can_be_searched():
    state = filled(gg.GBNN(4, 9), MESSAGES).settle([1, None, None, None])
    assert out_of_band(state, bytes).bogus == state.bogus


def test_a_memory_takes_the_edges_of_a_graph_from_read_only_buffers():
    memory = filled(gg.GBNN(4, 9), MESSAGES)
    copy = gg.GBNN.from_graph(out_of_band(memory.graph, bytes))
    assert list(copy.retrieve_many(PROBES)) == list(memory.retrieve_many(PROBES))
