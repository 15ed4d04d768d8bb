"""When one measured time is shorter than another, by the same rule in every report."""

from typing import NamedTuple

TOO_CLOSE = "too close to call"
#: With less of its wall time as CPU time, a solver has its work done elsewhere, as by a server or a GPU.
WAITING_SHARE = 0.05
# A few repeats can agree by luck, and a single run shows no spread at all.
_MARGIN, _MARGIN_OF_ONE_RUN = 1.05, 1.25


class Timing(NamedTuple):
    """A time, with the least and the most that its repeats took."""

    value: float
    least: float
    most: float
    repeated: bool

    def beats(self, other: "Timing") -> bool:
        """Whether this is the shorter by more than the spread of the two can explain."""
        margin = _MARGIN if self.repeated and other.repeated else _MARGIN_OF_ONE_RUN
        return margin * self.most < other.least

    def is_close_to(self, other: "Timing") -> bool:
        return not (self.beats(other) or other.beats(self))
