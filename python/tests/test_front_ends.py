"""Fault trees, feature models and conflicting assumptions."""

import math
import pickle
from fractions import Fraction

import pandas as pd
import pytest
from conftest import ROOT

import sumout

COOLING, OVERHEATING, CAMPER = (ROOT / "examples" / name for name in ("cooling.xml", "overheating.xml", "camper.uvl"))


def no_cooling(hours):
    return 1 - 0.9999 * 0.998 * (1 - math.expm1(-1e-5 * hours) ** 2)


def test_the_tables_of_a_risk_go_into_data_frames():
    found = sumout.risk(
        [COOLING, OVERHEATING.read_text()], importance=True, cut_sets=2, mission_time=range(0, 3000, 1000)
    )
    targets = pd.DataFrame(found.targets).set_index("target")
    assert targets.probability["NoCooling"] == pytest.approx(no_cooling(2000))
    assert targets[targets.kind == "sequence"].frequency.sum() == pytest.approx(2)
    curve = pd.DataFrame(found.curve).pivot(index="hours", columns="target", values="probability")
    assert list(curve["NoCooling"]) == pytest.approx([no_cooling(hours) for hours in (0, 1000, 2000)])
    ranked = pd.DataFrame(found.importance).query("target == 'NoCooling'")
    assert list(ranked.event) == ["Power", "PumpA", "PumpB", "TankLeaks"]
    assert list(pd.DataFrame(found.cut_sets).events[:2]) == [("Power",), ("PumpA", "PumpB")]


def test_a_risk_takes_assumptions_and_options():
    found = sumout.risk(COOLING, {"PumpA": True, "PumpB": False}, exact=True, target=["TrainB", "TrainA"])
    assert found.probabilities == {"TrainB": Fraction(1, 500), "TrainA": 1}
    with pytest.raises(sumout.UsageError, match="did you mean 'TrainA'"):
        sumout.risk(COOLING, target="Train")
    with pytest.raises(sumout.UsageError, match="does not take evidence"):
        sumout.risk(COOLING, evidence={"Power": True})


def test_a_stopped_risk_keeps_the_finished_targets():
    side = 40
    pairs = "".join(
        f"<and><event name='e{cell}'/><event name='e{(cell * step + 1) % side**2}'/></and>"
        for cell in range(side**2)
        for step in (3, 7, 11)
    )
    events = "".join(
        f"<define-basic-event name='e{n}'><float value='0.01'/></define-basic-event>" for n in range(side**2)
    )
    gates = "<define-gate name='easy'><event name='e0'/></define-gate>"
    gates += f"<define-gate name='hard'><or>{pairs}</or></define-gate>"
    with pytest.raises(sumout.Stopped, match="at the target hard") as stop:
        sumout.risk(f"<opsa-mef>\n{gates}{events}</opsa-mef>", timeout=2)
    assert stop.value.best.probabilities == {"easy": 0.01}


def test_a_target_answers_the_other_questions_by_name():
    assert float(sumout.count(COOLING, mission_time=100)) == pytest.approx(no_cooling(100))
    damaged = sumout.read([COOLING, OVERHEATING], target="Damaged")
    assert set(sumout.marginals(damaged)) == {"TankLeaks", "PumpA", "PumpB", "Power", "AlarmMissed"}
    assert sumout.prepare(damaged).marginals(assume=["-Power"])["AlarmMissed"] == 1
    with pytest.raises(TypeError, match="only risk"):
        sumout.count(COOLING, target=["TrainA", "TrainB"])


def test_features_are_a_table_and_survive_a_pickle():
    problem = pickle.loads(pickle.dumps(sumout.read(CAMPER)))
    table = pd.DataFrame(sumout.features(problem)).set_index("feature")
    assert (list(table.index[table.dead]), list(table.index[table.false_optional])) == (["Sauna"], ["Battery"])
    assert table["count"]["Camper"] == int(sumout.count(CAMPER)) == 10
    assert list(table.index[table.core]) == sumout.always_true(CAMPER)
    assert sumout.mpe(CAMPER, {"Roof tent": 2, "Electric": 3})[0]["Roof tent"] is True


def test_a_feature_that_is_named_like_a_number_keeps_its_name(tmp_path):
    text = 'features\n RAM\n  alternative\n   "3"\n   "2"\n'
    assert sumout.marginals(text, {"2": 3}) == {"RAM": 1, "3": 0.25, "2": 0.75}
    assert sumout.always_true(text, assume={"2": True}) == ["RAM", "2"]
    sumout.read(text).write(tmp_path / "f.cnf")
    assert int(sumout.count(tmp_path / "f.cnf")) == 2


def test_a_conflict_is_named_for_every_kind_of_source():
    assumed = ["Heater", "Shower", "Electric"]
    assert sumout.conflict(CAMPER, assume=assumed) == sumout.prepare(CAMPER).conflict(assumed) == assumed[1:]
    assert sumout.conflict(CAMPER, assume=assumed[:2]) is None
    assert sumout.conflict([[1, 2], [3, 4]], assume=[-1, 3, -2]) == [-1, -2]
    assert sumout.conflict([[1], [-1]], assume=[1]) == []
    network = ROOT / "examples/pump_fault.bif"
    assert sumout.conflict(network, assume={"puddle": "yes", "seal": "tight"}) == ["puddle=yes", "seal=tight"]
    problem = sumout.read(CAMPER)
    problem.assume("Electric")
    problem = pickle.loads(pickle.dumps(problem))
    for ask in (
        lambda: sumout.marginals(problem, assume="Shower"),
        lambda: sumout.prepare(problem).mpe(assume="Shower"),
    ):
        with pytest.raises(sumout.Undefined, match="these assumptions conflict: Electric, Shower"):
            ask()
