"""Tables and plots from the results of runs."""

import itertools
import math
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from runs import Result

# Seconds by formula, for the solved ones.
Times = Mapping[str, float]

LOG10_TOLERANCE = 3e-6  # d4 prints six digits of a weighted count.


def times_by_counter(results: Iterable[Result]) -> dict[str, dict[str, float]]:
    times: dict[str, dict[str, float]] = {}
    for result in results:
        times.setdefault(result.counter, {}).update({result.formula: result.seconds} if result.solved else {})
    return times


def virtual_best(counters: Iterable[Times]) -> dict[str, float]:
    best: dict[str, float] = {}
    for formula, seconds in itertools.chain.from_iterable(times.items() for times in counters):
        best[formula] = min(seconds, best.get(formula, math.inf))
    return best


def agree(a: Result, b: Result) -> bool:
    if a.integer and b.integer:
        return a.integer == b.integer
    if a.log10 is None or b.log10 is None:
        return True
    return a.negative == b.negative and math.isclose(float(a.log10), float(b.log10), rel_tol=0, abs_tol=LOG10_TOLERANCE)


def disagreements(results: Iterable[Result]) -> list[str]:
    by_formula = defaultdict(list)
    for result in results:
        if result.solved:
            by_formula[result.formula].append(result)
    return [
        f"{Path(formula).name}: " + ", ".join(f"{r.counter} {r.integer or f'10^{r.log10}'}" for r in answers)
        for formula, answers in by_formula.items()
        if not all(agree(a, b) for a, b in itertools.combinations(answers, 2))
    ]


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(str(cell).replace("|", "\\|").replace("<", "&lt;") for cell in cells) + " |\n"

    return line(header) + line(["---"] * len(header)) + "".join(map(line, rows))


def write_text(path: Path, text: str) -> None:
    temporary = path.with_name(path.name + ".tmp")
    temporary.write_text(text)
    os.replace(temporary, path)


def new_figure(plots: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(2 + 4.5 * plots, 4.2), layout="constrained")
    return figure, list(figure.subplots(1, plots, squeeze=False)[0])


def save_figure(figure: Figure, path: Path) -> None:
    temporary = path.with_name(path.name + ".tmp")
    figure.savefig(temporary, dpi=90, format="png")
    os.replace(temporary, path)


def cactus_plot(path: Path, counters: Mapping[str, Times], limit: float) -> None:
    """For each counter, how many formulas it solves if each may take up to a given time."""
    figure, (axes,) = new_figure(1)
    for name, times in counters.items():
        style = "--" if name.startswith("virtual") else "-"
        axes.plot(range(1, len(times) + 1), sorted(times.values()), style, marker=".", label=name.replace("$", r"\$"))
    axes.set(xlabel="formulas solved", ylabel="seconds for each", yscale="log")
    axes.set_ylim(top=limit)
    axes.grid(alpha=0.3)
    axes.legend()
    save_figure(figure, path)
