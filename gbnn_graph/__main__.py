"""``python -m gbnn_graph`` is the command ``gbnn-graph``."""

from gbnn_graph.cli import main

if __name__ == "__main__":
    try:
        main()
    finally:
        # If Ctrl-C strikes inside `eval`, as while a named tuple is defined, `python -m` takes it as
        # unhandled and dies of the signal, whatever our exit code. The next `eval` clears that mark.
        eval("None")
