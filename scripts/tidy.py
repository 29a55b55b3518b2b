"""Runs clang-tidy on the given .cpp files and the headers of ours that they include.

Nearly all of clang-tidy's time goes into other people's headers, so files are checked together: src/ as three
translation units, all tests as another, and each other folder as one.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nanobind

ROOT = Path(__file__).resolve().parent.parent


def compiler_flags(build: Path) -> list[str]:
    """The definitions and include paths of all targets together. Asserts stay on: they are code to check too."""
    flags = {"-std=c++20": None}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        flags |= dict.fromkeys(word for word in words if word.startswith(("-D", "-I", "-isystem")))
    flags |= dict.fromkeys(f"-isystem{folder}" for folder in (nanobind.include_dir(), sysconfig.get_path("include")))
    return [flag for flag in flags if flag != "-DNDEBUG"]


def unit_of(source: Path) -> str:
    text = source.read_text(encoding="utf-8")
    # Highway includes some files again for each instruction set, and each fuzzer has the same entry point.
    if "foreach_target.h" in text or "LLVMFuzzerTestOneInput" in text:
        return str(source)
    # Each test file has a namespace of its own.
    if source.name.endswith("_test.cpp"):
        return "tests"
    top, folder, *_ = source.relative_to(ROOT).parts
    if top != "src":
        return str(source.parent)
    return "src before method" if folder < "method" else "src after method" if folder > "method" else "method"


def batches(sources: list[Path]) -> list[list[Path]]:
    groups = defaultdict(list)
    for source in sources:
        groups[unit_of(source)].append(source)
    return sorted(groups.values(), key=len, reverse=True)


def findings(batch: list[Path], flags: list[str]) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.writelines(f'#include "{source}"  // NOLINT(bugprone-suspicious-include)\n' for source in batch)
        unit.flush()
        ours = f"^{re.escape(str(ROOT))}/(include|src|tests|bench|python|examples)/"
        options = ["--quiet", f"--config-file={ROOT / '.clang-tidy'}", f"--header-filter={ours}"]
        done = subprocess.run(["clang-tidy", *options, unit.name, "--", *flags], capture_output=True, text=True)
    if done.returncode == 0:
        return ""
    if "clang-diagnostic-error" in done.stdout and len(batch) > 1:
        # Files that compile apart can clash together, by using the same private name.
        return findings(batch[::2], flags) + findings(batch[1::2], flags)
    return done.stdout or done.stderr or f"clang-tidy failed in {batch[0].parent}\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a configured build folder")
    parser.add_argument("files", type=Path, nargs="+")
    args = parser.parse_args()
    flags = compiler_flags(args.build)
    sources = [file.resolve() for file in args.files if file.suffix == ".cpp"]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        report = "".join(pool.map(lambda batch: findings(batch, flags), batches(sources)))
    print(report, end="")
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main())
