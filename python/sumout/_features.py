"""Feature models."""

import json
from decimal import Decimal
from typing import Any, Unpack

from . import _core
from ._call import calling
from ._options import Options
from ._problem import Assumptions
from ._results import number_in
from ._sources import Source, problem_of

KINDS = ("core", "dead", "false_optional")


def features(source: Source, assume: Assumptions | None = None, **options: Unpack[Options]) -> list[dict[str, Any]]:
    """A row for each feature of a model in UVL, as a data frame takes it.

    It has the feature's name, the share and the count of the configurations that select it, and whether it is core,
    dead or false-optional. With weights there are no counts, and it is not known what is false-optional.
    """
    with calling(options) as call:
        found = json.loads(_core.features(problem_of(call, source, None, None, None, assume)._core, call))
    members = {kind: set(found[kind]) for kind in KINDS if kind in found}
    return [
        {
            "feature": row["name"],
            "probability": number_in(row["probability"]),
            "count": int(Decimal(row["count"])) if "count" in row else None,  # int() refuses long texts.
            **{kind: row["name"] in members[kind] if kind in members else None for kind in KINDS},
        }
        for row in found["marginals"]
    ]
