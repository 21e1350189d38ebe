import math

import numpy as np
import pytest

import optimaint
from optimaint import InputError
from optimaint.models.fleet import FleetModel

WEARING = {"law": "weibull", "scale": 1_000, "shape": 2.5}
USED = {"rows": "A,part,450"}


def model(part, **settings):
    tasks = {"corrective": {"cost": 5}, "preventive": {"cost": 1}}
    return FleetModel(
        {"components": [{"name": "part", "life": WEARING, **tasks, **part}]} | settings
    )


def exact(model):
    return {k: v.mean for k, v in optimaint.evaluate(model, exact=True).metrics.items()}


@pytest.mark.parametrize("scale", [1e-3, 1, 1e6])
def test_age_replacement_has_its_known_cost_at_any_scale(scale):
    part = {"life": WEARING | {"scale": 1_000 * scale}, "policy": "age", "age": 493.05 * scale}
    assert exact(model(part))["cost"] * scale == pytest.approx(0.00346204, rel=2e-6)


def test_the_search_finds_the_known_age_among_all_policies():
    best = optimaint.optimize(model({}), exact=True, jobs=1)
    assert best.decision == {"part.policy": "age", "part.age": pytest.approx(493.05, rel=0.01)}


@pytest.mark.parametrize("interval", [0.01, 1, 40])
def test_block_replacement_follows_the_renewal_function(interval):
    part = {"life": {"law": "gamma", "shape": 2, "scale": 1}, "policy": "block"}
    renewals = interval / 2 + math.expm1(-2 * interval) / 4
    found = exact(model(part | {"interval": interval}))
    assert found["failure_rate"] == pytest.approx(renewals / interval, rel=1e-4)
    assert found["cost"] == pytest.approx((1 + 5 * renewals) / interval, rel=1e-4)


@pytest.mark.parametrize("interval", [1e-4, 0.02, 3])
def test_a_hidden_failure_is_down_until_its_test(interval):
    part = {"life": {"law": "exponential", "mean": 1}, "hidden": True, "policy": "inspect"}
    found = exact(model(part | {"interval": interval, "inspection": {"cost": 0.1}}))
    fails = -math.expm1(-interval)
    assert 1 - found["availability"] == pytest.approx(1 - fails / interval, rel=1e-4)
    assert found["cost"] == pytest.approx((0.1 + 5 * fails) / interval, rel=1e-4)


def test_a_round_that_follows_straight_on_a_repair_shares_its_set_up():
    part = {"life": {"law": "exponential", "mean": 1}, "hidden": True, "policy": "inspect"}
    part |= {"interval": 1, "inspection": {"cost": 1}, "corrective": {"duration": 1}}
    visits = exact(model(part, setup_cost=1))["cost_setup"]
    assert visits == pytest.approx(1 / (1 - math.expm1(-1)), rel=1e-4)


@pytest.mark.parametrize("interval", [50, 60.01, 61])
def test_a_fixed_delay_is_caught_unless_it_fits_between_two_rounds(interval):
    part = {"life": {"law": "exponential", "mean": 900}, "delay": 60}
    part |= {"policy": "inspect", "interval": interval, "inspection": {"cost": 1}}
    missed = -math.expm1(-max(0, interval - 60) / 900)
    failures = exact(model(part))["failure_rate"]
    assert failures == pytest.approx(missed / interval, rel=2e-3, abs=0)


def random_study(seed):
    """One part that fails in about a year, under any policy that has an exact answer."""
    rng = np.random.default_rng(seed)

    def one_of(*options):
        return options[rng.integers(len(options))]

    def span(size):
        size *= rng.uniform(0.5, 2)
        return one_of(
            {"law": "weibull", "scale": size, "shape": one_of(0.7, 2, 5)},
            {"law": "exponential", "mean": size},
            {"law": "lognormal", "median": size, "sigma": 0.6},
            {"law": "gamma", "shape": 3, "scale": size / 3},
            {"law": "gompertz", "shape": 0.1, "rate": 2.4 / size},
        )

    def task(cost, size):
        return {"cost": cost, "duration": one_of(0, size * rng.uniform(0.5, 2), span(size))}

    policy = ("failure", "age", "block", "inspect")[seed % 4]
    part = {"life": span(365), "policy": policy}
    part |= {"corrective": task(50, one_of(10, 90)), "preventive": task(10, one_of(3, 60))}
    if policy == "age" and rng.random() < 0.3:
        part["corrective"]["age_kept"] = 1
    else:
        part["hidden"] = policy != "failure" and bool(rng.random() < 0.4)
        part["delay"] = one_of(None, 70.0, span(70))
    if policy == "age":
        part["age"] = rng.uniform(100, 500)
    elif policy != "failure":
        part["interval"] = rng.uniform(20, 300)
        part["first"] = one_of(None, 0.3 * part["interval"])
        part["inspection"] = {"cost": 2, "duration": one_of(0, 4), "detection": one_of(1, 0.6)}
    costs = {"downtime_cost": 0.3, "setup_cost": 4, "discount_rate": one_of(0, 0, 0.3)}
    return model(part, time_unit="days", units=one_of(1, 3), **costs)


@pytest.mark.parametrize("seed", range(24))
def test_every_metric_agrees_with_the_simulator(seed):
    study = random_study(seed)
    simulated = optimaint.evaluate(study, samples=1_024, jobs=1, exact=False).metrics
    for name, value in exact(study).items():
        margin = 4.5 * simulated[name].stderr + 3e-4 * abs(value) + 1e-6
        assert simulated[name].mean == pytest.approx(value, abs=margin), name


def test_parts_that_never_stop_their_unit_add_up():
    parts = [model({"policy": "age", "age": age}).settings.components[0] for age in (300, 700)]
    alone = [exact(FleetModel({"components": [part]}))["cost"] for part in parts]
    pair = [parts[0].model_copy(update={"name": "pair", "count": 2}), parts[1]]
    together = exact(FleetModel({"components": pair, "units": 4}))["cost"]
    assert together == pytest.approx(4 * (2 * alone[0] + alone[1]))


@pytest.mark.parametrize(
    ("part", "settings", "reason"),
    [
        ({"life": 9}, {"horizon": 5_000}, "fixed life"),
        ({}, {"spares": [{"name": "seal", "stock": 1}]}, "may wait"),
        ({}, {"downtime_cost": [1] * 12}, "season"),
        ({}, {"discount_rate": 0.1, "start": USED}, "register"),
        ({"count": 2, "opportunity": 0.5}, {}, "along with other parts"),
        ({"corrective": {"age_kept": 0.5}}, {}, "between new and as it was"),
        ({"preventive": {"duration": 1, "stops": "never"}}, {}, "does not stop it"),
        ({"life": None, "wear": {"shape": 1, "scale": 1, "limit": 9}}, {}, "fails by wear"),
        ({"life": 9, "policy": "block", "age": None, "interval": 6}, {}, "fixed life"),
    ],
)
def test_the_rest_is_refused_with_its_reason(part, settings, reason):
    with pytest.raises(InputError, match=f"no exact answer, since .*{reason}"):
        exact(model({"policy": "age", "age": 500} | part, **settings))
