"""Problems, and their weights and assumptions."""

import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from . import _core
from ._boolean import Atoms
from ._clauses import TEXT, clause_of, is_bool, literal_of, literals_of
from .errors import UsageError

Weight: TypeAlias = int | float | complex | str | Fraction | Decimal
Weights: TypeAlias = Mapping[Any, Weight]
Assumptions: TypeAlias = str | Iterable[Any] | Mapping[Any, Any]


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


def core_weights(weights: Weights, atoms: Atoms | None = None) -> dict[int, float | str]:
    number = literal_of if atoms is None else atoms.literal
    numbered = {number(literal): _core_weight(weight) for literal, weight in weights.items()}
    if len(numbered) != len(weights):
        raise UsageError("two of the weights are for the same literal")
    return numbered


def _state_name(state: Any) -> str:
    return str(state).lower() if is_bool(state) else str(state)


def _quoted(name: Any) -> str:
    return '"' + str(name).replace('"', '""') + '"'


def assumption_text(assumptions: Assumptions, atoms: Atoms | None) -> str:
    if atoms is not None:
        return ",".join(map(str, atoms.literals(assumptions)))
    if isinstance(assumptions, str):
        return assumptions
    if isinstance(assumptions, TEXT):
        raise TypeError(f"assumptions are a string, a list or a mapping, not {type(assumptions).__name__}")
    if isinstance(assumptions, Mapping):
        return ",".join(f"{_quoted(name)}={_quoted(_state_name(state))}" for name, state in assumptions.items())
    # No name has a line end, so two items cannot be taken for one name with a comma.
    return ",\n".join(item if isinstance(item, str) else str(literal_of(item)) for item in assumptions)


class Problem:
    """Clauses and XORs over the variables 1 to N, with a weight on each literal; or a network from read()."""

    # Only in a problem that a question has made of a PySAT Boolean formula, for its own use.
    _atoms: Atoms | None = None

    def __init__(self, variables: int = 0) -> None:
        self._core = _core.Problem(variables)

    @classmethod
    def _of(cls, core: _core.Problem, atoms: Atoms | None = None) -> "Problem":
        problem = cls.__new__(cls)
        problem._core = core
        problem._atoms = atoms
        return problem

    def _describe(self, literal: int) -> str:
        return str(literal) if self._atoms is None else self._atoms.describe(literal)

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
        name = self._core.name if self._atoms is None else self._atoms.describe
        return [name(variable) for variable in self.shown]

    def add_clause(self, literals: Iterable[int]) -> None:
        self._core.add_clause(clause_of(literals))

    def add_xor(self, literals: Iterable[int]) -> None:
        """An odd number of the literals is true."""
        self._core.add_xor(clause_of(literals))

    def set_weight(self, literal: int, weight: Weight) -> None:
        """A float counts with its exact binary value. For one tenth, give "0.1" or a Fraction."""
        self._core.set_weights(core_weights({literal: weight}))

    def show(self, variables: Iterable[int]) -> None:
        """Makes the count a projected one, and adds these variables to the shown ones."""
        self._core.show(literals_of(variables))

    def assume(self, assumptions: Assumptions) -> None:
        """Keeps the models in which these hold: [3, -7], "Sunroof -Diesel" or {"smoke": "yes"}."""
        if self._atoms is not None or not isinstance(assumptions, Mapping):
            return self._core.assume(assumption_text(assumptions, self._atoms))
        for name, state in assumptions.items():
            self._core.observe(str(name), _state_name(state))
