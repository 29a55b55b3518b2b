"""Questions that are asked once.

Each takes a path, a Problem, lists of literals or a PySAT CNF. `weights` maps literals to weights, `show` projects, and
`assume` conditions. Lists have as many variables as the largest that they, the weights or `show` name.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from . import _core, _results
from ._answer import Answer, answer_of
from ._options import Options
from ._problem import Assumptions, Source, Weight, problem_of
from .errors import UsageError


def count(
    source: Source,
    weights: Mapping[int, Weight] | None = None,
    show: Iterable[int] | None = None,
    assume: Assumptions | None = None,
    *,
    client: Any = None,
    **options: Unpack[Options],
) -> Answer:
    """The total weight of the models, or a network's probability of the evidence. `client` is a Dask client."""
    problem = problem_of(source, weights, show, assume)
    if client is None:
        return answer_of(_core.count(problem._core, options))
    from ._cluster import Crew

    with Crew(client, options) as crew:
        return answer_of(_core.count_with_crew(problem._core, crew, options))


def marginals(
    source: Source,
    weights: Mapping[int, Weight] | None = None,
    show: Iterable[int] | None = None,
    assume: Assumptions | None = None,
    **options: Unpack[Options],
) -> Any:
    """An array of each shown variable's probability of being true; for a network, {variable: {state: probability}}."""
    problem = problem_of(source, weights, show, assume)
    return _results.marginals_of(problem, _core.marginals(problem._core, options))


def mpe(
    source: Source,
    weights: Mapping[int, Weight] | None = None,
    show: Iterable[int] | None = None,
    assume: Assumptions | None = None,
    **options: Unpack[Options],
) -> tuple[Any, Answer]:
    """A heaviest model and its weight. The model is an array of literals; for a network, {variable: state}."""
    problem = problem_of(source, weights, show, assume)
    packed, weight = _core.mpe(problem._core, options)
    return _results.model_of(problem, packed), answer_of(weight)


def check_draws(n: int) -> int:
    if n < 0:
        raise UsageError("the number of samples cannot be negative")
    return n


def sample(
    source: Source,
    n: int,
    weights: Mapping[int, Weight] | None = None,
    show: Iterable[int] | None = None,
    assume: Assumptions | None = None,
    **options: Unpack[Options],
) -> Any:
    """An array with a row of literals for each model drawn; for a network, {variable: array of states}."""
    problem = problem_of(source, weights, show, assume)
    return _results.samples_of(problem, _core.sample(problem._core, check_draws(n), options), n)
