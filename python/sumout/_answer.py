"""A count, and its conversions."""

import numbers
import re
import sys
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from . import _core


def parse_fraction(text: str) -> Fraction:
    """By way of Decimal, since int() refuses long texts."""
    numerator, _, denominator = text.partition("/")
    return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1))


def parse_float(text: str) -> float:
    """Raises OverflowError unless a float holds the number with all its precision."""
    number = parse_fraction(text) if "/" in text else Decimal(text)
    value = float(number)
    if number != 0 and not sys.float_info.min <= abs(value) <= sys.float_info.max:
        raise OverflowError("the number is outside the range of a float; use its logarithm")
    return value


@dataclass(frozen=True, slots=True, eq=False)
class Answer:
    """A count. float(), complex(), int() and Fraction() convert it, and raise rather than lose it."""

    text: str
    """Like "3", "383/400", "9.57500000000e-01" or "1/2+3/1i"."""
    exact: bool
    log10: float
    """Of the size of the count, or of its real part. It is -inf for 0."""
    error_bound: Decimal
    """The true count lies within this distance of the text."""
    satisfiable: bool
    engine: str
    width: int

    def __str__(self) -> str:
        return self.text

    def __bool__(self) -> bool:
        return any(parse_fraction(part.partition("e")[0]) != 0 for part in self._parts())

    def __float__(self) -> float:
        return parse_float(self._real())

    def __complex__(self) -> complex:
        return complex(*map(parse_float, self._parts()))

    def __int__(self) -> int:
        fraction = self._fraction()
        if fraction.denominator != 1:
            raise ValueError("the count is not an integer")
        return fraction.numerator

    @property
    def numerator(self) -> int:
        return self._fraction().numerator

    @property
    def denominator(self) -> int:
        return self._fraction().denominator

    def __eq__(self, other: object) -> bool:
        """An exact count equals its value. A rounded one equals only an answer with the same digits."""
        if isinstance(other, Answer):
            return self._key() == other._key()
        return self._key() == other if isinstance(other, numbers.Number) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> Fraction | str:
        return self._fraction() if self.exact and not self.text.endswith("i") else self.text

    def _parts(self) -> list[str]:
        return re.split(r"(?<=\d)(?=[-+])", self.text.removesuffix("i"))

    def _real(self) -> str:
        real, *imaginary = self._parts()
        if imaginary and parse_fraction(imaginary[0].partition("e")[0]) != 0:
            raise ValueError("the count is complex")
        return real

    def _fraction(self) -> Fraction:
        if not self.exact:
            raise ValueError("the count is rounded; ask for it with exact=True")
        return parse_fraction(self._real())


# Fraction() takes nothing else that is not a number of Python's own.
numbers.Rational.register(Answer)


def answer_of(answer: _core.Answer) -> Answer:
    text, exact, log10, error_bound, satisfiable, engine, width = answer.fields()
    return Answer(text, exact, float(log10), Decimal(error_bound), satisfiable, engine, width)
