#!/usr/bin/env python3
"""Checks Sumout's importances and most probable cut sets against SCRAM's, and times both on one thread, in turns.

SCRAM ranks only the events of the cut sets that it lists, so for the same answers it must list them all. Its time with
cut sets of one event, which gives the probability and little else, is shown too.
"""

import argparse
import heapq
import json
import lzma
import math
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from runs import SUMOUT

MEASURES = {"MIF": "birnbaum", "CIF": "criticality", "DIF": "diagnosis", "RAW": "achievement", "RRW": "reduction"}
CUT_SETS = 20
TOLERANCE = 2e-5  # SCRAM prints six digits.
NOISE = 1e-15  # It takes Birnbaum's measure from differences of doubles.


def timed(command: list[str | Path], limit: float) -> tuple[float, str | None]:
    start = time.perf_counter()
    try:
        output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=limit).stdout
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return time.perf_counter() - start, None
    return time.perf_counter() - start, output


def differences(ours: dict[str, Any], report: Path) -> tuple[int, list[str]]:
    """How many events were compared, and where SCRAM differs."""
    rows = {row["event"]: row for row in ours["importance"]}
    top, faults, events = float(ours["probability"]), [], 0
    best: list[float] = []
    is_possible = True
    for _, element in ElementTree.iterparse(report):
        if element.tag == "product":
            (heapq.heappush if len(best) < CUT_SETS else heapq.heappushpop)(best, float(element.attrib["probability"]))
            element.clear()
        elif "MIF" in element.attrib:
            events += 1
            is_possible &= float(element.attrib["DIF"]) >= 0
            row = rows[element.attrib["name"]]
            for theirs, own in MEASURES.items():
                value, noise = float(element.attrib[theirs]), NOISE * (top if theirs == "MIF" else 1)
                if row[own] != "inf" and not math.isclose(float(row[own]), value, rel_tol=TOLERANCE, abs_tol=noise):
                    faults.append(f"{own} of {row['event']}: {row[own]} and {value}")
    if not is_possible:
        print("On the next tree SCRAM gives a negative probability, so only the cut sets are compared")
        events, faults = 0, []
    found = [float(each["probability"]) for each in ours["cut_sets"]]
    pairs = zip(found, sorted(best, reverse=True), strict=False)
    if len(found) != len(best) or not all(math.isclose(*pair, rel_tol=TOLERANCE) for pair in pairs):
        faults.append(f"cut sets: {found} and {sorted(best, reverse=True)}")
    return events, faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", type=Path, nargs="+", help="with one top gate each, plain or packed by xz")
    parser.add_argument("--sumout", type=Path, default=SUMOUT)
    parser.add_argument("--seconds", type=float, default=20, help="the limit for one run")
    args = parser.parse_args()
    finished, faults = [], []
    with tempfile.TemporaryDirectory() as folder:
        tree, report = Path(folder, "tree.xml"), Path(folder, "report.xml")
        for given in args.trees:
            tree.write_bytes(lzma.decompress(given.read_bytes()) if given.suffix == ".xz" else given.read_bytes())
            asked = ["risk", "--json", "--threads", "1", "--importance", "--cut-sets", str(CUT_SETS)]
            ours, output = timed([args.sumout, *asked, tree], args.seconds)
            scram: list[str | Path] = ["scram", "--probability", "true", "--importance", "true", "-o", report, tree]
            brief, _ = timed([*scram, "-l", "1"], args.seconds)
            theirs, done = timed([*scram, "-l", "1000"], args.seconds)
            line = f"{given.name}: Sumout {ours:.3f} s, SCRAM {theirs:.2f} s ({brief:.2f} s with -l 1)"
            if done is None or output is None:
                print(f"{line}; {'Sumout' if output is None else 'SCRAM'} did not finish", flush=True)
                continue
            target = json.loads(output)["targets"][0]
            events, own = differences(target, report)
            print(f"{line}; {events} events, coherent: {target['coherent']}", *own[:3], sep="\n  ", flush=True)
            finished.append((ours, theirs, brief))
            faults += own
    ours, theirs, brief = (sum(column) for column in zip(*finished, strict=True))
    print(f"{len(finished)} trees: Sumout {ours:.2f} s, SCRAM {theirs:.1f} s ({brief:.2f} s with -l 1)")
    print(f"{len(faults)} differences")
    return 1 if faults else 0


if __name__ == "__main__":
    raise SystemExit(main())
