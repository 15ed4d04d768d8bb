"""How long a call keeps Ctrl-C waiting, and how far it overruns a time limit.

Each module of this package has a dictionary ``CALLS``. A key names a long call. Its value prepares the input,
and returns the call, which takes a time limit in seconds, or None, and which may ignore it.
"""
