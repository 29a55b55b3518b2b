"""Turns the core's marginals, gradients and models into arrays and dictionaries."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ._answer import parse_float, parse_fraction
from ._notebook import NamedMarginals, is_in_notebook
from ._problem import Problem
from .errors import Undefined

if TYPE_CHECKING:
    from numpy.typing import NDArray

# e to twice this power is within a float's range.
LARGEST_SAFE_LOG = 350


def numpy() -> Any:
    """Imported late, so that a count or the command does not wait for it."""
    import numpy

    return numpy


def _number(value: float | str, as_float: Callable[[str], float]) -> float | Fraction:
    if isinstance(value, float):
        return value
    return parse_fraction(value) if "/" in value else as_float(value)


def _probability(text: str) -> float:
    """One that is too small for a float becomes the smallest float, so that 0 always means exactly 0."""
    if "e-" not in text:
        return parse_float(text)
    nearest = float(text)
    return nearest or math.copysign(math.ulp(0), nearest)


def number_in(text: str) -> float | Fraction:
    """Of the command's JSON."""
    return math.inf if text == "inf" else _number(text, _probability)


def _distribution(values: Sequence[float | str]) -> list[Any]:
    """Probabilities that add up to 1. The others tell whether one of them is exactly 1; only then is it 1.0."""
    row: list[Any] = [_number(value, _probability) for value in values]
    place = row.index(max(row))
    if isinstance(row[place], float):
        rest = math.fsum(row[:place] + row[place + 1 :])
        if rest > 0:
            row[place] = min(row[place], math.nextafter(1, 0))
        else:
            row[place] = 1.0 if rest == 0 else max(row[place], math.nextafter(1, 2))
    return row


def marginals_of(problem: Problem, values: Sequence[Sequence[float | str]], variables: list[int] | None = None) -> Any:
    core = problem._core
    variables = problem.shown if variables is None else variables
    by_name = NamedMarginals if is_in_notebook() else dict
    if problem._atoms is not None:
        names = problem._atoms.names
        pairs = zip(variables, values, strict=True)
        return by_name({names[v - 1]: _distribution(pair)[1] for v, pair in pairs})
    if core.goes_by_name():
        chances = [_distribution(pair)[1] for pair in values]
        return by_name(
            {
                name: dict(zip(own, chances[place : place + len(own)], strict=True)) if own else chances[place]
                for place, name, own in core.grouped(variables)
            }
        )
    if not core.is_network():
        array = numpy().array([_distribution(pair)[1] for pair in values])
        if is_in_notebook():
            from ._named_array import NamedArray

            array = array.view(NamedArray)
            array.names = [core.name(variable) for variable in variables]
        return array
    return by_name(
        {
            core.name(variable): dict(zip(core.states(variable), _distribution(row), strict=True))
            for variable, row in zip(variables, values, strict=True)
        }
    )


def fixed_of(problem: Problem, find: Callable[[], list[int]]) -> list[Any]:
    if problem._core.is_network():
        raise Undefined("a network's states are not true or false; look for a marginal of 1, which is exact")
    if problem._core.goes_by_name():
        return [problem._core.name(variable) for variable in find()]
    atoms = problem._atoms
    return [variable if atoms is None else atoms.names[variable - 1] for variable in find()]


def joint_of(problem: Problem, values: Sequence[float | str], variables: list[int]) -> "NDArray[Any]":
    array: NDArray[Any] = numpy().array(_distribution(values))
    core = problem._core
    return array.reshape([len(own or core.states(variables[place])) for place, _, own in core.grouped(variables)])


def gradient_of(values: Sequence[float | str], of_log: bool) -> "NDArray[Any]":
    array: NDArray[Any] = numpy().array([_number(value, _probability if of_log else parse_float) for value in values])
    return array.reshape(-1, 2)


def gradients_from_logs(
    weights: "NDArray[Any]", logs: "NDArray[Any]", of_logs: "NDArray[Any]", wants_log: bool
) -> "NDArray[Any] | None":
    """A batch's gradients from those of its logarithms. None unless floats are sure to have held every number."""
    np = numpy()
    if not (np.abs(logs) < (np.inf if wants_log else LARGEST_SAFE_LOG)).all() or not np.isfinite(of_logs).all():
        return None
    if wants_log:
        return of_logs
    is_zero = of_logs == 0
    if is_zero.any():
        # No derivative but a true 0 is smaller than the count by more than this.
        spread = np.abs(np.log(np.where(weights > 0, weights, 1), dtype=float)).sum(axis=(1, 2)) + weights.shape[1]
        if not (spread < LARGEST_SAFE_LOG).all():
            return None
    is_safe = is_zero | ((of_logs > np.exp(-LARGEST_SAFE_LOG)) & (of_logs < np.exp(LARGEST_SAFE_LOG)))
    return of_logs * np.exp(logs)[:, None, None] if is_safe.all() else None


def samples_of(problem: Problem, packed: bytes, count: int, variables: list[int] | None = None) -> Any:
    np = numpy()
    shown = problem.shown if variables is None else variables
    states = np.frombuffer(packed, np.intc).reshape(count, len(shown))
    if problem._atoms is not None:
        return {problem._atoms.names[v - 1]: states[:, column] == 1 for column, v in enumerate(shown)}
    if problem._core.goes_by_name():
        return {
            name: np.array(own)[states[:, place : place + len(own)].argmax(axis=1)] if own else states[:, place] == 1
            for place, name, own in problem._core.grouped(shown)
        }
    if not problem._core.is_network():
        return (2 * states - 1) * np.array(shown, np.intc)
    return {
        problem._core.name(v): np.array(problem._core.states(v))[states[:, column]] for column, v in enumerate(shown)
    }


def model_of(problem: Problem, packed: bytes, variables: list[int] | None = None) -> Any:
    one = samples_of(problem, packed, 1, variables)
    return {name: states[0].item() for name, states in one.items()} if isinstance(one, dict) else one[0]
