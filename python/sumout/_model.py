"""A problem that is simplified and planned once, and then asked many questions."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Unpack

from . import _core, _results
from ._answer import Answer, answer_of
from ._call import calling
from ._options import Options
from ._problem import Assumptions, Problem, Weights, assumption_text, core_weights
from ._questions import check_draws, seeded
from ._sources import Source, problem_of
from ._warning import warn_of_ignored_weight
from .errors import UsageError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

NewWeights: TypeAlias = "Weights | ArrayLike | None"
T = TypeVar("T")


class Model:
    """Made by prepare(). It stays right for any weights and assumptions, and threads may share it.

    A question's `weights` are a mapping that changes some literals' weights, or an array of shape (N, 2) with W(x) and
    W(-x) for all variables. Shape (B, N, 2) is a batch, and gives B results: an array of arrays, or else a list.
    One time limit covers a whole batch.
    """

    def __init__(self, problem: Problem, options: Options, _call: _core.Call | None = None) -> None:
        self._problem = problem
        with contextlib.nullcontext(_call) if _call else calling(options) as call:
            self._core = _core.Model(problem._core, call)
        # The variables that a caller knows of. Those that encode a Boolean formula's operators come after them.
        self._variables = problem.variables if problem._atoms is None else len(problem._atoms.names)
        self._defaults = {
            key: value for key, value in options.items() if key in ("exact", "digits", "threads", "memory")
        }

    @property
    def shown(self) -> list[int]:
        """The variables that answers are about, in their order there."""
        return self._problem.shown

    @property
    def names(self) -> list[str]:
        """Of the shown variables."""
        return self._problem.names

    def count(self, weights: NewWeights = None, assume: Assumptions = (), **options: Unpack[Options]) -> Any:
        """An Answer."""
        return self._ask(weights, assume, options, lambda case, call: answer_of(self._core.count(case, call)))

    def marginals(self, weights: NewWeights = None, assume: Assumptions = (), **options: Unpack[Options]) -> Any:
        """As sumout.marginals()."""

        def answer(case: _core.Scenario, call: _core.Call) -> Any:
            return _results.marginals_of(self._problem, self._core.marginals(case, call))

        return self._ask(weights, assume, options, answer)

    def gradient(
        self, weights: NewWeights = None, assume: Assumptions = (), *, log: bool = False, **options: Unpack[Options]
    ) -> "NDArray[Any]":
        """The derivatives of the count, or with `log` of its natural logarithm, in the shape of a weight array."""

        def answer(case: _core.Scenario, call: _core.Call) -> "NDArray[Any]":
            return _results.gradient_of(self._core.gradient(case, log, call), log)[: self._variables]

        array: NDArray[Any] = _results.numpy().asarray(self._ask(weights, assume, options, answer))
        return array

    def mpe(self, weights: NewWeights = None, assume: Assumptions = (), **options: Unpack[Options]) -> Any:
        """As sumout.mpe()."""

        def answer(case: _core.Scenario, call: _core.Call) -> tuple[Any, Answer]:
            packed, weight = self._core.mpe(case, call)
            return _results.model_of(self._problem, packed), answer_of(weight)

        return self._ask(weights, assume, options, answer)

    def sample(self, n: int, weights: NewWeights = None, assume: Assumptions = (), **options: Unpack[Options]) -> Any:
        """As sumout.sample(). The members of a batch take the seed and the numbers after it."""

        def answer(case: _core.Scenario, call: _core.Call) -> Any:
            packed = self._core.sample(check_draws(n), case, call)
            call.next_seed()
            return _results.samples_of(self._problem, packed, n)

        return self._ask(weights, assume, seeded(options), answer)

    @functools.cached_property
    def _hidden(self) -> frozenset[int]:
        shown = self.shown
        return frozenset(() if len(shown) == self._variables else set(range(1, self._variables + 1)).difference(shown))

    def _ask(
        self,
        weights: NewWeights,
        assume: Assumptions,
        options: Mapping[str, Any],
        answer: Callable[[_core.Scenario, _core.Call], T],
    ) -> Any:
        if fixed := options.keys() & {"engine", "no_simplify", "plan", "clustering", "cluster_order", "diagram_order"}:
            raise UsageError(f"{min(fixed)} is an option of prepare()")
        with calling({**self._defaults, **options}) as call:
            text = assumption_text(assume, self._problem._atoms)
            if weights is None or isinstance(weights, Mapping):
                return answer(_core.Scenario(None, self._changes(weights or {}), text), call)
            array = self._array(weights)
            if array.ndim == 2:
                return answer(self._scenario(array, text), call)
            results: list[Any] = [answer(self._scenario(member, text), call) for member in array]
        np = _results.numpy()
        return np.stack(results) if results and isinstance(results[0], np.ndarray) else results

    def _changes(self, weights: Weights) -> dict[int, float | str]:
        changes = core_weights(weights, self._problem._atoms)
        for literal, weight in zip(changes, weights.values(), strict=True):
            if abs(literal) in self._hidden and weight not in (1, "1"):
                warn_of_ignored_weight(self._problem._describe(literal))
                break
        return changes

    def _array(self, weights: "ArrayLike") -> "NDArray[Any]":
        array: NDArray[Any] = _results.numpy().asarray(weights)
        shape = (self._variables, 2)
        if array.shape[-2:] != shape or array.ndim > 3:
            raise UsageError(
                f"weights need the shape {shape}, or one more axis in front for a batch, not {array.shape}"
            )
        if self._hidden:
            is_weighted = (array != 1).reshape(-1, *shape).any(axis=0)
            for row, column in zip(*is_weighted.nonzero(), strict=True):
                if row + 1 in self._hidden:
                    warn_of_ignored_weight(self._problem._describe(-row - 1 if column else row + 1))
                    break
        return array

    def _scenario(self, array: "NDArray[Any]", assumptions: str) -> _core.Scenario:
        np = _results.numpy()
        weights = np.ones((self._problem.variables, 2))
        np.copyto(weights[: self._variables], array, casting="same_kind")
        return _core.Scenario(weights, {}, assumptions)


def prepare(
    source: Source,
    weights: Weights | None = None,
    show: Iterable[Any] | None = None,
    assume: Assumptions | None = None,
    **options: Unpack[Options],
) -> Model:
    """Simplifies and plans once. The options exact, digits, threads and memory also hold for the model's questions."""
    with calling(options) as call:
        return Model(problem_of(call, source, weights, show, assume), options, call)
