"""``gbnn-graph warm-up``"""

import gbnn_graph as gg
from gbnn_graph.errors import InputError


def command() -> None:
    """Compile whatever kernels this install lacks.

    A wheel carries them all, and an editable install none. They go into a cache, which serves a read-only
    install too. NUMBA_CACHE_DIR chooses its folder.
    """
    from gbnn_graph._kernels.store import cache_folder
    from gbnn_graph._kernels.warm_up import lacking

    had_all = not lacking()
    gg.warm_up()
    if lacking():
        raise InputError(f"cannot write to {cache_folder()}; set NUMBA_CACHE_DIR to another folder")
    print("Every kernel is compiled" + ("" if had_all else f", and kept in {cache_folder()}"))
