"""The inner interface of the experiments: what the command needs beyond the public one.

It is not for users, and may change in any release.
"""

from gbnn_graph.experiments._settings import NODE_LIMIT

__all__ = ["NODE_LIMIT"]
