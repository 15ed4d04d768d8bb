"""The inner interface of the harness: what the command needs beyond the public one.

It is not for users, and may change in any release.
"""

from gbnn_graph.bench._tables import standings_of, title

__all__ = ["standings_of", "title"]
