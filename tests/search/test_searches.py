from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from optimaint import InfeasibleError, compare, evaluate, load_study, optimize, pareto
from optimaint.search.encoding import Encoding
from optimaint.search.front import non_dominated
from tests.checks import means

QUICK = {"blade": 512, "shm": 65_536, "hydro": 8_192}


@pytest.mark.parametrize(("name", "target"), [("blade", 0.510), ("shm", 108_900), ("hydro", 300.5)])
def test_the_default_search_reaches_a_good_true_cost(name, target):
    best = optimize(name)
    assert means(evaluate(best, exact=name != "blade", seed=99))["cost"] <= target
    assert best.metrics == evaluate(best).metrics, "its figures come from the report's scenarios"


@pytest.mark.slow
def test_the_search_leaves_the_poorer_of_two_valleys():
    best = optimize("blade", settings={"policy": "routine", "predictive": False})
    assert best.decision["T_r"] > 120 and means(best)["cost"] < 0.755


def test_case_two_is_not_worth_monitoring():
    best = optimize("shm-case2", samples=65_536)
    assert best.decision == {} and "do not monitor" in best.policy.lower()


@pytest.mark.parametrize("name", QUICK)
def test_compare_gives_both_winners_and_a_paired_difference(name):
    both = compare(name, samples=QUICK[name], grid_levels=6)
    gap = both.difference
    assert gap.mean == pytest.approx(means(both.ga)["cost"] - means(both.grid)["cost"])
    assert gap.low < 0 and both.winner == ("ga" if gap.high < 0 else "tie")
    assert both.grid.search.replications > both.grid.search.evaluations > 5


def test_compare_says_when_it_is_a_tie():
    both = compare("shm-case2", settings={"campaigns": [0, 1]}, samples=4_096)
    assert both.winner == "tie" and "It is a tie" in repr(both)


@pytest.mark.parametrize("name", QUICK)
@pytest.mark.slow
def test_a_front_has_well_spread_points_that_none_beats(name):
    result = pareto(name, samples=QUICK[name])
    values = np.array([[means(p)["cost"], means(p)[result.against]] for p in result.front])
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(values))
    along = np.abs(np.diff(values, axis=0) / np.ptp(values, axis=0)).sum(axis=1).cumsum() / 2
    assert len(set((16 * along).astype(int))) >= 10
    assert 0 < result.knee < len(values) - 1


@pytest.mark.slow
def test_a_front_against_a_metric_that_should_be_high():
    front = pareto("blade", against="availability", samples=128, settings={"horizon": 1_000}).front
    assert len(front) > 1
    assert all(means(a)["availability"] < means(b)["availability"] for a, b in pairwise(front))


@pytest.mark.parametrize("method", ["ga", "grid"])
def test_a_limit_holds_for_the_true_value_and_is_not_far_off(method):
    best = optimize("hydro", at_most={"failures": 1.5}, method=method, samples=32_768)
    true = means(evaluate(best, exact=True))
    assert 1.2 < true["failures"] <= 1.5 and true["cost"] < 340


@pytest.mark.slow
def test_a_limit_on_the_annual_failure_probability():
    limit = {"annual_failure_probability": 0.001}
    best = optimize("shm", at_most=limit, settings={"campaigns": [1, 3]}, samples=262_144)
    assert means(evaluate(best, exact=True))["annual_failure_probability"] <= 0.001


def test_an_impossible_limit_says_what_was_reached():
    with pytest.raises(InfeasibleError, match="nearest has about failures = ") as refusal:
        optimize("hydro", at_most={"failures": 0.01}, samples=1_024)
    reached = float(str(refusal.value).rpartition("= ")[2].partition(" in 4 years. ")[0])
    always = evaluate("hydro", {"y1": 1e-8, "y2": 1e-9}, exact=True)
    assert reached == pytest.approx(means(always)["failures"], rel=0.05)


def test_the_exact_evaluator_can_be_the_objective():
    best = optimize("shm", settings={"campaigns": 1}, exact=True)
    assert best.decision["t1"] == pytest.approx(11.0, abs=0.06)
    assert best.metrics["cost"].stderr == 0


def test_a_winner_on_a_bound_gets_a_warning():
    inside, bounded = (
        optimize(
            "hydro", settings={"bounds.y1": [0.01, top], "bounds.y2": [0.005, 0.005]}, samples=2_048
        )
        for top in (1, 0.05)
    )
    assert not inside.warnings and "search bound: y1" in bounded.warnings[0]


ENCODINGS = [
    Encoding(load_study(*study).model)
    for study in (
        ("blade", {"booking": "quantile"}),
        ("hydro", {"policy": "seasonal"}),
        ("hydro", {"bounds": {"y1": [0.01, 0.02], "y2": [0.015, 3]}}),
        ("shm", {"repair": "any", "min_gap": 5}),
        ("shm", {"campaigns": [3, 12], "bounds": {"t2": [4, 5]}}),
        ("shm", {"min_gap": 0, "bounds": {"t1": [10.123, 10.123]}}),
    )
]


@given(st.sampled_from(ENCODINGS), st.data())
def test_every_point_of_the_cube_is_a_valid_policy_within_its_bounds(encoding, data):
    points = data.draw(arrays(float, (3, len(encoding.free)), elements=st.floats(0, 1)))
    model = encoding.model
    for row in encoding.decode(points):
        np.testing.assert_array_equal(model.row(model.choices(row)), row)
        assert not any(v < d.low or v > d.high for d, v in zip(model.space, row, strict=True))


@given(arrays(float, (12, 2), elements=st.integers(0, 5)))
def test_non_dominated_keeps_exactly_the_unbeaten_points(values):
    unbeaten = {
        tuple(v) for v in values if not any((w <= v).all() and (w < v).any() for w in values)
    }
    assert [tuple(v) for v in values[non_dominated(values)]] == sorted(unbeaten)
