"""The options that every question takes. They are the command's flags."""

import os
from collections.abc import Callable
from typing import Literal, Protocol, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]


class Flag(Protocol):
    """Like a threading.Event."""

    def is_set(self) -> bool: ...


class Options(TypedDict, total=False):
    exact: bool
    digits: int
    verify: bool
    checkpoint: Path | None
    engine: Literal["auto", "diagram", "table", "search"]
    no_simplify: bool
    plan: Path | None
    seed: int | None
    threads: int | None
    timeout: float | None
    memory: int | str | None
    clustering: str | None
    cluster_order: str | None
    diagram_order: str | None
    tune: str
    progress: Callable[[str], object] | None
    cancel: Flag | None
