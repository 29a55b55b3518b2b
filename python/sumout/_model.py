"""A problem that is simplified and planned once, and then asked many questions."""

import contextlib
import copy
import functools
import math
import operator
import os
import struct
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar, Unpack

from . import _core, _results
from ._answer import Answer, answer_of
from ._call import READING, Call, calling
from ._labels import by_label, has_labels, in_order
from ._options import Options
from ._problem import Assumptions, Problem
from ._questions import check_draws, seeded
from ._sources import Source, problem_of
from ._warning import warn_of_ignored_weight
from ._weights import CoreWeight, Weights, complement, core_weight, exact_array, rounded_array
from .errors import InputError, Undefined, UsageError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

NewWeights: TypeAlias = "Weights | ArrayLike | None"
T = TypeVar("T")
PLANNING_OPTIONS = frozenset({"engine", "no_simplify", "plan", "clustering", "cluster_order", "diagram_order"})
# A plan is a file, which may not be where a pickle is opened.
KEPT_OPTIONS = PLANNING_OPTIONS - {"plan"} | {"exact", "digits", "threads", "memory", "seed", "tune"}
MODEL_VERSION = 1
# A smaller batch of gradients is not worth compiling a circuit for.
LEAST_MEMBERS_FOR_LANES = 8


class _Array(NamedTuple):
    """Of weights or probabilities, exactly as they were given."""

    values: "NDArray[Any]"
    of_probabilities: bool
    is_batch: bool


Given: TypeAlias = dict[int, CoreWeight] | _Array


def one_of(weights: Any, probabilities: Any) -> Any:
    if (weights is None) == (probabilities is None):
        raise UsageError("an array is for all variables, so give either weights or probabilities")
    return probabilities if weights is None else weights


def _is_array(given: NewWeights) -> bool:
    return given is not None and not has_labels(given)


class Model:
    """Made by prepare(). It stays right for any weights and assumptions, and threads may share it.

    A question's `weights` are a mapping that changes some literals' weights, or an array of shape (N, 2) with W(x) and
    W(-x) for all variables. Its `probabilities` give W(x) alone, and W(-x) is 1 minus that: they are a mapping, or an
    array of shape (N,). One more axis in front makes a batch, which gives an array of arrays, or else a list. One time
    limit covers a whole batch.
    """

    def __init__(self, problem: Problem, options: Options, _call: _core.Call | None = None) -> None:
        self._problem = problem
        self._options = {key: value for key, value in options.items() if key in KEPT_OPTIONS}

        with contextlib.nullcontext(_call) if _call else calling(options) as call:
            self._core = _core.Model(problem._core, call)
        # The variables that a caller knows of. Those that encode operators come after them.
        self._variables = problem._own_variables()
        self._defaults = {
            key: value for key, value in options.items() if key in ("exact", "digits", "threads", "memory")
        }

    def __repr__(self) -> str:
        return repr(self._problem).replace("Problem", "Model", 1)

    def __getstate__(self) -> dict[str, Any]:
        """Only the problem and the options are stored. Loading prepares again."""
        return {"version": MODEL_VERSION, "problem": self._problem, "options": self._options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > MODEL_VERSION:
            raise InputError("<pickle>: the stored model needs a later Sumout")
        Model.__init__(self, state["problem"], state["options"])

    def __copy__(self) -> "Model":
        return self

    def __deepcopy__(self, memo: object) -> "Model":
        return self

    @property
    def shown(self) -> list[int]:
        """The variables that answers are about, in their order there."""
        return self._problem.shown

    @property
    def names(self) -> list[str]:
        """Of the shown variables."""
        return self._problem.names

    def count(
        self,
        weights: NewWeights = None,
        assume: Assumptions = (),
        *,
        probabilities: NewWeights = None,
        **options: Unpack[Options],
    ) -> Any:
        """An Answer."""
        return self._ask(
            weights, probabilities, assume, options, lambda case, call: answer_of(self._core.count(case, call))
        )

    def marginals(
        self,
        weights: NewWeights = None,
        assume: Assumptions = (),
        *,
        probabilities: NewWeights = None,
        **options: Unpack[Options],
    ) -> Any:
        """As sumout.marginals()."""

        def answer(case: _core.Scenario, call: _core.Call) -> Any:
            return _results.marginals_of(self._problem, self._core.marginals(case, call))

        return self._ask(weights, probabilities, assume, options, answer)

    def always_true(
        self,
        weights: NewWeights = None,
        assume: Assumptions = (),
        *,
        probabilities: NewWeights = None,
        **options: Unpack[Options],
    ) -> Any:
        """As sumout.always_true()."""
        return self._ask(weights, probabilities, assume, options, functools.partial(self._fixed_at, 1))

    def always_false(
        self,
        weights: NewWeights = None,
        assume: Assumptions = (),
        *,
        probabilities: NewWeights = None,
        **options: Unpack[Options],
    ) -> Any:
        """As sumout.always_false()."""
        return self._ask(weights, probabilities, assume, options, functools.partial(self._fixed_at, 0))

    def conflict(self, assume: Assumptions = (), **options: Unpack[Options]) -> list[int | str] | None:
        """As sumout.conflict()."""
        with self._calling(options) as call:
            return self._narrowed(self._assumed(assume, call))._conflict(call)

    def _narrowed(self, text: str) -> Problem:
        problem = copy.copy(self._problem)
        problem._core.assume(text)
        problem._atoms = self._problem._atoms
        return problem

    def _fixed_at(self, state: int, case: _core.Scenario, call: _core.Call) -> list[Any]:
        return _results.fixed_of(self._problem, lambda: self._core.fixed_at(state, case, call))

    def gradient(
        self,
        weights: NewWeights = None,
        assume: Assumptions = (),
        *,
        probabilities: NewWeights = None,
        log: bool = False,
        **options: Unpack[Options],
    ) -> "NDArray[Any]":
        """The derivatives of the count, or with `log` of its natural logarithm, in the shape of a weight array.

        They are by the literals' weights, however those were given.
        """

        def answer(case: _core.Scenario, call: _core.Call) -> "NDArray[Any]":
            return _results.gradient_of(self._core.gradient(case, bool(log), call), log)[: self._variables]

        with self._calling(options) as call:
            text, given = self._assumed(assume, call), self._given(weights, probabilities)
            gradients = None
            if not isinstance(given, dict) and self._suits_lanes(given, options):
                with contextlib.suppress(Undefined, OverflowError, TypeError):  # Doubles may not hold the weights.
                    if ((array := self._rounded(given.values, given.of_probabilities)) >= 0).all():
                        gradients = _results.gradients_from_logs(array, *self._log_counts(array, [text], call), log)
            result: NDArray[Any] = _results.numpy().asarray(
                self._answers(given, text, call, answer) if gradients is None else gradients
            )
        return result

    def _suits_lanes(self, given: _Array, options: Mapping[str, Any]) -> bool:
        settings = {**self._defaults, **options}
        is_batch = given.is_batch and len(given.values) >= LEAST_MEMBERS_FOR_LANES
        return is_batch and not settings.get("exact") and "digits" not in settings

    def log_count(
        self,
        weights: "ArrayLike | None" = None,
        assume: Assumptions = (),
        *,
        probabilities: "ArrayLike | None" = None,
        assume_each: Iterable[Assumptions] | None = None,
        **options: Unpack[Options],
    ) -> tuple["NDArray[Any]", "NDArray[Any]"]:
        """The count's natural logarithm and its gradient, for weights of the shape (..., N, 2), none of them negative.

        Probabilities have the shape (..., N), and the gradient is still by the weights. `assume_each` has further
        assumptions for each member, in the order of the flattened batch. Where the count is 0, its logarithm is minus
        infinity and its gradient is 0.
        """
        with self._calling(options) as call:
            given = exact_array(one_of(weights, probabilities), "an array of weights or probabilities")
            array = self._rounded(given, weights is None)
            return self._log_counts(array, self._texts(assume, assume_each, math.prod(array.shape[:-2]), call), call)

    def _texts(
        self, assume: Assumptions, assume_each: Iterable[Assumptions] | None, members: int, call: Call
    ) -> list[str]:
        """The assumptions as one text for all members, or as one for each."""
        common = self._assumed(assume, call)
        if assume_each is None:
            return [common]
        owns = [self._problem._assumption_text(own) for own in in_order(assume_each, "assume_each")]
        if len(owns) != members:
            raise UsageError(f"there are {members} members, but assume_each has {len(owns)}")
        return [",\n".join(filter(None, (common, own))) for own in owns]

    def _rounded(self, given: "NDArray[Any]", of_probabilities: bool) -> "NDArray[Any]":
        """As doubles of the shape (..., N, 2)."""
        np = _results.numpy()
        self._check_shape(given.shape[-1 if of_probabilities else -2 :], of_probabilities)
        if given.dtype == object:
            return rounded_array(self._with_complements(given) if of_probabilities else given)
        array: NDArray[Any] = np.asarray(given, float)
        if not of_probabilities:
            return array
        pairs: NDArray[Any] = np.stack([array, 1 - array], axis=-1)
        pairs[..., [variable - 1 for variable in self._hidden], :] = 1
        if not (is_chance := pairs >= 0).all():
            name = self._problem._describe(int(np.argwhere(~is_chance)[0, -2]) + 1)
            raise UsageError(f"the probability of {name} must be a number from 0 to 1")
        return pairs

    def _log_counts(self, given: "NDArray[Any]", texts: list[str], call: Call) -> tuple["NDArray[Any]", "NDArray[Any]"]:
        members = math.prod(given.shape[:-2])
        array = _results.numpy().ascontiguousarray(given.reshape(members, self._variables, 2))
        self._warn_of_hidden(array)
        all_variables = self._problem.variables
        if all_variables > self._variables:
            padding = ((0, 0), (0, all_variables - self._variables), (0, 0))
            array = _results.numpy().pad(array, padding, constant_values=1)
        logs, gradients = self._core.log_counts(members, array, texts, call)
        gradients = gradients.reshape(members, all_variables, 2)[:, : self._variables]
        return logs.reshape(given.shape[:-2]), gradients.reshape(given.shape)

    def mpe(
        self,
        weights: NewWeights = None,
        assume: Assumptions = (),
        *,
        probabilities: NewWeights = None,
        **options: Unpack[Options],
    ) -> Any:
        """As sumout.mpe()."""

        def answer(case: _core.Scenario, call: _core.Call) -> tuple[Any, Answer]:
            packed, weight = self._core.mpe(case, call)
            return _results.model_of(self._problem, packed), answer_of(weight)

        return self._ask(weights, probabilities, assume, options, answer)

    def sample(
        self,
        n: int,
        weights: NewWeights = None,
        assume: Assumptions = (),
        *,
        probabilities: NewWeights = None,
        **options: Unpack[Options],
    ) -> Any:
        """As sumout.sample(). The members of a batch take the seed and the numbers after it."""

        def answer(case: _core.Scenario, call: _core.Call) -> Any:
            packed = self._core.sample(check_draws(n), case, call)
            call.next_seed()
            return _results.samples_of(self._problem, packed, n)

        return self._ask(weights, probabilities, assume, seeded(options), answer)

    def evaluate(
        self,
        value_of: Callable[[Any], T],
        zero: T,
        one: T,
        add: Callable[[T, T], T] = operator.add,
        multiply: Callable[[T, T], T] = operator.mul,
        assume: Assumptions = (),
        **options: Unpack[Options],
    ) -> T:
        """The sum over the models of the product of value_of(literal), in any commutative semiring.

        The problem's weights play no part. `add` and `multiply` must not change their arguments. For a PySAT Boolean
        formula, value_of() gets the pair of an atom and its value.
        """
        atoms = self._problem._atoms
        values = {0: zero, 1: one}
        with self._calling(options) as call:
            packed, result = _core.operations(self._core, self._assumed(assume, call), call)
            for target, literal, adds, left, right in struct.iter_unpack("5i", packed):
                call.check(0)
                if literal == 0:
                    values[target] = (add if adds else multiply)(values[left], values[right])
                else:
                    values[target] = value_of(
                        literal if atoms is None else (atoms.names[abs(literal) - 1], literal > 0)
                    )
        return values[result]

    @functools.cached_property
    def _hidden(self) -> frozenset[int]:
        shown = self.shown
        return frozenset(() if len(shown) == self._variables else set(range(1, self._variables + 1)).difference(shown))

    def _ask(
        self,
        weights: NewWeights,
        probabilities: NewWeights,
        assume: Assumptions,
        options: Mapping[str, Any],
        answer: Callable[[_core.Scenario, _core.Call], T],
    ) -> Any:
        with self._calling(options) as call:
            return self._answers(self._given(weights, probabilities), self._assumed(assume, call), call, answer)

    def _given(self, weights: NewWeights, probabilities: NewWeights) -> Given:
        """The changes to some literals' weights, or else an array."""
        if not _is_array(weights) and not _is_array(probabilities):
            return self._changes(
                {} if weights is None else by_label(weights, "weights"),
                {} if probabilities is None else by_label(probabilities, "probabilities"),
            )
        array = exact_array(one_of(weights, probabilities), "an array of weights or probabilities")
        is_batch = array.ndim == (2 if weights is None else 3)
        self._check_shape(array.shape[1:] if is_batch else array.shape, weights is None)
        return _Array(array, weights is None, is_batch)

    def _answers(self, given: Given, text: str, call: Call, answer: Callable[[_core.Scenario, _core.Call], T]) -> Any:
        if isinstance(given, dict):
            return answer(_core.Scenario(None, given, text), call)
        weights = self._with_complements(given.values) if given.of_probabilities else given.values
        self._warn_of_hidden(weights)
        if not given.is_batch:
            return answer(self._scenario(weights, text), call)
        results: list[Any] = [answer(self._scenario(member, text), call) for member in weights]
        np = _results.numpy()
        return np.stack(results) if results and isinstance(results[0], np.ndarray) else results

    def _calling(self, options: Mapping[str, Any]) -> contextlib.AbstractContextManager[Call]:
        if fixed := options.keys() & (PLANNING_OPTIONS | set(READING)) - {"evidence"}:
            raise UsageError(f"{min(fixed)} is an option of prepare()")
        return calling({**self._defaults, **options})

    def _assumed(self, assume: Assumptions, call: Call) -> str:
        evidence = call.reading.get("evidence", ())
        if isinstance(evidence, os.PathLike) or (isinstance(evidence, str) and "=" not in evidence):
            raise UsageError("an evidence file is an option of prepare(); a question takes a mapping")
        text = ",\n".join(filter(None, map(self._problem._assumption_text, (assume, evidence))))
        call.explain = lambda: self._narrowed(text)._explanation(call)
        return text

    def _changes(self, weights: Weights, probabilities: Weights) -> dict[int, CoreWeight]:
        changes = self._problem._weights(weights, probabilities)
        for literal, weight in changes.items():
            if abs(literal) in self._hidden and _core.complement(literal, weight) != "0":
                warn_of_ignored_weight(self._problem._describe(literal))
                break
        return changes

    def _check_shape(self, shape: tuple[int, ...], of_probabilities: bool) -> None:
        """Of one member."""
        if of_probabilities and self._problem._core.has_choices():
            raise UsageError("a variable of many values has a weight for each, so give an array of weights")
        what, own = ("probabilities", (self._variables,)) if of_probabilities else ("weights", (self._variables, 2))
        if shape != own:
            raise UsageError(f"{what} need the shape {own}, after a batch's axis if there is one, not {shape}")

    def _with_complements(self, chances: "NDArray[Any]") -> "NDArray[Any]":
        """Exact weights. The array must have some number for a hidden variable, so that is dropped without a word."""
        np = _results.numpy()
        if chances.dtype == float and (1 - (1 - chances) == chances).all():
            return self._rounded(chances, True)
        weights: NDArray[Any] = np.ones((*chances.shape, 2), object)
        for place, given in np.ndenumerate(chances):
            if (variable := place[-1] + 1) not in self._hidden:
                weight = core_weight(given)
                weights[place] = weight, complement(variable, weight, self._problem._describe(variable))
        return weights

    def _warn_of_hidden(self, weights: "NDArray[Any]") -> None:
        if not self._hidden:
            return
        is_weighted = (weights != 1).reshape(-1, self._variables, 2).any(axis=0)
        for row, column in zip(*is_weighted.nonzero(), strict=True):
            if row + 1 in self._hidden:
                return warn_of_ignored_weight(self._problem._describe(int(-row - 1 if column else row + 1)))

    def _scenario(self, array: "NDArray[Any]", assumptions: str) -> _core.Scenario:
        if array.dtype == object:
            literals = (literal for variable in range(1, self._variables + 1) for literal in (variable, -variable))
            return _core.Scenario(None, dict(zip(literals, map(core_weight, array.flat), strict=True)), assumptions)
        weights = _results.numpy().ones((self._problem.variables, 2))
        weights[: self._variables] = array
        return _core.Scenario(weights, {}, assumptions)


def prepare(
    source: Source,
    weights: Weights | None = None,
    show: Iterable[Any] | None = None,
    assume: Assumptions | None = None,
    *,
    probabilities: Weights | None = None,
    **options: Unpack[Options],
) -> Model:
    """Simplifies and plans once. The options exact, digits, threads and memory also hold for the model's questions."""
    with calling(options) as call:
        return Model(problem_of(call, source, weights, probabilities, show, assume), options, call)
