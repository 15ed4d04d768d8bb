"""The inner interface of the filters: all that the library's other packages may use beyond the public one.

It is not for users, and may change in any release.
"""

from gbnn_graph.filters._sum_of_sum import checked_rule, iterate

__all__ = ["checked_rule", "iterate"]
