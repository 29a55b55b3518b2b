"""Fault trees and event trees."""

import dataclasses
import json
import operator
from collections.abc import Iterable
from typing import Any, TypeAlias, Unpack

from . import _core
from ._call import Call, calling
from ._labels import listed
from ._options import Options
from ._problem import Assumptions, Problem
from ._results import number_in
from ._sources import File, inputs_of, reading_of
from .errors import Stopped, UsageError

Table: TypeAlias = list[dict[str, Any]]

MISSION_TIME = 8760.0
MEASURES = ("probability", "birnbaum", "criticality", "diagnosis", "achievement", "reduction")


@dataclasses.dataclass(frozen=True)
class Risk:
    """Each table is a list of rows, as a data frame takes it, and each row names its target."""

    targets: Table
    curve: Table
    importance: Table
    cut_sets: Table
    notes: list[str]

    @property
    def probabilities(self) -> dict[str, Any]:
        """By target."""
        return {row["target"]: row["probability"] for row in self.targets}


def _numbers(row: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    return {key: None if row.get(key) is None else number_in(row[key]) for key in keys}


def _risk_in(text: str) -> Risk:
    found = json.loads(text)
    result = Risk([], [], [], [], found["notes"])
    for target in found["targets"]:
        name = {"target": target["name"]}
        words = {key: target.get(key) for key in ("kind", "initiating_event", "path", "label", "coherent")}
        result.targets.append(name | _numbers(target, ("probability", "frequency")) | words)
        for point in target.get("curve", [{"hours": found["mission_time"], "probability": target["probability"]}]):
            result.curve.append(name | point | _numbers(point, ["probability"]))
        for row in target.get("importance", ()):
            result.importance.append(
                name | {"event": row["event"]} | _numbers(row, MEASURES) | {"label": row.get("label")}
            )
        for row in target.get("cut_sets", ()):
            result.cut_sets.append(name | {"events": tuple(row["events"])} | _numbers(row, ["probability"]))
    return result


def _asked(call: Call) -> tuple[list[str], list[float]]:
    """The targets and the mission times."""
    if misplaced := call.reading.keys() - {"target", "mission_time", "format", "strict"}:
        raise UsageError(f"risk() does not take {min(misplaced)}")
    target, times = call.reading.get("target"), call.reading.get("mission_time", MISSION_TIME)
    if isinstance(times, str):
        raise TypeError("mission_time is a number of hours, or a list of them")
    targets = [] if target is None else [target] if isinstance(target, str) else listed(target, "target")
    if target is not None and not targets:
        raise UsageError("the list of targets is empty")
    return targets, [float(hours) for hours in (times if isinstance(times, Iterable) else [times])]


def risk(
    source: File | list[File],
    assume: Assumptions = (),
    *,
    importance: bool = False,
    cut_sets: int = 0,
    **options: Unpack[Options],
) -> Risk:
    """The probability of each top gate and each sequence of a model in the Open-PSA format, given the assumptions.

    `target` picks one or some of them. `mission_time` is in hours, and a list of times gives a curve. `importance`
    ranks the basic events, and `cut_sets` lists so many of the most probable minimal cut sets. After a stop, the
    exception's `best` has the targets that were finished.
    """
    if operator.index(cut_sets) < 0:
        raise UsageError("the number of cut sets cannot be negative")
    with calling(options) as call:
        targets, times = _asked(call)
        reading = reading_of(call.reading.get("format", "auto"), bool(call.reading.get("strict")))
        model = _core.read_risk_model(inputs_of(source, call), reading, call)
        found: list[str] = []
        try:
            model.risk(targets, times, Problem()._assumption_text(assume), bool(importance), cut_sets, found, call)
        except Stopped as stopped:
            stopped.best = _risk_in(found[0]) if found else None
            raise
    return _risk_in(found[0])
