import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from optimaint import InputError, evaluate, load_study, optimize, profile
from optimaint.models.hydro.site import STAND_IN_FLOWS
from optimaint.models.hydro.thresholds import FACTORS
from tests.checks import (
    PAPER_THRESHOLDS,
    POLICIES,
    assert_agrees,
    assert_agrees_with_samples,
    means,
)
from tests.reference import hydro as plain

POLICY = POLICIES["hydro"]
EVENTS = ("outages", "failures", "preventive", "opportunistic")
REFERENCE = [
    ("constant", "end", (11.896, 2.738, 10.687, 1.448), 342.36),
    ("constant", "start", (11.847, 2.102, 11.272, 1.458), 319.39),
    ("inflow", "end", (12.616, 2.557, 12.264, 1.479), 340.02),
    ("inflow", "start", (12.540, 1.976, 12.781, 1.490), 318.25),
]


def run(decision=POLICY, **changes):
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return means(evaluate("hydro", decision, settings=changes, samples=2_048))


@pytest.mark.parametrize(("policy", "timing", "events", "cost"), REFERENCE)
@pytest.mark.parametrize(("exact", "within"), [(False, 0.005), (True, 0.0001)])
def test_values_of_an_independent_implementation(policy, timing, events, cost, exact, within):
    changes = {"policy": policy, "covariate_timing": timing}
    found = means(evaluate("hydro", PAPER_THRESHOLDS, settings=changes, exact=exact))
    assert found["cost"] == approx(cost, rel=within)
    assert [found[name] for name in EVENTS] == approx(events, rel=within, abs=0.0006)


@pytest.mark.parametrize(
    "changes", [{}, {"covariate_timing": "start", "plant.price": list(range(10, 130, 10))}]
)
def test_it_agrees_with_the_plain_simulator(changes):
    study = load_study("hydro", changes)
    unit = plain.unit(study.model.settings)
    samples = plain.simulate(unit, *POLICY.values(), 30_000, np.random.default_rng(3))
    assert_agrees_with_samples(evaluate(study, POLICY), plain.METRICS, samples)


@st.composite
def components(draw):
    bands = draw(st.integers(1, 4))
    weights = np.array([[draw(st.integers(0, 5)) for _ in range(bands)] for _ in range(bands)])
    weights += np.eye(bands, dtype=int)
    return {
        "shape": draw(st.floats(0.6, 4)),
        "scale": draw(st.floats(150, 1_500)),
        "coefficient": draw(st.floats(-0.3, 0.8)),
        "bands": list(range(bands)),
        "transitions": weights / weights.sum(axis=1, keepdims=True),
        "corrective_cost": draw(st.floats(5e3, 1e5)),
        "preventive_cost": 10_000,
        "opportunistic_cost": draw(st.floats(0, 1e4)),
    }


@st.composite
def units(draw):
    parts = draw(st.lists(components(), min_size=1, max_size=4))
    return {
        "components": [part | {"name": f"part {i}"} for i, part in enumerate(parts)],
        "periods": draw(st.integers(1, 10)),
        "period_days": draw(st.sampled_from([10, 30, 91])),
        "covariate_timing": draw(st.sampled_from(["start", "end"])),
        "start.ages": [draw(st.sampled_from([0, 45, 400])) for _ in parts],
        "start.bands": [draw(st.integers(1, len(part["bands"]))) for part in parts],
        "start.month": draw(st.integers(1, 12)),
    }


@settings(max_examples=30)
@given(units(), st.sampled_from(["constant", "inflow"]), st.floats(-1.9, 0.3), st.floats(0.01, 0.9))
def test_simulation_and_exact_value_agree_and_no_rule_beats_the_bound(unit, policy, level, ratio):
    study = load_study("hydro", unit | {"policy": policy})
    decision = {"y1": 1.037 * 10**level, "y2": 1.037 * ratio * 10**level}
    exact = means(evaluate(study, decision, exact=True))
    for name, estimate in evaluate(study, decision, samples=16_384).metrics.items():
        assert_agrees(estimate, exact[name], slack=1e-3 * (1 + 99 * name.startswith("cost")))
    bound = study.model.lower_bound()
    assert bound <= exact["cost"] * (1 + 1e-7)
    played = evaluate(study, settings={"policy": "optimal"}, samples=16_384)
    assert_agrees(played.metrics["cost"], bound, slack=0.005 * bound + 0.1)


@pytest.mark.slow
def test_one_component_with_no_covariate_is_age_replacement():
    part = {"name": "part", "shape": 2.5, "scale": 1000, "corrective_cost": 5, "preventive_cost": 1}
    changes = {
        "components": [part],
        "policy": "constant",
        "plant.price": 0,
        "period_days": 5,
        "periods": 60_000,
        "risk_unit": 1,
        "bounds": {"y1": [0.001, 0.01], "y2": [1e-4, 1e-4]},
    }
    best = optimize("hydro", settings=changes, samples=1_024)
    age = 1000 * (best.decision["y1"] * 1000 / (4 * 2.5)) ** (1 / 1.5)
    assert age == approx(493.05, rel=0.03)
    assert best.metrics["cost"].mean == approx(0.00346204, rel=0.003)


def test_a_large_state_space_is_refused():
    parts = load_study("hydro").settings["components"]
    many = [part | {"name": f"{part['name']} {i}"} for i in range(4) for part in parts]
    with pytest.raises(InputError, match="too large"):
        evaluate("hydro", POLICY, settings={"components": many}, exact=True)
    with pytest.raises(InputError, match="too large"):
        optimize("hydro", settings={"components": many}, bound=True)


@pytest.mark.slow
def test_the_bound_and_the_simulation_of_its_policy():
    best = optimize("hydro", settings={"policy": "optimal"}, bound=True, samples=32_768)
    assert best.bound == approx(277.59, abs=0.005)
    assert_agrees(best.metrics["cost"], best.bound)
    assert "above the best that any policy can do" in repr(best)


def test_the_optimal_policy_of_a_unit_that_starts_young_but_worn():
    study = load_study("hydro", {"policy": "optimal", "periods": 14, "start.bands": [3, 4, 2]})
    assert_agrees(evaluate(study).metrics["cost"], study.model.lower_bound())


def test_the_seasonal_policy_reduces_to_both_of_the_papers():
    alike = {f"{name}_{place}": y for name, y in POLICY.items() for place in (1, 2, 3)}
    index = np.divide(STAND_IN_FLOWS, np.mean(STAND_IN_FLOWS))
    assert run(alike | dict.fromkeys(FACTORS, 1), policy="seasonal") == run(policy="constant")
    assert run(alike | dict(zip(FACTORS, index, strict=True)), policy="seasonal") == approx(run())


def test_the_seasonal_search_beats_the_papers_forms():
    best = optimize("hydro", settings={"policy": "seasonal"})
    assert evaluate(best, exact=True).metrics["cost"].mean <= 286


def test_other_ways_to_give_the_papers_unit_change_nothing():
    assert run(inflow__series=STAND_IN_FLOWS * 4) == approx(run())
    assert run(inflow__years=[STAND_IN_FLOWS] * 3, inflow__resample=True) == approx(run())
    assert run(plant__design_flow=310, plant__price=[52] * 12) == run()
    assert run(start__ages=[0, 0, 0], start__bands=[1, 1, 1], start__month=1) == run()


def test_a_cap_and_a_later_start_act_on_the_flows():
    capped = run(policy="constant", inflow__monthly=np.minimum(STAND_IN_FLOWS, 150))
    assert run(policy="constant", plant__design_flow=150) == approx(capped)
    assert run(start__month=4) == approx(run(inflow__monthly=np.roll(STAND_IN_FLOWS, -3)))


def test_resampling_draws_whole_years():
    dry, wet = np.multiply.outer([0.2, 1.8], STAND_IN_FLOWS)
    changes = {"inflow.years": [dry, wet], "inflow.resample": True, "periods": 12}
    mixed = evaluate("hydro", POLICY, settings=changes)
    # Each year alone is the inflow policy with thresholds scaled by its share of the mean flow.
    alone = [
        evaluate(
            "hydro",
            {name: share * y for name, y in POLICY.items()},
            settings={"inflow.monthly": flows, "periods": 12},
            exact=True,
        )
        for share, flows in ((0.2, dry), (1.8, wet))
    ]
    assert_agrees(mixed.metrics["cost"], np.mean([means(year)["cost"] for year in alone]))


def test_the_events_by_month_add_up():
    months = profile("hydro", PAPER_THRESHOLDS).data
    assert [4 * sum(months[name]) for name in EVENTS] == approx(REFERENCE[2][2], abs=0.001)


def test_it_says_when_running_to_failure_is_best():
    changes = {f"components.{place}.preventive_cost": 90_000 for place in (1, 2, 3)}
    assert "run to failure" in repr(optimize("hydro", settings=changes, samples=1_024))


@pytest.mark.parametrize("samples", [64, 8_192])
def test_components_with_many_and_unequal_bands_agree_with_the_exact_value(samples):
    def part(name, bands):
        moves = np.triu(np.ones((bands, bands)))
        lives = {"shape": 2.5, "scale": 600, "corrective_cost": 50_000, "preventive_cost": 9_000}
        condition = {"bands": list(range(bands)), "transitions": moves / moves.sum(1)[:, None]}
        return {"name": name, "coefficient": 0.3, **lives, **condition}

    changes = {"components": [part("a", 1), part("b", 9), part("c", 3)], "periods": 7}
    study = load_study("hydro", changes | {"start.ages": [100, 0, 50], "start.bands": [1, 6, 3]})
    exact = means(evaluate(study, POLICY, exact=True))
    found = evaluate(study, POLICY, samples=samples).metrics
    for name in ("cost", "failures_2", "opportunistic"):
        assert_agrees(found[name], exact[name])
