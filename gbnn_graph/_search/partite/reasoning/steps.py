"""How the reasoning searches share a thread: each is a generator that does a short step of work at a time."""

from collections.abc import Generator
from typing import TypeAlias, TypeVar

Outcome = TypeVar("Outcome")

#: Yields the *effort* of each step. That is counted from the work done, in units of very roughly a
#: nanosecond, and is never read from a clock.
Steps: TypeAlias = Generator[int, None, Outcome]

STEP = 500_000  # the effort after which a kernel returns
CALL = 20_000  # the effort of the Python around a kernel


class Meter:
    """The nodes that the current step may use. A search takes off those that it has used."""

    def __init__(self) -> None:
        self.left = 0


def in_turns(*searches: Steps[bool]) -> Steps[bool]:
    """Give the searches equal effort until one returns True, for settled. One that returns False gives up."""
    spent = dict.fromkeys(searches, 0)
    while spent:
        search = min(spent, key=spent.__getitem__)
        try:
            effort = next(search)
        except StopIteration as stop:
            if stop.value:
                return True
            del spent[search]
        else:
            spent[search] += effort
            yield effort
    return False
