"""All that can stand for a problem."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, TypeAlias

from . import _core
from ._boolean import is_boolean_formula, of_boolean_formula
from ._call import calling
from ._clauses import literal_of, literals_of, of_clauses
from ._options import Flag, Path
from ._problem import Assumptions, Problem, Weights, core_weights
from ._warning import warn, warn_of_ignored_weight
from .errors import UsageError

File: TypeAlias = Path | bytes | IO[bytes] | IO[str]
Source: TypeAlias = Problem | File | Iterable[Iterable[int]]

CHUNK_SIZE = 1 << 18
LONGEST_PATH = 4096


def _is_content(source: object) -> bool:
    """A string or bytes are a path unless they have what no usual path has, and no file has that name."""
    if isinstance(source, str):
        has_marks = "\n" in source or source.startswith("p cnf ")
    elif isinstance(source, bytes):
        has_marks = b"\n" in source or b"\0" in source or source.startswith(b"p cnf ")
    else:
        return isinstance(source, bytearray)
    return has_marks and (len(source) > LONGEST_PATH or not os.path.lexists(source))


def _chunks(source: Any) -> Iterator[Any]:
    if not hasattr(source, "read"):
        yield from (source[start : start + CHUNK_SIZE] for start in range(0, len(source), CHUNK_SIZE))
        return
    while chunk := source.read(CHUNK_SIZE):
        yield chunk
    if chunk is None:
        raise UsageError("a file must block until it has data, or its end cannot be told")


def _parse(source: Any, format: str, strict: bool, call: _core.Call) -> tuple[_core.Problem, list[bytes]]:
    content = _core.Content()
    for chunk in _chunks(source):
        content.append(chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else bytes(chunk), call)
    name = getattr(source, "name", None)
    name = os.fsencode(name).decode(errors="replace") if name and isinstance(name, str | bytes) else "<text>"
    return content.parse(name, format, strict, call)


def read_within(call: _core.Call, source: Any, format: str = "auto", strict: bool = False) -> Problem:
    if _is_content(source) or (hasattr(source, "read") and not isinstance(source, os.PathLike)):
        core, doubts = _parse(source, format, strict, call)
    else:
        core, doubts = _core.read(_path_bytes(source), format, strict, call)
    for doubt in doubts:
        warn(doubt.decode(errors="replace"))
    return Problem._of(core)


def _path_bytes(path: Any) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise UsageError("a path cannot hold a null character")
    return encoded


def read(
    path: File,
    *,
    evidence: Path | None = None,
    format: str = "auto",
    strict: bool = False,
    timeout: float | None = None,
    memory: int | str | None = None,
    cancel: Flag | None = None,
) -> Problem:
    """Reads a formula or a network from a path, an open file or its text, and perhaps a UAI evidence file."""
    with calling({"timeout": timeout, "memory": memory, "cancel": cancel}) as call:
        problem = read_within(call, path, format, strict)
        if evidence is not None:
            problem._core.read_evidence(_path_bytes(evidence))
    return problem


def problem_of(
    call: _core.Call, source: Source, weights: Weights | None, show: Iterable[Any] | None, assume: Assumptions | None
) -> Problem:
    """A problem of the caller's own, which no other thread can change."""
    if weights is not None and not isinstance(weights, Mapping):
        raise TypeError("weights here are a mapping from literals; a prepared model also takes arrays")
    if is_boolean_formula(source):
        core, atoms = of_boolean_formula(source, call)
        problem = Problem._of(core, atoms)
        shown: list[int] | None = atoms.literals(atoms.names if show is None else show)
    else:
        shown = None if show is None else literals_of(show)
        if isinstance(source, Problem):
            problem = Problem._of(_core.copy_within(source._core, call))
        elif isinstance(source, str | bytes | bytearray | os.PathLike) or hasattr(source, "read"):
            problem = read_within(call, source)
        else:
            named = [*map(literal_of, weights or ()), *(shown or ())]
            problem = Problem._of(of_clauses(source, max(map(abs, named), default=0), call))
    if shown is not None:
        problem._core.show(shown)
    if weights:
        problem._core.set_weights(core_weights(weights, problem._atoms))
    if assume is not None:
        problem.assume(assume)
    if literal := problem._core.ignored_weight():
        warn_of_ignored_weight(problem._describe(literal))
    return problem
