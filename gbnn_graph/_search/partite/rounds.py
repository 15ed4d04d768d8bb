"""The inner loops of the search, which works in *rounds*.

A round pops states and lists their branches, narrows each branch's state to make its child, and pushes the
children that have no empty part. Most children die, and no CPU can guess which. So no jump depends on that,
and each loop works on many independent states.

The functions with an underscore run at compile time and emit code, as `_kernels.vectors` explains. Each loop
is emitted once for each common shape, unrolled, and once for any shape.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from gbnn_graph._kernels.arrays import LANES
from gbnn_graph._kernels.decorators import intrinsic
from gbnn_graph._search.partite.layout import HEADER_CELLS, MOST_UNROLLED, OPEN, header_cell
from gbnn_graph._search.partite.tree import LARGEST_BATCH, Tree

if TYPE_CHECKING:
    from gbnn_graph._kernels.vectors import Code, Number, Pointer, Value

# A *branch* is a vertex to try in a state. It is one integer, which holds from the top down the state's place
# on the stack, the number of parts that will be open in the child, and the vertex's row.
STATE_SHIFT, OPEN_SHIFT = 40, 24
ROW_MASK = (1 << OPEN_SHIFT) - 1

MOST_COUNTED = 1023  # a part with more candidates is ranked as if it had this many
_WORD = 4 * LANES  # the lanes from one 64-bit word of a part to the next


class _Form(NamedTuple):
    """A shape, as far as it is known at compile time. 0 planes means that each block has its own number."""

    code: Code
    shape: Pointer
    blocks: Number
    planes: int

    def width(self) -> Number:
        return self.blocks * self.planes * LANES if self.planes else self.shape[header_cell("width")]

    def extent(self, block: Number) -> tuple[Number, Number]:
        """Where a block starts in a state, and how far on its last plane is."""
        if self.planes:
            return block * self.planes * LANES, (self.planes - 1) * LANES
        first = self.shape[HEADER_CELLS + block]
        return first, self.shape[HEADER_CELLS + 1 + block] - first - LANES


def _candidates(code: Code, lanes: Pointer, start: Number, last: Number) -> Value:
    """A word of up to 64 candidates, from position `start` on, of the part whose first lane is at `lanes`."""
    word = code.variable(0)
    stop = last + 1 - start
    for at in code.range(0, min(stop, _WORD) if isinstance(stop, int) else stop.minimum(_WORD), LANES):
        bits = lanes[start + at]
        word.value |= code.integer(start + at).equals(last).choose(bits & (OPEN - 1), bits) << at
    return word.value


def _list_branches(code: Code, branches: Pointer, word: Value, first: Value) -> None:
    """Write the branch ``first + i`` for each bit i of the word."""
    rest, at = code.variable(word), code.variable(0)
    with code.forever() as leave_if:
        for step in range(4):  # writing a few too many is cheaper than a wrong guess at the loop's end
            branches[at.value + step] = first + rest.value.lowest()
            rest.value &= rest.value - 1
        leave_if(rest.value.equals(0))
        at.value += 4


def _pop(
    form: _Form, tree: Any, states: Value, count: Value, enough: Value, batch: Value, counting: Value
) -> list[Value]:
    code, width = form.code, form.width()
    first_rows = form.shape + (HEADER_CELLS + 1 + form.blocks)
    stacked, listed, counted = code.variable(states), code.variable(count), code.variable(0)
    # A state leaves the stack only once all its branches are listed, or all its cliques counted. Its lanes
    # stay as they are until the children are pushed.
    with code.forever() as leave_if:
        leave_if((listed.value >= enough) | stacked.value.equals(0))
        state = stacked.value - 1
        part, open_parts = tree.branch_part[state], tree.open_parts[state]
        first, last = form.extent(0 if form.blocks == 1 else part >> 4)
        lanes = tree.stack + (state * width + first + (part & 15))
        candidates = code.variable(0)
        for start in code.range(0, last + 1, _WORD):
            candidates.value += _candidates(code, lanes, start, last).popcount()
        with code.either(open_parts <= counting, likely=False) as (at_leaf, above_leaf):
            with at_leaf:
                leave_if(open_parts.equals(0))
                counted.value += candidates.value
            with above_leaf:
                leave_if(listed.value + candidates.value > batch)
                branch = state << STATE_SHIFT | (open_parts - 1) << OPEN_SHIFT | first_rows[part]
                for start in code.range(0, last + 1, _WORD):
                    word = _candidates(code, lanes, start, last)
                    _list_branches(code, tree.branches + listed.value, word, branch + start)
                    listed.value += word.popcount()
        stacked.value = state
    return [stacked.value, listed.value, counted.value]


def _narrow_block(form: _Form, tree: Any, rows: Pointer, branch: Value, child: Pointer) -> Any:
    """A function that writes one block of a branch's child, and is zero in the lanes of emptied parts."""
    width = form.width()
    state, row = tree.stack + (branch >> STATE_SHIFT) * width, rows + (branch & ROW_MASK) * width

    def narrow(block: Number) -> Value:
        first, last = form.extent(block)
        bits = state.load(first + last) & row.load(first + last)
        child.store(first + last, bits)
        # Flipping the open bit keeps a closed or unused lane from being zero.
        union = form.code.variable(bits ^ OPEN)
        for at in form.code.range(0, last, LANES):
            bits = state.load(first + at) & row.load(first + at)
            child.store(first + at, bits)
            union.value |= bits
        return union.value

    return narrow


def _make_children(form: _Form, tree: Any, rows: Pointer, count: Value) -> Value:
    """Make the child of each branch. Return an integer whose bit i says that child i has no empty part."""
    code, width = form.code, form.width()
    alive = code.variable(code.integer(0).widened(LARGEST_BATCH))
    # Each child has a place of its own. If the next one's place depended on whether this one lives, a CPU
    # that does not let loads pass a store to an unknown address would make one child at a time.
    for number in code.range(0, count):
        narrow = _narrow_block(form, tree, rows, tree.branches[number], tree.children + number * width)
        thinnest = code.variable(code.vector(0xFFFF))
        for block in code.range(0, form.blocks):
            thinnest.value = thinnest.value.minimum(narrow(block))
        alive.value |= thinnest.value.zero_lanes().equals(0).widened(LARGEST_BATCH) << number.widened(
            LARGEST_BATCH
        )
    return alive.value


def _copy_and_score(form: _Form, child: Pointer, state: Pointer, costs: Pointer, block: Number) -> Value:
    """Copy one block of a child, and return each part's candidates * cost, or the most for a closed part."""
    first, last = form.extent(block)
    flagged = child.load(first + last)
    state.store(first + last, flagged)
    # The bits of a few planes are counted byte by byte. With any number of planes a byte could overflow.
    counts = form.code.variable(flagged.byte_counts() if form.planes else flagged.byte_counts().add_bytes())
    for at in form.code.range(0, last, LANES):
        bits = child.load(first + at)
        state.store(first + at, bits)
        if form.planes:
            counts.value += bits.byte_counts()
        else:
            counts.value = (counts.value + bits.byte_counts().add_bytes()).minimum(MOST_COUNTED + 1)
    candidates = (counts.value.add_bytes() if form.planes else counts.value) - 1  # less the open bit
    return (flagged >= OPEN).choose(candidates * costs.load(block * LANES), 0xFFFF)


def _push(form: _Form, tree: Any, states: Value, alive: Value) -> list[Value]:
    code, width = form.code, form.width()
    kept, waiting = alive.popcount().narrowed(), code.variable(alive)
    for done in code.range(0, kept):
        number, place = waiting.value.lowest().narrowed(), states + kept - 1 - done
        waiting.value &= waiting.value - 1
        child, state = tree.children + number * width, tree.stack + place * width
        # Each lane of `cheapest` has the least score in that lane of the blocks so far, and the same lane of
        # `its_block` has the first part of the block where that was.
        cheapest = code.variable(code.vector(0xFFFF))
        this_block, its_block = code.variable(code.vector(0)), code.variable(code.vector(0))
        for block in code.range(0, form.blocks):
            score = _copy_and_score(form, child, state, tree.costs, block)
            its_block.value = (score >= cheapest.value).choose(its_block.value, this_block.value)
            cheapest.value = cheapest.value.minimum(score)
            this_block.value += LANES
        lane = code.least_lane(cheapest.value)
        tree.branch_part[place] = lane if form.blocks == 1 else lane + its_block.value.lane(lane)
        tree.open_parts[place] = tree.branches[number] >> OPEN_SHIFT & 0xFFFF
    return [states + kept]


def _grow(form: _Form, tree: Any, rows: Pointer, states: Value, count: Value) -> list[Value]:
    return _push(form, tree, states, _make_children(form, tree, rows, count))


def _emptied(form: _Form, tree: Any, rows: Pointer, branch: Value, block: Value) -> list[Value]:
    return [_narrow_block(form, tree, rows, branch, tree.children)(block).zero_lanes()]


def _for_each_form(
    body: Callable[..., list[Value]],
    forms: list[tuple[int, int]],
    code: Code,
    shape: Pointer,
    tree: list[Any],
    *rest: Any,
) -> list[Value]:
    """Emit `body` for each (blocks, planes), where 0 blocks means any number, and pick one at run time."""
    blocks_given, planes_given = shape[header_cell("blocks")], shape[header_cell("planes")]
    results = [code.variable(0) for _ in range(3)]  # as many as any body returns

    def give(blocks: Number, planes: int) -> None:
        for result, value in zip(
            results, body(_Form(code, shape, blocks, planes), Tree(*tree), *rest), strict=False
        ):
            result.value = value

    with contextlib.ExitStack() as chain:  # if, elif, ..., else
        for blocks, planes in forms:
            matches = planes_given.equals(planes) & blocks_given.equals(blocks or blocks_given)
            then, otherwise = chain.enter_context(code.either(matches))
            with then:
                give(blocks or blocks_given, planes)
            chain.enter_context(otherwise)
        give(blocks_given, 0)
    return [result.value for result in results]


_ONE_BLOCK = [(1, planes) for planes in range(1, MOST_UNROLLED + 1)]
_FEW_BLOCKS = [(n, planes) for n in (2, 3, 4) for planes in range(1, 5) if n * planes <= MOST_UNROLLED]
_ANY_BLOCKS = [(0, planes) for planes in range(1, 5)]


@intrinsic(Any, Any, int, int, int, int, int, returns=tuple[int, int, int])
def pop(code: Code, *arguments: Any) -> list[Value]:
    """``pop(shape, tree, states, count, enough, batch, counting)`` pops states, and lists their branches.

    They go after the first `count`, until there are `enough`. It stops at a clique, and at a state whose
    branches would pass `batch`. When `counting`, the candidates of a last open part are counted and not
    listed. Returns the new numbers of states and of branches, and the cliques that it has counted.
    """
    return _for_each_form(_pop, _ONE_BLOCK + _ANY_BLOCKS, code, *arguments)


@intrinsic(Any, Any, Any, int, int, returns=int)
def grow(code: Code, *arguments: Any) -> Value:
    """``grow(shape, tree, rows, states, count)`` makes each branch's child, and returns the number of states.

    It pushes the children that have no empty part, the first on top.
    """
    return _for_each_form(_grow, _ONE_BLOCK + _FEW_BLOCKS + _ANY_BLOCKS, code, *arguments)[0]


@intrinsic(Any, Any, int, int, returns=int)
def push(code: Code, *arguments: Any) -> Value:
    """``push(shape, tree, states, alive)`` pushes the children in the word `alive`, and returns the states.

    Each gets its cheapest part to branch on.
    """
    return _for_each_form(_push, [], code, *arguments)[0]


@intrinsic(Any, Any, Any, int, int, returns=int)
def emptied(code: Code, *arguments: Any) -> Value:
    """``emptied(shape, tree, rows, branch, block)`` has a bit for each part of a block that a branch empties.

    It overwrites the first child.
    """
    return _for_each_form(_emptied, [], code, *arguments)[0]
