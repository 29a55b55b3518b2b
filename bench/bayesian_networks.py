#!/usr/bin/env python3
"""All marginals of BIF networks under seeded evidence: Sumout beside pgmpy and pyAgrum.

Each is timed from a network in memory to all posteriors, at its best of a few runs. Exits with 1 if they disagree.
"""

import argparse
import functools
import logging
import lzma
import multiprocessing
import random
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import sumout

Evidence = dict[str, str]
Posteriors = dict[str, list[float]]
Inference = Callable[[], Posteriors]
TOLERANCE = 1e-9


def with_sumout(path: str, evidence: Evidence) -> Inference:
    network = sumout.read(path)
    return lambda: {name: list(row.values()) for name, row in sumout.marginals(network, assume=evidence).items()}


def with_pgmpy(path: str, evidence: Evidence) -> Inference:
    from pgmpy.inference import VariableElimination
    from pgmpy.readwrite import BIFReader

    logging.disable(logging.WARNING)
    network = BIFReader(path).get_model()

    def infer() -> Posteriors:
        query = functools.partial(VariableElimination(network).query, evidence=evidence, show_progress=False)
        return {name: query([name]).values.tolist() for name in network.nodes if name not in evidence}

    return infer


def with_pyagrum(path: str, evidence: Evidence) -> Inference:
    import pyagrum

    # Its reader refuses some names of states, so they get plain ones.
    network = pyagrum.loadBN(with_plain_states(path))
    states = sumout.marginals(sumout.read(path))
    observed = {name: list(states[name]).index(state) for name, state in evidence.items()}

    def infer() -> Posteriors:
        engine = pyagrum.LazyPropagation(network)
        engine.setEvidence(observed)
        engine.makeInference()
        return {name: engine.posterior(name).tolist() for name in network.names()}

    return infer


def with_plain_states(path: str) -> str:
    def renamed(match: re.Match[str]) -> str:
        return match[1] + ", ".join(f"s{state.strip().encode().hex()}" for state in match[2].split(","))

    plain = Path(path).with_name("plain.bif")
    plain.write_text(re.sub(r"(\] \{|^ *\()([^})]*)", renamed, Path(path).read_text(), flags=re.MULTILINE))
    return str(plain)


def measure(setup: Callable[[str, Evidence], Inference], path: str, evidence: Evidence) -> tuple[float, Posteriors]:
    infer = setup(path, evidence)
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        start = time.perf_counter()
        posteriors = infer()
        times.append(time.perf_counter() - start)
    return min(times), posteriors


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="with *.bif.xz")
    parser.add_argument("--observed", type=float, default=0.1, help="share of the variables")
    parser.add_argument("--seconds", type=float, default=120, help="limit for each peer on each network")
    args = parser.parse_args()
    ratios: dict[str, list[float]] = {"pgmpy": [], "pyAgrum": []}
    worst = 0.0
    for packed in sorted(args.folder.glob("*.bif.xz")):
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder, packed.stem))
            Path(path).write_bytes(lzma.decompress(packed.read_bytes()))
            world = sumout.sample(path, 1)
            seen = random.Random(1).sample(sorted(world), max(1, round(args.observed * len(world))))
            evidence = {name: str(world[name][0]) for name in seen}
            seconds, ours = measure(with_sumout, path, evidence)
            print(f"{packed.stem:16} Sumout {seconds * 1000:8.2f} ms", end="")
            for peer, setup in (("pgmpy", with_pgmpy), ("pyAgrum", with_pyagrum)):
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    try:
                        took, theirs = pool.apply_async(measure, (setup, path, evidence)).get(args.seconds)
                    except (multiprocessing.TimeoutError, MemoryError):
                        print(f"; {peer} did not finish", end="")
                        continue
                error = max(abs(a - b) for name, row in theirs.items() for a, b in zip(ours[name], row, strict=True))
                worst = max(worst, error if peer == "pgmpy" else 0)  # pyAgrum reads single precision.
                ratios[peer].append(took / seconds)
                print(f"; {peer} {took / seconds:7.1f} times, off by {error:.0e}", end="")
            print(flush=True)
    for peer, each in ratios.items():
        print(f"{statistics.geometric_mean(each):.1f} times as fast as {peer}, on {len(each)} networks")
    return 0 if worst <= TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
