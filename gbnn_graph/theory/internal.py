"""The inner interface of `theory`: all that the library's other packages may use beyond the public one.

It is not for users, and may change in any release.
"""

from gbnn_graph.theory._formulas import known_and_erased
from gbnn_graph.theory._simulation import erase, random_memory, wilson_interval

__all__ = ["erase", "known_and_erased", "random_memory", "wilson_interval"]
