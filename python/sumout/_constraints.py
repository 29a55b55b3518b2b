"""The part of Problem that takes variables and constraints by name."""

import numbers
import operator
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from . import _core
from ._clauses import is_bool, items_of_clause, literal_of, valid_text
from ._labels import by_label, has_labels, in_order, listed
from .errors import UsageError

Comparison: TypeAlias = Literal["<", "<=", "==", "!=", ">=", ">"]
Name: TypeAlias = int | str
# What the core takes as a number, and not as text.
WORD_LIMIT = 2**63


def word_of(item: Any) -> Name:
    """Of a literal or a variable."""
    if not isinstance(item, str):
        return literal_of(item)
    return valid_text(item) if not item.lstrip("+-").isdigit() else literal_of(item)


def integer_of(number: Any, what: str) -> Name:
    """A float will do if it is whole and has lost no digit, as in a column with missing cells."""
    if hasattr(number, "__index__") or is_bool(number):
        whole = int(number)
    elif isinstance(number, numbers.Real | Decimal):
        is_exact = isinstance(number, numbers.Rational | Decimal) or number - 1 != number != number + 1
        if not is_exact or number != number or abs(number) == float("inf") or number % 1 != 0:
            raise UsageError(f"{what} must be an integer, not {number}; multiply the constraint until it is")
        whole = int(number)  # type: ignore[arg-type]
    else:
        raise TypeError(f"{what} is an integer, not {type(number).__name__}")
    return whole if -WORD_LIMIT <= whole < WORD_LIMIT else str(Decimal(whole))


def _value_of(value: Any) -> Name:
    return valid_text(value) if isinstance(value, str) else integer_of(value, "a value")


def _small(number: Any, what: str) -> int:
    if is_bool(number) or not -WORD_LIMIT <= (whole := operator.index(number)) < WORD_LIMIT:
        raise UsageError(f"{what} must be an integer of at most 64 bits, not {number}")
    return whole


def _names(variables: Iterable[Any], what: str) -> list[Name]:
    if isinstance(variables, str):
        raise TypeError(f"{what} are a list of names, not one string")
    return [word_of(variable) for variable in listed(variables, what)]


class Constraints:
    _core: _core.Problem

    def add_boolean(self, name: str) -> int:
        """Declares a Boolean variable, and returns its number. From now on, answers come by name."""
        return self._core.add_boolean(valid_text(name))

    def add_integer(self, name: str, least: int, most: int) -> None:
        """Declares a variable with the values from `least` to `most`, both included."""
        self._core.add_integer(valid_text(name), _small(least, "least"), _small(most, "most"))

    def add_categorical(self, name: str, values: Iterable[str] | Iterable[int]) -> None:
        """Declares a variable with these values: strings, or integers that a linear constraint can add up."""
        given = in_order(values, "values")
        are_texts = all(isinstance(value, str) for value in given)
        self._core.add_categorical(
            valid_text(name), [valid_text(value) if are_texts else _small(value, "each value") for value in given]
        )

    def add_clause(self, literals: Iterable[Name]) -> None:
        """Literals are numbers, or texts like "a", "-a" and "colour=red". A new name declares a Boolean variable."""
        self._core.add_clause([word_of(item) for item in items_of_clause(literals)])

    def add_xor(self, literals: Iterable[Name]) -> None:
        """An odd number of the literals is true."""
        self._core.add_xor([word_of(item) for item in items_of_clause(literals)])

    def add_linear(
        self, terms: Mapping[Any, int], comparison: Comparison, bound: int, *, holds: Name | None = None
    ) -> None:
        """The sum of the terms compares so with the bound. With `holds`, that literal says whether it does.

        `terms` gives each integer variable or literal its coefficient. A literal counts 1 if it is true.
        """
        if not has_labels(terms):
            raise TypeError(f'terms are a mapping like {{"x": 2, "y": -1}}, not {type(terms).__name__}')
        given = by_label(terms, "terms").items()
        pairs = [(integer_of(coefficient, "a coefficient"), word_of(name)) for name, coefficient in given]
        self._core.add_linear(
            pairs, valid_text(comparison), integer_of(bound, "the bound"), None if holds is None else word_of(holds)
        )

    def add_cardinality(
        self, literals: Iterable[Name], comparison: Comparison, count: int, *, holds: Name | None = None
    ) -> None:
        """As add_linear(), for the number of these literals that are true."""
        words = [word_of(item) for item in items_of_clause(literals)]
        self._core.add_cardinality(
            words, valid_text(comparison), integer_of(count, "the count"), None if holds is None else word_of(holds)
        )

    def add_all_different(self, variables: Iterable[Name]) -> None:
        self._core.add_all_different(_names(variables, "the variables"))

    def add_table(self, variables: Iterable[Name], rows: Any) -> None:
        """The variables have the values of one of the rows. A data frame's columns, or a row's labels, go by name."""
        names = _names(in_order(variables, "a table's variables"), "a table's variables")
        if hasattr(rows, "columns"):
            if missing := [name for name in names if name not in rows.columns]:
                raise UsageError(f"the rows have no column {missing[0]!r}")
            rows = zip(*(rows[name] for name in names), strict=True)
        self._core.add_table(names, [[_value_of(value) for value in _cells(row, names)] for row in rows])


def _cells(row: Any, names: list[Name]) -> list[Any]:
    if not has_labels(row):
        return in_order(row, "a row")
    cells = by_label(row, "a row")
    if missing := [name for name in names if name not in cells]:
        raise UsageError(f"a row has no value for {missing[0]!r}")
    return [cells[name] for name in names]
