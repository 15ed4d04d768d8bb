"""The searches that bound a clique by the number of its candidates, which they hold as bit rows.

`advance` runs one search under the rules of three solvers. Pattabiraman's rules keep in `work.mask` the
vertices whose degree is high enough for a clique larger than the best.

`advance_ostergard` renumbers the vertices, and then takes each in turn as the root. The clique number of the
vertices up to the root is at most one more than that of those before it, so the search asks only for that one
size. `work.numbers` keeps each such clique number, as a second bound.
"""

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.words import (
    clear_bit,
    drop_lowest,
    fill_row,
    has_bit,
    highest,
    intersect,
    lowest,
    set_bit,
    unsigned,
)
from gbnn_graph._search.classic.batch import (
    Batch,
    BatchResult,
    Work,
    count_degrees,
    goes_on,
    graph_of,
    keep_path,
    report,
)

AS_PRINTED, CARRAGHAN_PARDALOS, PATTABIRAMAN = range(3)


@inline
def _first_of(row: Words) -> int:
    """The lowest vertex of a bit row that is not empty."""
    w = 0
    while not row[unsigned(w)]:
        w += 1
    return (w << 6) + lowest(row[unsigned(w)])


@inline
def _last_of(row: Words, width: int) -> int:
    """The highest vertex of a bit row that is not empty."""
    w = width - 1
    while not row[unsigned(w)]:
        w -= 1
    return (w << 6) + highest(row[unsigned(w)])


@inline
def _by_extreme_degree(pool: Words, width: int, degrees: Indices, sign: int) -> int:
    """With sign 1, the pool's vertex of least degree, then least index; with -1, the greatest of both."""
    least = 1 << 62  # a key has the degree in its high half and the vertex in its low one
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
def _renumber(rows: Words, work: Work, by_colour: bool) -> bool:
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


@inline
def _drop_low_degrees(work: Work, n: int, best: int) -> None:
    """Leave in the mask only the vertices that could be in a clique larger than `best`."""
    for v in range(n):
        if work.degrees[v] < best:
            clear_bit(work.mask, v)


@inline
def _walk(rows: Words, n: int, width: int, work: Work, ties: int, by_degree: bool) -> bool:
    """Go through the tree, depth first. With `ties` 1, also enter branches that can only equal the best.

    `by_degree` adds Pattabiraman's rules: branch on the last candidate, keep within the mask, and use no
    bound at the root.

    At the top of the loop ``path[:depth]`` is a clique, and `size` counts the candidates at `depth`. A vertex
    leaves them as its branch starts, so no clique is met twice. Smaller depths have their counts in `frames`.
    """
    state, candidates, frames = work.state[0], work.candidates, work.frames
    depth, best, nodes = state.depth, state.best, state.nodes
    stop = min(state.limit, nodes + max(state.effort, 0) // (width + 4) + 1)
    size = frames[depth].untried
    finished = False
    while True:
        at = unsigned(depth)
        if size == 0 or (depth + size + ties <= best and not (by_degree and depth == 0)):
            finished = depth == 0
            if finished:
                break
            depth -= 1
            size = frames[unsigned(depth)].untried
            continue
        v = _last_of(candidates[at], width) if by_degree else _first_of(candidates[at])
        skipped = by_degree and depth == 0 and not has_bit(work.mask, v)
        if nodes == stop and not skipped:
            frames[at].untried = size
            break
        clear_bit(candidates[at], v)
        size -= 1
        if skipped:
            continue
        nodes += 1
        work.path[at] = v
        child = candidates[unsigned(depth + 1)]
        child_size = intersect(child, candidates[at], rows[unsigned(v)], width)
        if by_degree:
            child_size = intersect(child, child, work.mask, width)
        if child_size == 0 and depth + 1 > best:
            best = depth + 1
            keep_path(work, best)
            if by_degree:
                _drop_low_degrees(work, n, best)
        elif depth + 1 + child_size + ties > best:  # otherwise the child's call would return at once
            frames[at].untried = size
            depth, size = depth + 1, child_size
    state.effort -= (nodes - state.nodes) * (width + 4)
    state.depth, state.nodes = depth, nodes
    return finished


@subroutine
def _search(rows: Words, n: int, work: Work, rules: int) -> bool:
    """Set up the root if the graph is new, and walk on. Pattabiraman's rules do not count the root."""
    state = work.state[0]
    width = (n + 63) >> 6
    if state.nodes == 0:
        fill_row(work.candidates[0], n, width)
        work.frames[0].untried = n
        if rules == PATTABIRAMAN:
            count_degrees(rows, work)
            fill_row(work.mask, n, width)
        elif state.limit == 0:
            return False
        else:
            state.nodes = 1
    if rules == PATTABIRAMAN:  # two calls, so that each is compiled without the other's tests
        return _walk(rows, n, width, work, 0, True)
    return _walk(rows, n, width, work, 1 if rules == AS_PRINTED else 0, False)


@kernel
def advance(batch: Batch, work: Work, found: BatchResult, rules: int) -> None:
    """Run one slice under the given rules."""
    state = work.state[0]
    while goes_on(batch, state):
        rows = graph_of(batch, state.graph)[0]
        n = len(rows)
        if rules == CARRAGHAN_PARDALOS:
            if not _renumber(rows, work, False):
                return
            rows = work.matrix
        report(work, found, _search(rows, n, work, rules))


@inline
def _take_root(work: Work, width: int) -> None:
    """Start to look, among the next root's earlier neighbours, for a clique as large as the best."""
    state, candidates = work.state[0], work.candidates[1]
    v = work.path[0] = state.root
    fill_row(candidates, v, width)
    work.frames[1].untried = intersect(candidates, candidates, work.matrix[v], width)
    work.numbers[v] = state.best
    state.root += 1


@subroutine
def _search_ostergard(n: int, work: Work) -> bool:
    """At the top of the loop ``path[:depth]`` is a clique, which starts at the root and falls from there.

    So the rest of it must lie among the vertices up to the last candidate, whose clique number is known.
    """
    state, candidates, frames = work.state[0], work.candidates, work.frames
    largest_up_to = work.numbers
    if state.root == 0 and n:
        work.path[0] = 0
        largest_up_to[0] = state.root = 1
        keep_path(work, 1)
    depth, nodes, effort = state.depth, state.nodes, state.effort
    width = (state.root + 63) >> 6  # no candidate lies past the root
    while depth or state.root < n:
        must_stop = nodes == state.limit or effort <= 0
        effort -= width + 4
        if depth == 0:
            if must_stop:
                break
            width = (state.root >> 6) + 1
            _take_root(work, width)
            depth, nodes = 1, nodes + 1
            continue
        at, wanted = unsigned(depth), state.best + 1 - depth  # the vertices that a larger clique still lacks
        if frames[at].untried < wanted:
            depth -= 1
            continue
        v = work.path[at] = _last_of(candidates[at], width)
        if wanted == 1:  # one larger is all that this root can give
            keep_path(work, depth + 1)
            largest_up_to[work.path[0]] = depth + 1
            depth = 0
        elif largest_up_to[unsigned(v)] < wanted:
            depth -= 1
        else:
            child = candidates[unsigned(depth + 1)]
            size = intersect(child, candidates[at], work.matrix[unsigned(v)], width)
            promising = size >= wanted - 1 and largest_up_to[unsigned(_last_of(child, width))] >= wanted - 1
            if promising and must_stop:
                break
            clear_bit(candidates[at], v)
            frames[at].untried -= 1
            if promising:
                depth, nodes = depth + 1, nodes + 1
                frames[unsigned(depth)].untried = size
    state.depth, state.nodes, state.effort = depth, nodes, effort
    return depth == 0 and state.root == n


@kernel
def advance_ostergard(batch: Batch, work: Work, found: BatchResult) -> None:
    """Run one slice of Östergård's search."""
    state = work.state[0]
    while goes_on(batch, state):
        rows = graph_of(batch, state.graph)[0]
        if _renumber(rows, work, True):
            report(work, found, _search_ostergard(len(rows), work))
