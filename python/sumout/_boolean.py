"""PySAT's Boolean formulas, like (x | y) & ~z, as clauses over their own atoms.

PySAT's own clauses will not do for counting: they number variables in a pool that all formulas share, and leave out
atoms that constants absorb. So we encode the formula ourselves. Its atoms are the variables 1 to N, and each operator
gets a hidden variable that is true exactly when the operator's result is (Tseitin's encoding).
"""

from collections.abc import Iterable, Iterator
from typing import Any

from . import _core, _pysat
from ._clauses import is_bool, literal_of
from ._labels import TEXT, has_labels, states_by_label
from .errors import UsageError


def _kind(item: object) -> str | None:
    """PySAT's name for a formula's operator, like "AND"; None for any other object."""
    return item.type.name if _pysat.is_instance(item, "Formula") else None  # type: ignore[attr-defined]


def is_boolean_formula(source: object) -> bool:
    return _kind(source) not in (None, "CNF")


def _operands(formula: Any) -> list[Any]:
    match _kind(formula):
        case "ATOM" | "CNF":
            return []
        case "NEG":
            return [formula.subformula]
        case "AND" | "OR" | "XOR" | "EQ":
            return list(formula.subformulas)
        case "IMPL":
            return [formula.left, formula.right]
        case "ITE":
            return [formula.cond, formula.cons1, formula.cons2]
    raise TypeError(f"a PySAT formula is made of atoms and operators, not {type(formula).__name__}")


def _operands_first(root: Any, call: _core.Call) -> list[Any]:
    """Each subformula once. A long chain of operators is deeper than Python can recurse."""
    order, seen, stack = [], set(), [(root, False)]
    while stack:
        call.check(0)
        formula, is_ready = stack.pop()
        if is_ready:
            order.append(formula)
        elif id(formula) not in seen:
            seen.add(id(formula))
            stack.append((formula, True))
            stack.extend((operand, False) for operand in _operands(formula))
    return order


def _names_in(formula: Any, call: _core.Call) -> Iterable[Any]:
    """The variables of a CNF that is an operand are the atoms with those numbers."""
    if _kind(formula) == "ATOM":
        return () if isinstance(formula.object, bool) else (formula.object,)
    if _kind(formula) != "CNF":
        return ()
    variables = max([_pysat.declared_variables(formula), *_pysat.variables_in(formula)])
    if _pysat.comments_matter(formula, variables, call):
        raise UsageError("a CNF whose comments give weights or shown variables cannot be part of a Boolean formula")
    return range(1, variables + 1)


def _check_encodings(order: list[Any], shown: set[Any] | None) -> None:
    """Under a negation, hiding an encoding's auxiliary variables is wrong: some values falsify it where it holds."""
    negated: set[int] = set()
    encodings: list[_pysat.Encoding] = []
    others: set[Any] = set()
    for formula in reversed(order):
        operands, kind = _operands(formula), _kind(formula)
        if id(formula) in negated or kind in ("NEG", "XOR", "EQ"):
            negated.update(map(id, operands))
        elif kind in ("IMPL", "ITE"):
            negated.add(id(operands[0]))
        if own := _pysat.encodings_among(formula):
            encodings += own
        elif kind in ("CNF", "ATOM"):
            others.update(_pysat.variables_in(formula) if kind == "CNF" else [formula.object])
        if id(formula) in negated and shown is not None and any(variables - shown for variables, *_ in own):
            raise UsageError(
                "an encoding with hidden variables cannot be negated, compared or made a condition; "
                "encode the opposite constraint"
            )
    _pysat.check_encodings(encodings, shown, others)


class Atoms:
    """An atom's name is the object that it was made of. Numbers come first, and then the others by their text."""

    def __init__(self, names: Iterable[Any]) -> None:
        self.names = sorted(names, key=lambda name: (0, name, "") if type(name) is int else (1, 0, str(name)))
        self._variables = {name: variable for variable, name in enumerate(self.names, 1)}

    def literal(self, item: Any) -> int:
        """Of an atom, its negation or its name. A minus sign negates a name."""
        if _kind(item) == "NEG":
            return -self.literal(item.subformula)
        name = item.object if _kind(item) == "ATOM" else item
        if not is_bool(name):
            if name in self._variables:
                return self._variables[name]
            if isinstance(name, str) and name.startswith("-") and name[1:] in self._variables:
                return -self._variables[name[1:]]
            if hasattr(name, "__index__") and -literal_of(name) in self._variables:
                return -self._variables[-literal_of(name)]
        raise UsageError(f"{item!r} is not an atom of the formula, or the negation of one")

    def literals(self, items: Any) -> list[int]:
        """Of a list, a mapping to True and False, or a single item."""
        if has_labels(items):
            items = states_by_label(items)
            if any(value not in (True, False) for value in items.values()):
                raise UsageError("an atom is True or False")
            return [self.literal(item) * (1 if value else -1) for item, value in items.items()]
        return [self.literal(item) for item in ([items] if isinstance(items, TEXT) or _kind(items) else items)]

    def describe(self, literal: int) -> str:
        return f"{'-' if literal < 0 else ''}{self.names[abs(literal) - 1]}"


class Gates:
    """Each method gives a literal that is true exactly when its operator's result is."""

    def __init__(self, problem: _core.Problem, call: _core.Call) -> None:
        self.problem = problem
        self._call = call

    def _new_variable(self) -> int:
        _core.declare_up_to(self.problem, self.problem.variables() + 1, self._call)
        return self.problem.variables()

    def all_of(self, inputs: list[int]) -> int:
        output = self._new_variable()
        for literal in inputs:
            self.problem.add_clause([-output, literal])
        self.problem.add_clause([output, *(-literal for literal in inputs)])
        return output

    def any_of(self, inputs: list[int]) -> int:
        return -self.all_of([-literal for literal in inputs])

    def odd_number_of(self, inputs: list[int]) -> int:
        output = self._new_variable()
        self.problem.add_xor([-output, *inputs])
        return output


class _Encoder(Gates):
    def __init__(self, atoms: Atoms, call: _core.Call) -> None:
        super().__init__(_core.Problem(len(atoms.names)), call)
        self._atoms = atoms

    def _clauses(self, cnf: Any) -> Iterator[int]:
        yield from (self.any_of(self._atoms.literals(clause)) for clause in cnf.clauses)
        for terms, bound in _pysat.sums_of(cnf):
            holds = self._new_variable()
            self.problem.add_linear([(factor, self._atoms.literal(each)) for factor, each in terms], "<=", bound, holds)
            yield holds

    def encode(self, formula: Any, inputs: list[int]) -> int:
        match _kind(formula):
            case "ATOM" if isinstance(formula.object, bool):
                return self.all_of([]) if formula.object else self.any_of([])
            case "ATOM":
                return self._atoms.literal(formula)
            case "CNF":
                return self.all_of(list(self._clauses(formula)))
            case "NEG":
                return -inputs[0]
            case "AND":
                return self.all_of(inputs)
            case "OR":
                return self.any_of(inputs)
            case "XOR":
                return self.odd_number_of(inputs)
            case "EQ":
                return self.any_of([self.all_of(inputs), -self.any_of(inputs)])
            case "IMPL":
                return self.any_of([-inputs[0], inputs[1]])
        assert _kind(formula) == "ITE"
        condition, then, otherwise = inputs
        return self.any_of([self.all_of([condition, then]), self.all_of([-condition, otherwise])])


def of_boolean_formula(root: Any, show: Any, call: _core.Call) -> tuple[_core.Problem, Atoms]:
    """Without `show`, all atoms are shown."""
    order = _operands_first(root, call)
    atoms = Atoms(dict.fromkeys(name for formula in order for name in _names_in(formula, call)))
    shown = None if show is None else atoms.literals(show)
    _check_encodings(order, None if shown is None else {atoms.names[abs(variable) - 1] for variable in shown})
    encoder = _Encoder(atoms, call)
    literals: dict[int, int] = {}
    for formula in order:
        literals[id(formula)] = encoder.encode(formula, [literals[id(operand)] for operand in _operands(formula)])
    encoder.problem.add_clause([literals[id(root)]])
    encoder.problem.show(range(1, len(atoms.names) + 1) if shown is None else shown)
    return encoder.problem, atoms
