"""In another world the equipment changes, and the policy goes on from the study's own settings."""

import math
import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import special

from optimaint import evaluate, load_study
from optimaint.montecarlo.evaluator import Evaluator
from tests.checks import POLICIES, assert_agrees, means
from tests.reference import shm as plain_shm

POSTERIOR = {"t1": 7, "t2": 11, "t3": 15, "p": 0.3}


def world(name, truth, **form):
    return load_study(name, form).model.in_world(load_study(name, truth).model.settings)


def simulated(model, policy, samples=1_024):
    evaluator = Evaluator(model, min(model.effort().block, samples // 16), jobs=1)
    return evaluator.estimates(
        evaluator.score(model.row(policy)[None], samples)[0], model.row(policy)
    )


def events(model, policy, *names):
    found = simulated(model, policy, 128)
    return [found[name].mean for name in names]


@pytest.mark.parametrize("name", POLICIES)
def test_in_its_own_world_a_model_is_itself(name):
    own = simulated(load_study(name).model, POLICIES[name], 64)
    assert simulated(pickle.loads(pickle.dumps(world(name, {}))), POLICIES[name], 64) == own


@pytest.mark.parametrize(("side", "blind", "seeing"), [(1, 284.1, 258.5), (-1, 420.5, 401.8)])
def test_the_hydro_risk_is_worked_out_from_the_studys_scale(side, blind, seeing):
    spread = math.log(1 / 0.6) / special.ndtri(0.95)
    truth = {"components.turbine.scale": 1000 * math.exp(side * special.ndtri(0.975) * spread)}
    policy, model = {"y1": 0.1, "y2": 0.02}, world("hydro", truth)
    exact = model.exact(policy)["cost"]
    assert exact == approx(blind, abs=0.1)
    assert_agrees(simulated(model, policy, 8_192)["cost"], exact)
    assert load_study("hydro", truth).model.exact(policy)["cost"] == approx(seeing, abs=0.1)


def test_other_prices_and_a_wetter_river_leave_the_hydro_operators_figures_alone():
    own, policy = load_study("hydro").model, POLICIES["hydro"]
    dearer = world("hydro", {"components.turbine.corrective_cost": 1e9})
    assert dearer.space == own.space
    assert events(dearer, policy, "outages", "failures") == events(
        own, policy, "outages", "failures"
    )
    # Twice the flow over the same assumed mean is twice the index.
    wetter = world("hydro", {"inflow.monthly": [2 * q for q in own.settings.inflow.monthly]})
    doubled = {name: 2 * y for name, y in policy.items()}
    assert events(wetter, policy, "outages") == events(own, doubled, "outages")


def test_the_optimal_hydro_policy_does_not_know_that_it_is_wrong():
    truth = {"components.turbine.scale": 300, "periods": 12}
    cost = simulated(world("hydro", truth, policy="optimal", periods=12), {})["cost"]
    assert cost.low > 1.02 * load_study("hydro", truth).model.lower_bound()


def test_the_blades_monitor_does_not_see_that_cracks_grow_more_slowly():
    # No blade cracks in time, so every call comes from the monitor's own settings.
    form = {"horizon": 2_000, "onset": {"scale": 1e9, "shape": 5}}
    truth = form | {"growth.coefficient": 0.01, "growth.exponent": 0.1, "shocks.size": 0.05}
    policy = {"T_r": 2_000, "L_p": 40, "k": 0.8}
    (own,) = events(load_study("blade", form).model, policy, "reactive")
    assert events(world("blade", truth, **form), policy, "reactive") == [own]
    assert events(load_study("blade", truth).model, policy, "reactive")[0] < own / 2


def test_the_blade_is_booked_by_the_life_that_the_study_expects():
    truth = {"growth.coefficient": 0.002, "shocks.size": 0, "horizon": 1_000}
    form, policy = {"policy": "routine", "horizon": 1_000}, {"T_r": 300, "L_p": 49}
    assert events(world("blade", truth, **form), policy, "preventive")[0] > 1
    assert events(load_study("blade", truth | form).model, policy, "preventive") == [0]


def test_a_blade_that_fails_below_the_threshold_is_replaced_and_not_repaired():
    model = world("blade", {"growth.critical_size": 20}, policy="routine", predictive=False)
    assert events(model, {"T_r": 50, "L_p": 45}, "cost") == events(
        model, {"T_r": 50, "L_p": 20}, "cost"
    )


def test_the_posterior_is_worked_out_from_the_studys_settings():
    truth = {"deterioration.scale.mean": 30, "repair": "posterior"}
    model = world("shm", truth, repair="posterior")
    exact = model.exact(model.complete(POSTERIOR))
    assert (
        exact["cost"] > 1.02 * means(evaluate("shm", POSTERIOR, settings=truth, exact=True))["cost"]
    )
    for name in ("cost", "repairs", "failure_probability"):
        assert_agrees(simulated(model, POSTERIOR, 32_768)[name], exact[name])


def test_campaigns_after_the_true_end_of_the_life_are_not_held():
    model = world("shm", {"life": 13})
    case = plain_shm.structure(model.settings)
    expected = plain_shm.simulate(case, np.array([10.1]), 50_000, np.random.default_rng(1))[:, 0]
    exact = model.exact(model.complete(POLICIES["shm"]))["cost"]
    assert exact == approx(expected.mean(), rel=0.002)
    assert_agrees(simulated(model, POLICIES["shm"], 8_192)["cost"], exact)
