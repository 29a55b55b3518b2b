"""The options that every question takes. They are the command's flags."""

from collections.abc import Callable
from typing import Literal, TypedDict

from ._problem import Path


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
    progress: Callable[[str], object] | None
