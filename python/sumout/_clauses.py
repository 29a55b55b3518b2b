"""Takes lists of literals, and refuses all else that merely can be iterated like them."""

import operator
from collections.abc import ItemsView, Iterable
from typing import Any

from . import _core
from ._labels import TEXT, is_numbered_column, refuse_labels
from .errors import UsageError

# The limits are checked, and other threads can run, after each such slice of a list.
CLAUSES_AT_ONCE = 4096
# Where formula classes, like PySAT's WCNFPlus, keep constraints that we do not read.
OTHER_CONSTRAINTS = ("atms", "xors", "xor_clauses")


def is_bool(item: object) -> bool:
    """Python's or NumPy's."""
    return type(item).__name__ in ("bool", "bool_")


def valid_text(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"expected a string, not {type(text).__name__}")
    if not text.isascii() and any("\ud800" <= letter <= "\udfff" for letter in text):
        raise UsageError(f"{text!r} is not valid Unicode")
    return text


def literal_of(item: Any) -> int:
    if is_bool(item) or not hasattr(item, "__index__"):
        raise TypeError(f"a literal is an integer like 3 or -3, not {type(item).__name__}")
    literal = operator.index(item)
    if not 0 < abs(literal) < 2**31:
        raise UsageError(f"{literal} is not a literal")
    return literal


def items_of_clause(items: Any) -> Any:
    if isinstance(items, TEXT) or not _can_iterate(items):
        raise TypeError(f"a clause is a list of literals like [3, -7], not {type(items).__name__}")
    refuse_labels(items, "a clause")
    return items


def clause_of(items: Any) -> list[int]:
    return [literal_of(item) for item in items_of_clause(items)]


def _can_iterate(items: object) -> bool:
    return isinstance(items, Iterable) or hasattr(items, "__getitem__")


def clauses_in(source: Any) -> Any:
    """PySAT's CNF has its clauses as an attribute."""
    if hasattr(source, "soft") or any(getattr(source, name, None) for name in OTHER_CONSTRAINTS):
        raise UsageError("a formula must be a CNF, with no XORs or soft clauses")
    clauses = getattr(source, "clauses", source)
    # A data frame yields the names of its columns, and a graph its nodes.
    yields_keys = isinstance(clauses, ItemsView) or hasattr(clauses, "columns") or hasattr(clauses, "edges")
    if yields_keys or isinstance(clauses, TEXT) or not _can_iterate(clauses):
        raise TypeError(
            "a problem is a path, an open file, DIMACS text, lists of literals, a PySAT formula, a CPMpy model "
            f"or a Problem, not {type(source).__name__}"
        )
    if not is_numbered_column(clauses):
        refuse_labels(clauses, "a problem's clauses")
    return clauses


def add_clauses(problem: _core.Problem, clauses: Any, call: _core.Call) -> None:
    """Declares the variables that they name."""

    def add_one_by_one(some: Iterable[Any]) -> None:
        # An iterator may be slow, or yield one list again and again with other contents.
        for clause in some:
            _core.add_plain_clauses(problem, [clause_of(clause)], call)

    if type(clauses) is not list:
        add_one_by_one(clauses)
        return
    for start in range(0, len(clauses), CLAUSES_AT_ONCE):
        some = clauses[start : start + CLAUSES_AT_ONCE]
        add_one_by_one(some[_core.add_plain_clauses(problem, some, call) :])
