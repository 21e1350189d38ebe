"""Failures that a simulation hardly ever meets, against formulas."""

import numpy as np
import pytest

import optimaint
from benchmarks.fleet import FILTER, TRIP, VESSEL, long_run, rare_cases, taking, while_running
from optimaint.models.fleet import FleetModel
from optimaint.montecarlo.tally import unseen
from optimaint.protocol import Streams

CASES = {name: (study, cost) for name, study, cost in rare_cases()}


def simulated(study, samples=32, seed=0):
    model = FleetModel(study | {"time_unit": "days"})
    return optimaint.evaluate(model, {}, samples=samples, seed=seed, jobs=1, exact=False)


def is_tight_around(estimate, value, share):
    reach = estimate.high - estimate.low
    return abs(estimate.mean - value) <= reach <= 2 * share * value


@pytest.mark.parametrize("name", CASES)
def test_the_cost_is_found_with_few_samples_and_no_warning(name):
    study, cost = CASES[name]
    result = simulated(study)
    assert is_tight_around(result.metrics["cost"], cost, 0.02)
    assert "so rare" not in " ".join(result.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_interval_holds_the_cost_as_often_as_it_should(name):
    study, cost = CASES[name]
    found = [simulated(study, seed=seed).metrics["cost"] for seed in range(100)]
    assert sum(own.low <= cost <= own.high for own in found) >= 89


def test_a_components_cost_is_smooth_in_its_age():
    ages = np.linspace(900, 1_400, 6)
    model = FleetModel({"components": [FILTER, VESSEL | {"age": [500, 2_000]}]})
    rows = np.array([model.row({"vessel.age": age}) for age in ages])
    found = model.simulate(model.named(rows), Streams(4, (0,)))["vessel.cost"]
    assert found == pytest.approx([while_running(VESSEL | {"age": a})[0] for a in ages], rel=1e-3)


def test_a_hidden_failure_waits_for_its_round_however_the_unit_stops():
    look = {"cost": 0, "duration": 0.5, "detection": 0.8}
    trip = TRIP | {"inspection": look, "corrective": {"duration": 2}}
    found = simulated({"components": [trip], "horizon": 6_980}, samples=4_096).metrics
    hidden_for = (6.98 - 0.5) / 2 + 0.5 + 6.98 * (1 / 0.8 - 1)
    failures = (1 - 0.5 / 6.98) / 3.65e6
    assert found["down_undetected"].mean == pytest.approx(failures * hidden_for, rel=0.01)

    slow = taking(FILTER, 1, 0.5)
    found = simulated({"components": [slow, TRIP], "horizon": 6_980}).metrics
    failures = 1 / (1 + while_running(slow)[1]) / 3.65e6
    assert found["down_undetected"].mean == pytest.approx(failures * 6.98 / 2, rel=0.005)


@pytest.mark.parametrize(("stock", "wait"), [(0, 90), (1, 0)])
def test_a_rare_failure_waits_for_a_spare_that_is_not_stocked(stock, wait):
    vessel = VESSEL | {"corrective": {"cost": 1e8, "spare": "shell"}}
    spares = [{"name": "shell", "stock": stock, "lead_time": 90}]
    found = simulated({"components": [vessel], "spares": spares, "downtime_cost": 1e6}).metrics
    cost = long_run([taking(VESSEL, wait, 0)], 1e6)
    assert is_tight_around(found["cost"], cost, 0.01)


def test_a_wait_that_is_not_charged_keeps_its_room():
    vessel = VESSEL | {"corrective": {"cost": 1e8, "needs": {"crane": 1}}}
    crane = {"name": "crane", "charter": {"mobilisation": 90, "length": 1}}
    study = {"components": [vessel], "resources": [crane], "downtime_cost": 1e7}
    cost = simulated(study).metrics["vessel.cost"]
    assert cost.low < long_run([taking(VESSEL, 90, 0)], 1e7) < cost.high < 100
    assert unseen(cost)[1]


def test_a_budget_counts_whole_failures():
    model = FleetModel({"components": [FILTER]})
    failures = model.by_period(model.complete({}), Streams(8, (0,)), 3, 100)["failures"]
    assert failures.any() and not (failures % 1).any()
