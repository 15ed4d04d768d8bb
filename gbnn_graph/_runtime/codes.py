"""The members of `Status` as small integers, for kernels and for arrays of answers."""

from gbnn_graph._runtime.protocol import Status

#: A code is a position in this tuple.
STATUSES = (Status.SOLVED, Status.NONE, Status.NODE_LIMIT, Status.TIME_LIMIT, Status.FAILED)
SOLVED, NONE, NODE_LIMIT, TIME_LIMIT, FAILED = range(len(STATUSES))
