"""The options that every question takes. They are the command's flags, and the core takes them from its table.

This copy is for type checkers, and a test keeps it equal to that table.
"""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]


class Flag(Protocol):
    """Like a threading.Event."""

    def is_set(self) -> bool: ...


class Options(TypedDict, total=False):
    exact: bool
    digits: int
    verify: bool
    proof: Path | None
    modulus: int | None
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
    format: str
    strict: bool
    variables: int | None
    target: str | Iterable[str] | None
    mission_time: float | Iterable[float] | None
    evidence: Path | Mapping[Any, Any] | None
    likelihood: Mapping[Any, Iterable[Any]] | None
    progress: Callable[[str], object] | None
    cancel: Flag | None
