"""What a CNF of PySAT says besides its clauses."""

import json
import operator
import sys
from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeAlias

from . import _core
from ._clauses import clause_of
from ._constraints import Name, integer_of
from .errors import UsageError

# The variables in an encoding's clauses, those that CNF.negate() has added, and those that seem auxiliary.
Encoding: TypeAlias = tuple[set[int], set[int], set[int]]


def is_instance(item: object, kind: str) -> bool:
    """Of a class of pysat.formula, which is not imported for this."""
    return isinstance(item, getattr(sys.modules.get("pysat.formula"), kind, ()))


def sums_of(formula: object) -> list[tuple[list[tuple[Name, int]], Name]]:
    """The native constraints of a CNFPlus: each one's coefficients and literals, and the most they add up to."""
    sums = []
    for literals, bound, *weights in getattr(formula, "atmosts", None) or ():
        own = clause_of(literals)
        factors = [integer_of(weight, "a weight") for weight in weights[0]] if weights else [1] * len(own)
        if len(factors) != len(own):
            raise UsageError(f"a constraint of {len(own)} literals cannot have {len(factors)} weights")
        sums.append((list(zip(factors, own, strict=True)), integer_of(bound, "a bound")))
    return sums


def variables_in_sums(formula: object) -> set[int]:
    return {abs(literal) for terms, _ in sums_of(formula) for _, literal in terms}


def add_sums(problem: _core.Problem, formula: object) -> None:
    for terms, bound in sums_of(formula):
        problem.add_linear(terms, "<=", bound, None)


def variables_in(cnf: Any) -> set[int]:
    return {abs(literal) for clause in cnf.clauses for literal in clause_of(clause)} | variables_in_sums(cnf)


def _seeming_auxiliaries(cnf: Any, variables: set[int]) -> set[int]:
    """An encoder numbers them last. If it needs none, signs vary only in clauses that have every variable."""
    literals = {literal for clause in cnf.clauses if len(clause) < len(variables) for literal in clause}
    last = max(variables, default=0)
    return {last} if is_instance(cnf, "CNFPlus") and {last, -last} <= literals else set()


def encodings_among(*items: Any) -> list[Encoding]:
    """What PySAT has made from something else, so that only some of its variables mean what the user thinks.

    CardEnc and PBEnc return a CNFPlus, which has either clauses or native constraints. A CNF of an AIGER
    circuit has `inps`, and one from a Processor has `status`. One from negate() has `auxvars`, but PySAT uses that for
    something else once it has given the CNF a name.
    """
    encodings = []
    for cnf in (item for item in items if is_instance(item, "CNF")):
        added = set(getattr(cnf, "auxvars", ()) if getattr(cnf, "name", None) is None else ())
        is_encoded = is_instance(cnf, "CNFPlus") and not cnf.atmosts
        if added or is_encoded or {"inps", "status"} & vars(cnf).keys():
            variables = variables_in(cnf)
            encodings.append((variables, added, _seeming_auxiliaries(cnf, variables)))
    return encodings


def check_encodings(encodings: list[Encoding], shown: set[Any] | None, used_elsewhere: Iterable[Any] = ()) -> None:
    """An encoding holds if some values of its auxiliary variables satisfy it. Hiding them says that, as long as they
    are its own. PySAT does not tell which they are, so any hidden variable may be one."""
    uses = Counter(used_elsewhere)
    uses.update(variable for variables, *_ in encodings for variable in variables)
    for variables, added, seeming in encodings:
        if shown is None:
            raise UsageError(
                "what PySAT's encoders return has auxiliary variables, which would be counted too; "
                "list the variables that you mean in show="
            )
        if added and variables - added - shown:
            raise UsageError(
                "an encoding with hidden variables cannot be negated; encode the opposite constraint. "
                "If negate() was given no encoding, count its result's copy()"
            )
        if shared := [variable for variable in added or variables - shown or seeming if uses[variable] > 1]:
            raise UsageError(
                f"variable {min(shared)} may be an encoding's auxiliary variable, but is used elsewhere too; keep them "
                "apart with top_id= or vpool=, or topv= for negate(). If it is your own, put the clauses in a plain CNF"
            )


def declared_variables(formula: Any) -> int:
    """Once PySAT has encoded a CNF as part of a Boolean formula, its nv is a number from PySAT's pool."""
    was_encoded = is_instance(formula, "CNF") and getattr(formula, "name", None) is not None
    return 0 if was_encoded else operator.index(getattr(formula, "nv", 0))


def comments_of(formula: object) -> list[str]:
    """PySAT keeps the weights, shown variables and names of a file as comments."""
    texts = [text for text in getattr(formula, "comments", None) or () if isinstance(text, str)]
    return [line for text in texts for line in text.split("\n") if line.lstrip()[:1] in ("c", "C")]


def read_comments(
    comments: list[str], variables: int, reading: _core.Reading, call: _core.Call
) -> tuple[_core.Problem, list[bytes]]:
    """As a file without clauses, so that only the reader of files needs to know what they can say."""
    content = _core.Content()
    content.append("\n".join([*comments, f"p cnf {variables} 0\n"]).encode(errors="surrogateescape"), call)
    return content.parse("<the CNF's comments>", reading, call)


def comments_matter(formula: object, variables: int, call: _core.Call) -> bool:
    """Whether they say more than names."""
    if not (comments := comments_of(formula)):
        return False
    problem, _ = read_comments(comments, variables, _core.Reading("auto", False, True, 0, "", None), call)
    said, _ = json.JSONDecoder().raw_decode(_core.stored(problem))
    return any([*said["task"], said["scale"], said["maximised"]])
