"""A plant with many components in doubt."""

import pytest

import optimaint
from optimaint.models.fleet import FleetModel
from optimaint.study.worlds import draw_worlds

NAMES = [f"c{place}" for place in range(13)]
PART = {
    "life": {"law": "weibull", "scale": 100, "shape": 3},
    "policy": "age",
    "corrective": {"cost": 9},
    "preventive": {"cost": 1},
}


def study(low):
    model = FleetModel({"components": [PART | {"name": name} for name in NAMES], "horizon": 60})
    doubts = {"components.c7.life.scale": {"low": low, "high": "5 days"}}
    return optimaint.load_study(model, {"uncertain": doubts})


def test_worlds_differ_only_in_what_is_in_doubt():
    found = study(low=80)
    assert found.doubts[0].ends == (80, 120)
    worlds = draw_worlds(found.model, found.doubts)
    own, drawn = found.model.settings.components, worlds.around[0].components
    assert drawn[7].life.scale == worlds.values[0]["components.c7.life.scale"] != 100
    assert drawn[6] is own[6] and drawn[7].corrective is own[7].corrective


def test_an_impossible_end_is_refused_by_name():
    with pytest.raises(optimaint.InputError, match=r"impossible. components.c7.life.scale"):
        study(low=-1)


def test_the_regret_is_left_out_for_many_decisions():
    ages = {f"{name}.age": 40 for name in NAMES}
    found = optimaint.evaluate(study(low=80), ages, samples=32, jobs=1).uncertainty
    assert found.regret is None and found.cost.low < found.cost.high
