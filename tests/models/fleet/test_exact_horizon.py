"""Exact answers from new to a horizon."""

import math

import pytest

from tests.models.fleet.test_exact_units import (
    PUMP,
    SERVICE,
    TRIP,
    WEARING,
    disagreements,
    down,
    exact,
    plant,
    solvable,
)

QUICK = {"life": WEARING, "corrective": {"cost": 5}, "preventive": {"cost": 1}}
LOOKED_AT = PUMP | {"policy": "inspect", "age": None, "interval": 150, "first": 40}
LOOKED_AT |= {"delay": {"law": "exponential", "mean": 200}, "inspection": {"duration": 1}}


@pytest.mark.parametrize("horizon", [1e-4, 0.7, 30, 1e5])
def test_failures_follow_the_renewal_function(horizon):
    part = {"life": {"law": "gamma", "shape": 2, "scale": 1}, "corrective": {}}
    renewals = horizon / 2 + math.expm1(-2 * horizon) / 4
    found = exact(plant(part, horizon=horizon))["failure_rate"]
    assert found == pytest.approx(renewals / horizon, rel=3e-4, abs=0)


def test_a_repaired_part_starts_up_and_tends_to_its_long_run():
    part = {"life": TRIP["life"], "corrective": {"duration": {"law": "exponential", "mean": 0.25}}}
    fades = [-math.expm1(-rate) / rate for rate in (5, 10)]
    assert down(plant(part, horizon=1)) == pytest.approx((1 - fades[0]) / 5, rel=3e-4)
    pair = plant(part | {"count": 2, "needed": 1}, horizon=1)
    assert down(pair) == pytest.approx((1 - 2 * fades[0] + fades[1]) / 25, rel=3e-4)


def test_a_rare_stop_has_its_digits():
    trip = TRIP | {"life": {"law": "exponential", "mean": 350_000}, "interval": "3 months"}
    study = plant(trip | {"count": 3, "needed": 1}, horizon="1 year")
    assert down(study) == pytest.approx(6.0787e-8, rel=1e-4)


@pytest.mark.parametrize("policy", [{"policy": "age", "age": 0.1}, SERVICE | {"interval": 0.1}])
@pytest.mark.parametrize(("horizon", "jobs"), [(0.1, 0), (0.3, 2), (0.300001, 3), (500, 4_999)])
def test_what_falls_on_the_horizon_is_not_counted(policy, horizon, jobs):
    found = exact(plant(QUICK | policy, horizon=horizon))
    assert found["cost_preventive"] * horizon == pytest.approx(jobs, rel=1e-6)


def test_work_of_random_length_puts_the_last_job_beyond_the_horizon():
    task = {"cost": 1, "duration": {"law": "exponential", "mean": 0.01}}
    found = exact(plant(QUICK | {"policy": "age", "age": 10, "preventive": task}, horizon=50))
    assert found["cost_preventive"] * 50 == pytest.approx(4, rel=3e-4)


def test_minimal_repair_needs_no_renewal_before_a_horizon():
    part = {"life": WEARING, "corrective": {"age_kept": 1}}
    assert exact(plant(part, horizon=3_000))["failure_rate"] == pytest.approx(
        3**2.5 / 3_000, rel=1e-4
    )


@pytest.mark.parametrize("part", [PUMP, LOOKED_AT, LOOKED_AT | {"hidden": True}])
def test_a_far_horizon_with_a_discount_costs_what_the_long_run_does(part):
    settings = {"time_unit": "days", "discount_rate": 0.3, "downtime_cost": 50, "setup_cost": 99}
    far = exact(plant(part, horizon="60 years", **settings))
    assert far["cost"] == pytest.approx(exact(plant(part, **settings))["cost"], rel=2e-4)


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 60))]
)
def test_a_random_plant_agrees_with_the_simulator(seed):
    horizon, rate = (360, 1_000, 3_650)[seed % 3], (0, 0.2)[seed % 2]
    assert not list(disagreements(solvable(seed, horizon=horizon, discount_rate=rate), 2_048))
