"""The `sumout` command of the Python package, which is the compiled one."""

import os
import sys

from . import _core


def main() -> None:
    program = os.path.join(os.path.dirname(_core.__file__), "bin", "sumout")
    os.execv(program, ["sumout", *sys.argv[1:]])
