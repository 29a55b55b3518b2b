"""Warns at the line of the user's program that called us."""

import inspect
import warnings

from .errors import InputWarning


def warn(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def warn_of_ignored_weight(literal: object) -> None:
    warn(f"the weight of literal {literal} is ignored, as its variable is not shown")
