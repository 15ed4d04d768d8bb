"""Race clique solvers on the same graphs under the same limits, check their answers, and report."""

from gbnn_graph.bench._program import Program
from gbnn_graph.bench._race import load, report, run
from gbnn_graph.bench._results import Results, Summary
from gbnn_graph.bench._rows import Row

__all__ = ["Program", "Results", "Row", "Summary", "load", "report", "run"]
