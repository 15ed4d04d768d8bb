"""All that the command line and the harness may use of this package, beyond `read` and `write`.

It is not for users, and may change in any release.

- Any file: `content_of` gives its bytes, unpacked.
- Graph files: `told_by_name` and `format_of` tell the format to read, and `format_to_write` that to write.
  `read_all` gives every graph of a file that has many, and `how_read` says what a file was taken for.
  `WITH_ATTRIBUTES` are the formats that hold any attribute.
- Tables: `read_messages` and `read_probes` read one into a `Sheet`, with the help of the user's `Dialect`.
  `printed` makes a symbol a field of CSV, `ERASED` is the cell for an unknown one, and `first_few` quotes
  some names in a message.
"""

# The imports below are the list of what is offered.
# mypy: implicit-reexport
# ruff: noqa: F401

from gbnn_graph.formats._files import WITH_ATTRIBUTES, how_read, read_all
from gbnn_graph.formats._messages import read_messages, read_probes
from gbnn_graph.formats._registry import format_of, format_to_write, told_by_name
from gbnn_graph.formats._sheet import Dialect, Sheet
from gbnn_graph.formats._symbols import ERASED, printed
from gbnn_graph.formats._text import content_of, first_few
