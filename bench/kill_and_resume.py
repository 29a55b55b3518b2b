#!/usr/bin/env python3
"""Kills a checkpointed count at random moments, resumes it on one or two threads, and compares with a whole run."""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from runs import SUMOUT


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formula")
    parser.add_argument("--kills", type=int, default=20, help="in all, over as many runs as that takes")
    parser.add_argument("--sumout", type=Path, default=SUMOUT)
    args = parser.parse_args()
    chance = random.Random(1)

    def answer(checkpoint: Path, kill_after: float | None = None) -> str | None:
        command = [args.sumout, "--json", f"--threads={chance.randint(1, 2)}", "--checkpoint", checkpoint, args.formula]
        try:
            return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=kill_after).stdout
        except subprocess.TimeoutExpired:  # The child has had SIGKILL.
            return None

    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        whole = answer(Path(folder, "whole"))
        seconds = time.perf_counter() - start
        print(f"uninterrupted, {seconds:.1f} s: {whole}", end="")
        kills = runs = wrong = 0
        while kills < args.kills:
            runs += 1
            checkpoint = Path(folder, str(runs))
            while (got := answer(checkpoint, chance.uniform(0, seconds / 3) if kills < args.kills else None)) is None:
                kills += 1
            wrong += got != whole
    print(f"{kills} kills in {runs} runs, {wrong} other answers")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
