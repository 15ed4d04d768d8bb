"""Compile the kernels into the wheel. Everything else about the package is in pyproject.toml.

The wheel has the code for this CPU's level, which suits an install from a clone, an sdist or a git URL. For a
wheel that others will run, set ``GBNN_GRAPH_LEVELS=all``.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py


class BuildWithKernels(build_py):
    def run(self) -> None:
        package = Path(self.build_lib, "gbnn_graph").resolve()
        shutil.rmtree(package, ignore_errors=True)  # an earlier build may have left what is now gone
        super().run()
        if not self.editable_mode:  # an editable install compiles what it uses, when it uses it
            folder, levels = package / "_kernels" / "machine_code", os.environ.get("GBNN_GRAPH_LEVELS", "")
            command = [sys.executable, "-m", "gbnn_graph._kernels.build", str(folder), *levels.split()]
            subprocess.run(command, cwd=Path(__file__).parent, check=True)


class WheelForAnyPython(bdist_wheel):
    """The machine code suits one platform, and every version of CPython on it."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


class WithMachineCode(Distribution):
    def has_ext_modules(self) -> bool:
        return True


setup(distclass=WithMachineCode, cmdclass={"build_py": BuildWithKernels, "bdist_wheel": WheelForAnyPython})
