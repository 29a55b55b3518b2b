"""What Sumout raises."""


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


class Stopped(Error):
    """The work ended before it had an answer. The reason is "time", "memory" or "cancelled"."""

    def __init__(self, message: str, reason: str = "cancelled") -> None:
        super().__init__(message)
        self.reason = reason


class InputWarning(UserWarning):
    """Something doubtful in a problem that was taken all the same, like a weight that is ignored."""
