"""``python -m gbnn_graph`` is the command ``gbnn-graph``."""

from gbnn_graph.cli import main

if __name__ == "__main__":
    main()
