"""Compile, ahead of their first use, the kernels that this install lacks."""

import contextlib
import subprocess
import sys

from gbnn_graph._kernels import store
from gbnn_graph._kernels.build import all_kernels
from gbnn_graph._kernels.stamps import symbol


def lacking() -> list[str]:
    """The kernels that have no machine code on disk for this CPU."""
    return [kernel.name for kernel in all_kernels() if store.find(symbol(kernel)) is None]


def warm_up() -> None:
    """Compile whatever kernels this install lacks, and load them all, so that no later call has to.

    A wheel carries every kernel, so this then takes a moment. An editable install carries none: they are
    compiled on all cores, in about a minute, into the kernel cache. That serves other processes even if it is
    then made read-only, as in a container image. After Ctrl-C, what was compiled is kept.

    Examples
    --------
    >>> warm_up()
    """
    if lacking():
        with contextlib.suppress(
            OSError
        ):  # whatever cannot be kept is compiled below, for this process alone
            store.cache_folder().mkdir(parents=True, exist_ok=True)
            command = [sys.executable, "-m", "gbnn_graph._kernels.build", str(store.cache_folder())]
            subprocess.run(command, stderr=subprocess.DEVNULL, check=False)
    for kernel in all_kernels():
        kernel.load()
