"""A CPMpy model as a problem over its own variables.

CPMpy's encodings for solvers keep only whether there is a solution. So it decomposes the constraints that we do not
know, and we encode the rest: each operator gets hidden variables that its operands define. The variables that a
decomposition adds are hidden too, which keeps the count right even where they are free.
"""

import functools
import itertools
import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from . import _core
from ._boolean import Gates
from ._clauses import is_bool
from ._constraints import Name, integer_of
from ._labels import has_labels
from ._warning import warn
from .errors import UsageError

# For each value of an expression, the literal that is true where it has that value.
Cases = dict[int, int]
# An operator on two expressions takes a variable for each pair of their values.
MOST_PAIRS = 1_000_000


def _towards_zero(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1) if b != 0 else 0


# CPMpy has made sure that no divisor is 0.
FUNCTIONS: dict[str, Callable[[int, int], int]] = {
    "mul": lambda a, b: a * b,
    "min": min,
    "max": max,
    "div": _towards_zero,
    "mod": lambda a, b: a - b * _towards_zero(a, b),
    "pow": lambda a, b: int(a**b),
}
NESTED = frozenset({*FUNCTIONS, "abs", "element", "xor"})
HOLDS: dict[str, Callable[[int], bool]] = {
    "==": lambda a: a == 0,
    "!=": lambda a: a != 0,
    "<": lambda a: a < 0,
    "<=": lambda a: a <= 0,
    ">": lambda a: a > 0,
    ">=": lambda a: a >= 0,
}


def _is_of(item: object, module: str, kind: str) -> bool:
    """CPMpy is not imported for this."""
    return isinstance(item, getattr(sys.modules.get(f"cpmpy.{module}"), kind, ()))


def is_model(source: object) -> bool:
    return _is_of(source, "model", "Model")


def _is_variable(item: object) -> bool:
    return _is_of(item, "expressions.variables", "_NumVarImpl")


def _is_constant(item: object) -> bool:
    return hasattr(item, "__index__") or is_bool(item) or _is_of(item, "expressions.core", "BoolVal")


def name_of(item: Any) -> Any:
    """Of a variable, a negated one, or a variable's comparison with a value by == or !=. Anything else stays."""
    if _is_of(item, "expressions.variables", "NegBoolView"):
        return f"-{(~item).name}"
    if _is_variable(item):
        return item.name
    if not _is_of(item, "expressions.core", "Expression"):
        return item
    if item.name in ("==", "!=") and _is_variable(variable := item.args[0]) and _is_constant(value := item.args[1]):
        if not variable.is_bool():
            return f"{'-' if item.name == '!=' else ''}{variable.name}={int(value)}"
        if value in (0, 1):
            return name_of(variable if (item.name == "==") == bool(value) else ~variable)
    raise UsageError(f"{item} is neither a variable nor its comparison with a value; add it to the model")


def names_of(items: Any) -> Any:
    """Of a single expression, or of the items of a list or an array. Anything else stays."""
    if _is_of(items, "expressions.variables", "NDVarArray"):
        return [name_of(item) for item in items.flat]
    if _is_of(items, "expressions.core", "Expression"):
        return [name_of(items)]
    if "cpmpy" not in sys.modules or not isinstance(items, list | tuple) or has_labels(items):
        return items
    is_array = functools.partial(_is_of, module="expressions.variables", kind="NDVarArray")
    return [name for item in items for name in (names_of(item) if is_array(item) else [name_of(item)])]


class _Part(NamedTuple):
    """Of a sum. An integer variable has its name too, by which the core knows its values."""

    factor: int
    cases: Cases
    name: str | None = None


class _Encoder(Gates):
    def __init__(self, call: _core.Call) -> None:
        super().__init__(_core.Problem(0), call)
        self._variables: dict[str, Cases] = {}
        # An expression that stands twice is encoded once. It is kept, so that no other gets its id.
        self._literals: dict[int, tuple[Any, int]] = {}

    @functools.cached_property
    def _truth(self) -> int:
        return self.all_of([])

    def declare(self, variable: Any) -> Cases:
        self._call.check(0)
        if (name := variable.name) not in self._variables:
            first = self.problem.variables() + 1
            if variable.is_bool():
                self.problem.add_boolean(name)
                self._variables[name] = {0: -first, 1: first}
            else:
                least, most = int(variable.lb), int(variable.ub)
                self.problem.add_integer(name, least, most)
                self._variables[name] = {value: first + value - least for value in range(least, most + 1)}
        return self._variables[name]

    def require(self, constraint: Any) -> None:
        self._call.check(0)
        name, operands = getattr(constraint, "name", None), getattr(constraint, "args", [])
        if _is_variable(constraint) or _is_constant(constraint):
            self.problem.add_clause([self.literal(constraint)])
        elif name == "and":
            for operand in operands:
                self.require(operand)
        elif name == "or":
            self.problem.add_clause([self.literal(operand) for operand in operands])
        elif name == "->":
            self.problem.add_clause([-self.literal(operands[0]), self.literal(operands[1])])
        elif name in HOLDS:
            self._compare(name, self._difference(operands), None)
        elif name == "alldifferent":
            self._all_different([self.cases(operand) for operand in operands])
        elif name == "table" and all(_is_variable(each) and not each.is_bool() for each in operands[0]):
            for variable in operands[0]:
                self.declare(variable)
            rows = [[integer_of(value, "a value") for value in row] for row in operands[1]]
            self.problem.add_table([variable.name for variable in operands[0]], rows)
        else:
            self.problem.add_clause([self.literal(constraint)])

    def _all_different(self, operands: list[Cases]) -> None:
        by_value = defaultdict(list)
        for value, literal in itertools.chain.from_iterable(cases.items() for cases in operands):
            by_value[value].append(literal)
        for literals in by_value.values():
            self.problem.add_cardinality(literals, "==" if len(by_value) <= len(operands) else "<=", 1, None)

    def literal(self, expression: Any) -> int:
        if _is_of(expression, "expressions.variables", "NegBoolView"):
            return -self.literal(~expression)
        if _is_variable(expression):
            return self.declare(expression)[1]
        if _is_constant(expression):
            return self._truth if expression else -self._truth
        if id(expression) not in self._literals:
            self._literals[id(expression)] = expression, self._operator(expression.name, expression.args)
        return self._literals[id(expression)][1]

    def _operator(self, name: str, operands: Any) -> int:
        self._call.check(0)
        if name in HOLDS:
            return self._holding(name, self._difference(operands))
        if name == "table":
            columns = [self.cases(operand) for operand in operands[0]]
            rows = ([cases.get(int(cell)) for cases, cell in zip(columns, row, strict=True)] for row in operands[1])
            return self.any_of([self.all_of(list(filter(None, row))) for row in rows if None not in row])
        if name not in ("and", "or", "not", "->", "xor"):
            raise UsageError(f"a CPMpy model with '{name}' cannot be counted")
        inputs = [self.literal(operand) for operand in operands]
        if name in ("not", "->"):
            return -inputs[0] if name == "not" else self.any_of([-inputs[0], inputs[1]])
        return {"and": self.all_of, "or": self.any_of, "xor": self.odd_number_of}[name](inputs)

    def _difference(self, operands: Any) -> tuple[list[_Part], int]:
        return self._sum(zip((1, -1), operands, strict=True))

    def _holding(self, comparison: str, difference: tuple[list[_Part], int]) -> int:
        parts, constant = difference
        if len(parts) != 1:
            holds = self._new_variable()
            self._compare(comparison, difference, holds)
            return holds
        sides: tuple[list[int], list[int]] = ([], [])
        for value, literal in parts[0].cases.items():
            sides[HOLDS[comparison](parts[0].factor * value + constant)].append(literal)
        return self._some(sides[1]) if len(sides[1]) <= len(sides[0]) else -self._some(sides[0])

    def _compare(self, comparison: str, difference: tuple[list[_Part], int], holds: int | None) -> None:
        parts, constant = difference
        terms: list[tuple[Name, Name]] = []
        for factor, cases, name in parts:
            operands = [(1, name)] if name is not None else [case for case in cases.items() if case[0] != 0]
            terms += [(integer_of(factor * value, "a coefficient"), operand) for value, operand in operands]
        self.problem.add_linear(terms, comparison, integer_of(-constant, "a bound"), holds)

    def _sum(self, terms: Iterable[tuple[Any, Any]]) -> tuple[list[_Part], int]:
        """Its parts, and a constant."""
        parts, constant = [], 0
        stack = [(_whole(factor), term) for factor, term in terms][::-1]
        while stack:
            factor, term = stack.pop()
            name, operands = getattr(term, "name", None), getattr(term, "args", [])
            if _is_constant(term) or name is None:
                constant += factor * _whole(term)
            elif term.is_bool():
                parts.append(_Part(factor, {0: -(literal := self.literal(term)), 1: literal}))
            elif _is_variable(term):
                parts.append(_Part(factor, self.declare(term), name))
            elif name in ("sum", "wsum", "sub", "-"):
                signs: Any = {"sum": itertools.repeat(1), "sub": (1, -1), "-": (-1,)}.get(name, operands[0])
                summands = zip(signs, operands[1] if name == "wsum" else operands, strict=False)
                stack += [(factor * _whole(sign), summand) for sign, summand in summands][::-1]
            elif name == "mul" and any(constants := [_is_constant(operand) for operand in operands]):
                stack.append((factor * _whole(operands[constants.index(True)]), operands[1 - constants.index(True)]))
            else:
                parts.append(_Part(factor, self._function(name, operands)))
        return parts, constant

    def cases(self, expression: Any) -> Cases:
        parts, constant = self._sum([(1, expression)])
        scaled = [self._merged((factor * value, each) for value, each in cases.items()) for factor, cases, _ in parts]
        total = self._folded(lambda a, b: a + b, scaled) if scaled else {0: self._truth}
        return {value + constant: literal for value, literal in total.items()}

    def _function(self, name: str, operands: Any) -> Cases:
        if name == "element":
            chosen = [(i, is_chosen) for i, is_chosen in self.cases(operands[1]).items() if 0 <= i < len(operands[0])]
            return self._merged(
                (value, self._both(is_chosen, literal))
                for index, is_chosen in chosen
                for value, literal in self.cases(operands[0][index]).items()
            )
        if name == "abs":
            return self._merged((abs(value), literal) for value, literal in self.cases(operands[0]).items())
        if name not in FUNCTIONS:
            raise UsageError(f"a CPMpy model with '{name}' cannot be counted")
        return self._folded(FUNCTIONS[name], [self.cases(operand) for operand in operands])

    def _folded(self, function: Callable[[int, int], int], operands: list[Cases]) -> Cases:
        result = operands[0]
        for operand in operands[1:]:
            if (pairs := len(result) * len(operand)) > MOST_PAIRS:
                raise UsageError(f"an operator that is not linear may have {MOST_PAIRS} pairs of values, not {pairs}")
            product = itertools.product(result.items(), operand.items())
            result = self._merged((function(a, b), self._both(first, second)) for (a, first), (b, second) in product)
        return result

    def _merged(self, cases: Iterable[tuple[int, int]]) -> Cases:
        by_value = defaultdict(list)
        for value, literal in cases:
            by_value[value].append(literal)
        return {value: self._some(literals) for value, literals in by_value.items()}

    def _both(self, first: int, second: int) -> int:
        truth = self.__dict__.get("_truth")
        return first if second == truth else second if first == truth else self.all_of([first, second])

    def _some(self, literals: list[int]) -> int:
        return literals[0] if len(literals) == 1 else self.any_of(literals)


def _whole(number: Any) -> int:
    if not _is_constant(number) and not (isinstance(number, float) and math.isfinite(number) and number.is_integer()):
        raise UsageError(f"the constraints of a CPMpy model must have integers, and not {number!r}")
    return int(number)


def of_model(model: Any, is_projected: bool, call: _core.Call) -> tuple[_core.Problem, int]:
    """The problem, and how many of its variables are the model's own. Unless it is projected, those are shown."""
    from cpmpy.transformations.decompose_global import decompose_in_tree
    from cpmpy.transformations.get_variables import get_variables
    from cpmpy.transformations.normalize import toplevel_list
    from cpmpy.transformations.safening import no_partial_functions

    constraints = toplevel_list(model.constraints)
    objective = [] if model.objective_ is None else [model.objective_]
    if objective:
        warn("the model's objective is ignored, and all its solutions are counted")
    encoder = _Encoder(call)
    for variable in get_variables([model.constraints, objective]):
        encoder.declare(variable)
    own = encoder.problem.variables()
    safe = no_partial_functions(constraints, safen_toplevel={"div", "mod", "element", "nd_element"})
    for constraint in decompose_in_tree(safe, NESTED | {"alldifferent", "table"}, NESTED | {"table"}):
        encoder.require(constraint)
    if not is_projected and encoder.problem.variables() > own:
        encoder.problem.show(range(1, own + 1))
    return encoder.problem, own
