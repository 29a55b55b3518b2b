"""Sumout, an exact weighted model counter.

>>> import sumout
>>> int(sumout.count([[1, 2], [-1, 3]]))
4
"""

from . import _loading

_loading.load_core()

from ._answer import Answer  # noqa: E402
from ._core import version as _version  # noqa: E402
from ._model import Model, prepare  # noqa: E402
from ._problem import Problem  # noqa: E402
from ._questions import count, marginals, mpe, sample  # noqa: E402
from ._sources import read  # noqa: E402
from .errors import Disagreement, Error, InputError, InputWarning, Stopped, Undefined, UsageError  # noqa: E402

__version__ = _version()
__all__ = [
    "Answer",
    "Disagreement",
    "Error",
    "InputError",
    "InputWarning",
    "Model",
    "Problem",
    "Stopped",
    "Undefined",
    "UsageError",
    "count",
    "marginals",
    "mpe",
    "prepare",
    "read",
    "sample",
]
