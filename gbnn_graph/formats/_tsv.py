"""As CSV, with tabs."""

from functools import partial

from gbnn_graph.formats import _csv

read = _csv.read
write = partial(_csv.write, separator="\t")
