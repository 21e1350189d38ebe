"""No interval has zero width because nothing was seen."""

import math

import pytest

import optimaint
from optimaint.models.fleet import FleetModel

CREW = {"needs": {"crew": 1}, "spare": "kit", "duration": 3}
RARE = {
    "name": "vessel",
    "life": {"law": "weibull", "scale": 1e5, "shape": 3},
    "age": 100,
    "corrective": {"cost": 1e7} | CREW,
    "preventive": {"cost": 10},
}
COUNTED = RARE | {"delay": 1e-6}
"""Only a sudden failure is charged by its hazard."""


def holds(estimate, value):
    return estimate.low <= value <= estimate.high and estimate.low < estimate.high


@pytest.mark.parametrize("more", [{}, {"horizon": 1_050}, {"discount_rate": 0.05}, {"units": 9}])
def test_every_metric_that_a_failure_would_move_has_room_for_one(more):
    supplies = {
        "resources": [{"name": "crew"}],
        "spares": [{"name": "kit", "stock": 0, "lead_time": 5}],
    }
    model = FleetModel({"components": [COUNTED], "downtime_cost": 50} | supplies | more)
    result = optimaint.evaluate(model, samples=64, exact=False)
    assert result.metrics["failure_rate"].mean == 0
    fixed = {name for name, e in result.metrics.items() if e.low == e.high}
    assert fixed == {
        "planned_done",
        "cost_resources",
        "crew.hire_cost",
        "cost_spares",
        "kit.holding_cost",
    }
    rate = more.get("units", 1) * 1e-9 / 100
    assert holds(result.metrics["failure_rate"], rate)
    assert holds(result.metrics["cost_corrective"], 1e7 * rate)
    assert "go by the interval" in " ".join(result.warnings)


@pytest.mark.parametrize("seed", range(4))
def test_a_stop_that_takes_three_failures_is_within_the_interval(seed):
    life = {"law": "exponential", "mean": 2e5}
    trip = {
        "name": "trip",
        "count": 3,
        "needed": 1,
        "hidden": True,
        "interval": 2_000,
        "life": life,
    }
    model = FleetModel(
        {"horizon": 8_000, "components": [trip | {"corrective": {}, "inspection": {}}]}
    )
    found = optimaint.evaluate(model, samples=16_384, seed=seed).metrics["availability"]
    assert holds(found, 1 - 0.01**3 / 4) and found.low > 0.9998


@pytest.mark.slow
def test_the_cost_holds_its_true_value_where_a_dear_failure_is_seen_now_and_then():
    part = RARE | {
        "life": {"law": "weibull", "scale": 2_000, "shape": 3},
        "corrective": {"cost": 1e5},
    }
    model = FleetModel({"components": [part]})
    true = optimaint.evaluate(model, exact=True).metrics["cost"].mean
    model = FleetModel({"components": [part | {"delay": 1e-6}]})
    found = [optimaint.evaluate(model, samples=64, seed=n, exact=False).metrics for n in range(60)]
    assert any(metrics["failure_rate"].mean == 0 for metrics in found)
    assert sum(holds(metrics["cost"], true) for metrics in found) >= 57


def test_a_saving_a_range_and_a_budget_have_that_room_too():
    model = FleetModel({"components": [COUNTED | {"corrective": {"cost": 1e7}}], "horizon": 950})
    doubt = {"uncertain": {"components.vessel.life.shape": {"low": 2.8, "high": 3.2}}}
    settings = doubt | {"current": {"vessel.age": 101}}
    result = optimaint.evaluate(model, {}, settings=settings, samples=64)
    for figure in (result.current.saving, result.uncertainty.saving, result.uncertainty.cost):
        assert figure.high - figure.low > 100
    (year,) = optimaint.profile(model, samples=64).data["years"]
    assert year["failures"] == 0 and year["failures_range"]["high"] == pytest.approx(
        math.log(40) / 64
    )
    assert year["cost"]["high"] > year["cost"]["mean"] + 1e5


def test_a_study_without_chance_has_no_width():
    model = FleetModel(
        {"components": [RARE | {"life": 150, "corrective": {"cost": 1}}], "horizon": 950}
    )
    result = optimaint.evaluate(model, samples=64)
    assert all(e.low == e.high for e in result.metrics.values()) and not result.warnings


@pytest.mark.parametrize(
    ("study", "policy", "names"),
    [
        ("blade", {"T_r": 2, "L_p": 1, "k": 1}, ["cost_corrective", "repairs", "cost_repair"]),
        ("hydro", {"y1": 1e4, "y2": 9e3}, ["preventive", "cost_preventive", "opportunistic"]),
        ("shm", {"t1": 0.1}, ["cost_repair", "cost_failure"]),
    ],
)
def test_the_papers_models_have_it_too(study, policy, names):
    metrics = optimaint.evaluate(study, policy, samples=32).metrics
    assert all(metrics[name].low < metrics[name].high for name in names)
