"""Checks that includes run one way: a folder may include only itself and the stages before it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# In the order that data flows. "sumout" is the public interface.
STAGES = [
    *("sumout", "base", "number", "control", "formula", "format", "check", "sat", "network", "simplify", "plan"),
    *("table", "diagram", "relax", "evaluate", "method", "schedule", "cubes", "estimate", "query", "front"),
    *("output", "picture", "cli"),
]
INCLUDE = re.compile(r'\s*#\s*include\s*(?:"([^"]+)"|<([^>]+)>)')


def method_of(path: Path) -> str | None:
    """The method that a file belongs to. Files directly in method/ are shared and belong to none."""
    return path.parts[1] if path.parts[0] == "method" and len(path.parts) > 2 else None


def objection(source: Path, header: Path) -> str | None:
    if header.parts[0] not in STAGES or ".." in header.parts:
        return "name our headers from src/ or include/, and others in angle brackets"
    if STAGES.index(header.parts[0]) > STAGES.index(source.parts[0]):
        return f"{header.parts[0]}/ comes after {source.parts[0]}/"
    if source.parts[0] == "method" and method_of(header) not in (None, method_of(source)):
        return "methods meet only in schedule/"
    return None


def faults_in(file: Path) -> Iterator[str]:
    shown = file.relative_to(ROOT)
    source = Path(*shown.parts[1:])
    if source.parts[0] not in STAGES:
        yield f"{shown}: is in none of the stages {', '.join(STAGES)}"
        return
    for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), start=1):
        if not (match := INCLUDE.match(line)):
            continue
        header = Path(match[1] or match[2])
        is_ours = match[1] is not None or (len(header.parts) > 1 and header.parts[0] in STAGES)
        if is_ours and (reason := objection(source, header)):
            yield f"{shown}:{number}: includes {header}: {reason}"


def main() -> int:
    files = [file for top in ("include", "src") for file in sorted((ROOT / top).rglob("*.[ch]*")) if file.is_file()]
    faults = [fault for file in files for fault in faults_in(file)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
