"""Degrees, the two vertex orders that remove one vertex at a time, and the renumbering by them."""

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.decorators import inline, subroutine
from gbnn_graph._kernels.words import clear_bit, drop_lowest, fill_row, intersect, lowest, set_bit, unsigned
from gbnn_graph._search.classic.state import Work


@inline
def count_degrees(rows: Words, work: Work) -> None:
    """Fill `work.degrees`, with `work.mask` as scratch."""
    for v in range(len(rows)):
        work.degrees[v] = intersect(work.mask, rows[v], rows[v], rows.shape[1])
    work.state[0].effort -= rows.size


@inline
def _by_extreme_degree(pool: Words, width: int, degrees: Indices, sign: int) -> int:
    """With sign 1, the pool's vertex of least degree, then least index; with -1, the greatest of both."""
    least = 1 << 62
    for w in range(width):
        word = pool[w]
        while word:
            v = (w << 6) + lowest(word)
            least = min(least, sign * (degrees[unsigned(v)] << 32 | v))
            word = drop_lowest(word)
    return (sign * least) & 0xFFFFFFFF


@inline
def _remove_next(rows: Words, work: Work, by_colour: bool) -> int:
    """Take the next vertex of the order out of the graph.

    Before and after, `work.degrees` counts only neighbours that are still `remaining`, and `fitting` leaves
    out the neighbours of the colour class that is being built.
    """
    width = rows.shape[1]
    remaining, fitting = work.candidates[0], work.candidates[1]
    if by_colour and intersect(fitting, fitting, remaining, width) == 0:
        intersect(fitting, remaining, remaining, width)  # the class is full, so any vertex may start the next
    v = _by_extreme_degree(fitting if by_colour else remaining, width, work.degrees, -1 if by_colour else 1)
    clear_bit(remaining, v)
    for w in range(width):
        neighbours = rows[v, w] & remaining[w]
        fitting[w] &= ~neighbours
        while neighbours:
            work.degrees[unsigned((w << 6) + lowest(neighbours))] -= 1
            neighbours = drop_lowest(neighbours)
    return v


@inline
def _copy_renumbered(row: Words, into: Words, positions: Indices) -> None:
    """Copy a bit row, with each vertex v at ``positions[v]``."""
    fill_row(into, 0, len(row))
    for w in range(len(row)):
        word = row[w]
        while word:
            set_bit(into, positions[unsigned((w << 6) + lowest(word))])
            word = drop_lowest(word)


@subroutine
def renumber(rows: Words, work: Work, by_colour: bool) -> bool:
    """Put the graph, in a new order, into `work.matrix`. Return False if the slice ends first.

    The order is by least remaining degree or, `by_colour`, class by class and by greatest remaining degree.
    The first n steps each choose a vertex, and the next n each copy a row.
    """
    state, positions = work.state[0], work.numbers
    n, width = rows.shape
    if state.step == 0:
        count_degrees(rows, work)
        fill_row(work.candidates[0], n, width)
        fill_row(work.candidates[1], n, width)
        state.renumbered = 1
    while state.step < 2 * n:
        if state.step < n:
            v = _remove_next(rows, work, by_colour)
            work.order[state.step], positions[v] = v, state.step
        else:
            _copy_renumbered(rows[work.order[state.step - n]], work.matrix[state.step - n], positions)
        state.step += 1
        state.effort -= n
        if state.effort <= 0:
            return False
    return True
