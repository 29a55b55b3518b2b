"""What Sumout raises."""

from typing import Any


class Error(Exception):
    """The base of every exception of ours."""


class InputError(Error):
    """A file that cannot be read, written or understood. The message has the file, the line and the cause."""


class UsageError(Error, ValueError):
    """A bad argument, or options that contradict each other."""


class Undefined(Error):
    """A question that has no meaning for this problem, like marginals when the count is 0."""


class Disagreement(Error):
    """With verify=True: the two counts differ."""


class Rejected(Error):
    """From check(): a step of the proof fails. The message has the file, the line and the cause."""


class Stopped(Error):
    """The work ended before it had an answer. The reason is "time", "memory" or "cancelled".

    A count may have proven bounds by then. Their logarithms are None if it has not. For mpe() and max() they
    are of the best weight, and `best` is the best answer so far, or None. For risk(), it has the finished targets.
    """

    best: Any = None

    def __init__(
        self,
        message: str,
        reason: str = "cancelled",
        log10_lower: float | None = None,
        log10_upper: float | None = None,
    ) -> None:
        super().__init__(message)
        self.reason = reason
        self.log10_lower = log10_lower
        self.log10_upper = log10_upper


class InputWarning(UserWarning):
    """Something doubtful in a problem that was taken all the same, like a weight that is ignored."""
