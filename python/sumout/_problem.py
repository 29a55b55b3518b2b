"""Problems, and all that can stand for one."""

import numbers
import operator
import os
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from . import _core
from .errors import InputWarning, UsageError

Weight: TypeAlias = int | float | complex | str | Fraction | Decimal
Path: TypeAlias = str | os.PathLike[str]
Assumptions: TypeAlias = str | Iterable[int | str] | Mapping[Any, Any]


def _rational_text(number: Any) -> str:
    """By way of Decimal, since str() refuses long integers."""
    fraction = Fraction(number)
    return f"{Decimal(int(fraction.numerator))}/{Decimal(int(fraction.denominator))}"


def _core_weight(weight: Any) -> float | str:
    if isinstance(weight, float | str):
        return weight
    if isinstance(weight, Decimal):
        return str(weight)
    if isinstance(weight, numbers.Rational):
        return _rational_text(weight)
    if isinstance(weight, numbers.Real):
        return float(weight)
    if isinstance(weight, numbers.Complex):
        value = complex(weight)
        return f"{_rational_text(value.real)}{'-' if value.imag < 0 else '+'}{_rational_text(abs(value.imag))}i"
    raise TypeError(f"a weight is a number or a string, not {type(weight).__name__}")


def core_weights(weights: Mapping[int, Weight]) -> dict[int, float | str]:
    return {operator.index(literal): _core_weight(weight) for literal, weight in weights.items()}


def _state_name(state: Any) -> str:
    return str(state).lower() if type(state).__name__ == "bool" else str(state)


def assumption_text(assumptions: Assumptions) -> str:
    if isinstance(assumptions, str):
        return assumptions
    if isinstance(assumptions, Mapping):
        return ",".join(f"{name}={_state_name(state)}" for name, state in assumptions.items())
    return ",".join(item if isinstance(item, str) else str(_literal(item)) for item in assumptions)


def _literal(item: Any) -> int:
    literal = operator.index(item)
    if not 0 < abs(literal) < 2**31:
        raise UsageError(f"{literal} is not a literal")
    return literal


def _literals(items: Iterable[int]) -> list[int]:
    return [_literal(item) for item in items]


class Problem:
    """Clauses and XORs over the variables 1 to N, with a weight on each literal; or a network from read()."""

    def __init__(self, variables: int = 0) -> None:
        self._core = _core.Problem(variables)

    @classmethod
    def _of(cls, core: _core.Problem) -> "Problem":
        problem = cls.__new__(cls)
        problem._core = core
        return problem

    def __copy__(self) -> "Problem":
        return Problem._of(self._core.copy())

    def __deepcopy__(self, memo: object) -> "Problem":
        return self.__copy__()

    @property
    def variables(self) -> int:
        return self._core.variables()

    @property
    def shown(self) -> list[int]:
        """The variables that answers are about, in their order there."""
        return self._core.shown()

    @property
    def names(self) -> list[str]:
        """Of the shown variables."""
        return [self._core.name(variable) for variable in self.shown]

    def add_clause(self, literals: Iterable[int]) -> None:
        self._core.add_clause(_literals(literals))

    def add_xor(self, literals: Iterable[int]) -> None:
        """An odd number of the literals is true."""
        self._core.add_xor(_literals(literals))

    def set_weight(self, literal: int, weight: Weight) -> None:
        """A float counts with its exact binary value. For one tenth, give "0.1" or a Fraction."""
        self._core.set_weights(core_weights({literal: weight}))

    def show(self, variables: Iterable[int]) -> None:
        """Makes the count a projected one, and adds these variables to the shown ones."""
        self._core.show(_literals(variables))

    def assume(self, assumptions: Assumptions) -> None:
        """Keeps the models in which these hold: [3, -7], "Sunroof -Diesel" or {"smoke": "yes"}."""
        if not isinstance(assumptions, Mapping):
            return self._core.assume(assumption_text(assumptions))
        for name, state in assumptions.items():
            self._core.observe(str(name), _state_name(state))


def read(path: Path, *, evidence: Path | None = None, format: str = "auto", strict: bool = False) -> Problem:
    """Reads a CNF, UAI or BIF file, plain or compressed, and perhaps a UAI evidence file."""
    core, doubts = _core.read(os.fsencode(path), format, strict)
    for doubt in doubts:
        warnings.warn(doubt.decode(errors="replace"), InputWarning, stacklevel=2)
    if evidence is not None:
        core.read_evidence(os.fsencode(evidence))
    return Problem._of(core)


Source: TypeAlias = Problem | Path | Iterable[Iterable[int]]


def _of_clauses(source: Any, named: Iterable[int]) -> _core.Problem:
    """PySAT's formulas have their clauses and their number of variables as attributes."""
    if getattr(source, "atmosts", None) or hasattr(source, "soft"):
        raise UsageError("a PySAT formula must be a plain CNF, with no cardinality constraints or soft clauses")
    clauses = getattr(source, "clauses", source)
    variables = max(getattr(source, "nv", 0), max(map(abs, named), default=0))
    if isinstance(clauses, list) and all(type(clause) is list for clause in clauses):
        try:
            return _core.of_clauses(clauses, variables)
        except TypeError:
            pass  # The slower way says what is wrong.
    return _core.of_clauses([_literals(clause) for clause in clauses], variables)


def problem_of(
    source: Source, weights: Mapping[int, Weight] | None, show: Iterable[int] | None, assume: Assumptions | None
) -> Problem:
    """A problem of the caller's own, which no other thread can change."""
    if weights is not None and not isinstance(weights, Mapping):
        raise TypeError("weights here are a mapping from literals; a prepared model also takes arrays")
    shown = None if show is None else _literals(show)
    if isinstance(source, Problem):
        problem = source.__copy__()
    elif isinstance(source, str | os.PathLike):
        problem = read(source)
    else:
        problem = Problem._of(_of_clauses(source, [*(weights or ()), *(shown or ())]))
    if shown is not None:
        problem._core.show(shown)
    if weights:
        problem._core.set_weights(core_weights(weights))
    if assume is not None:
        problem.assume(assume)
    return problem
