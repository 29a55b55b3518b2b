"""A problem that is simplified and planned once, and then asked many questions."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Unpack

from . import _core, _results
from ._answer import Answer, answer_of
from ._options import Options
from ._problem import Assumptions, Problem, Source, Weight, assumption_text, core_weights, problem_of
from ._questions import check_draws
from .errors import UsageError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

Weights: TypeAlias = "Mapping[int, Weight] | ArrayLike | None"
T = TypeVar("T")


class Model:
    """Made by prepare(). It stays right for any weights and assumptions, and threads may share it.

    A question's `weights` are a mapping that changes some literals' weights, or an array of shape (N, 2) with W(x) and
    W(-x) for all variables. Shape (B, N, 2) is a batch, and gives B results: an array of arrays, or else a list.
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem = problem
        self._core = _core.Model(problem._core, options)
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

    def count(self, weights: Weights = None, assume: Assumptions = (), **options: Unpack[Options]) -> Any:
        """An Answer."""
        return self._ask(weights, assume, lambda case: answer_of(self._core.count(case, self._with(options))))

    def marginals(self, weights: Weights = None, assume: Assumptions = (), **options: Unpack[Options]) -> Any:
        """As sumout.marginals()."""

        def answer(case: _core.Scenario) -> Any:
            return _results.marginals_of(self._problem, self._core.marginals(case, self._with(options)))

        return self._ask(weights, assume, answer)

    def gradient(
        self, weights: Weights = None, assume: Assumptions = (), *, log: bool = False, **options: Unpack[Options]
    ) -> "NDArray[Any]":
        """The derivatives of the count, or with `log` of its natural logarithm, in the shape of a weight array."""

        def answer(case: _core.Scenario) -> "NDArray[Any]":
            return _results.gradient_of(self._core.gradient(case, log, self._with(options)), log)

        array: NDArray[Any] = _results.numpy().asarray(self._ask(weights, assume, answer))
        return array

    def mpe(self, weights: Weights = None, assume: Assumptions = (), **options: Unpack[Options]) -> Any:
        """As sumout.mpe()."""

        def answer(case: _core.Scenario) -> tuple[Any, Answer]:
            packed, weight = self._core.mpe(case, self._with(options))
            return _results.model_of(self._problem, packed), answer_of(weight)

        return self._ask(weights, assume, answer)

    def sample(self, n: int, weights: Weights = None, assume: Assumptions = (), **options: Unpack[Options]) -> Any:
        """As sumout.sample(). The members of a batch take the seed and the numbers after it."""
        seed = 1 if (given := options.get("seed")) is None else given

        def answer(case: _core.Scenario) -> Any:
            nonlocal seed
            packed = self._core.sample(check_draws(n), case, self._with(options) | {"seed": seed})
            seed += 1
            return _results.samples_of(self._problem, packed, n)

        return self._ask(weights, assume, answer)

    def _with(self, options: Options) -> dict[str, Any]:
        if fixed := options.keys() & {"engine", "no_simplify", "plan", "clustering", "cluster_order", "diagram_order"}:
            raise UsageError(f"{min(fixed)} is an option of prepare()")
        return {**self._defaults, **options}

    def _ask(self, weights: Weights, assume: Assumptions, answer: Callable[[_core.Scenario], T]) -> Any:
        text = assumption_text(assume)
        if weights is None or isinstance(weights, Mapping):
            return answer(_core.Scenario(None, core_weights(weights or {}), text))
        np = _results.numpy()
        array = np.asarray(weights).astype(np.float64, order="C", casting="same_kind")
        shape = (self._problem.variables, 2)
        if array.shape[-2:] != shape or array.ndim > 3:
            raise UsageError(
                f"weights need the shape {shape}, or one more axis in front for a batch, not {array.shape}"
            )
        if array.ndim == 2:
            return answer(_core.Scenario(array, {}, text))
        results = [answer(_core.Scenario(member, {}, text)) for member in array]
        return np.stack(results) if results and isinstance(results[0], np.ndarray) else results


def prepare(
    source: Source,
    weights: Mapping[int, Weight] | None = None,
    show: Iterable[int] | None = None,
    assume: Assumptions | None = None,
    **options: Unpack[Options],
) -> Model:
    """Simplifies and plans once. The options exact, digits, threads and memory also hold for the model's questions."""
    return Model(problem_of(source, weights, show, assume), options)
