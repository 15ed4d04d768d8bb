"""Where released pickles look for these classes."""

from gbnn_graph._runtime.protocol import Answer, Request, Result, Status  # noqa: F401
