"""The search for a rule of weights, beside its plain forms."""

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pytest import approx

import optimaint
from optimaint import InfeasibleError, StructureProblem, compare, evaluate, optimize, pareto
from tests.checks import means

SMALL = {"parts": 3, "needed": 2, "benchmark": True}
BRIEF = {"parts": 4, "needed": 3, "life": 14, "crack.log_c.mean": -34.4}
pytestmark = pytest.mark.slow


def test_the_tuned_rule_matches_deep_reinforcement_learning_on_three_parts(tmp_path):
    both = compare("structure", settings=SMALL, samples=32_768)
    assert both.winner == "ga" and both.ga.metrics["cost"].high < 9.7
    assert both.grid.decision == {"interval": 10, "count": 2}
    plain = both.ga.plainer
    assert len(plain.decision) == 4 and plain.saving.low > 0
    assert plain.metrics["cost"].mean < 0.9 * both.grid.metrics["cost"].mean
    optimaint.save(both, tmp_path)
    assert optimaint.load_result(tmp_path) == both and (tmp_path / "rule.png").exists()
    for point in (both.ga, both.grid):
        assert means(evaluate(point, samples=32_768)) == means(point)
    again = evaluate(both.ga, plain.decision, samples=32_768)
    assert again.metrics["cost"] == plain.metrics["cost"]


def test_a_limit_on_the_yearly_chance_of_failure_binds():
    free = optimize("structure", settings=BRIEF, samples=32_768).metrics
    limit = free["annual_failure_probability"].mean / 4
    held = optimize(
        "structure", settings=BRIEF, samples=32_768, at_most={"annual_failure_probability": limit}
    )
    assert 0.8 * limit < held.metrics["annual_failure_probability"].mean < limit
    assert free["cost"].high < held.metrics["cost"].mean < held.plainer.metrics["cost"].mean


def test_limits_that_no_rule_meets_are_refused():
    limits = {"failure_probability": 1e-6, "spending": 1}
    with pytest.raises(InfeasibleError):
        optimize("structure", settings=BRIEF, samples=256, at_most=limits)


def test_along_the_front_spending_buys_safety():
    front = pareto("structure", settings=BRIEF, samples=8_192).front
    spending, failure = (
        np.array([point.metrics[name].mean for point in front])
        for name in ("spending", "failure_probability")
    )
    assert len(front) > 8 and failure[-1] < failure[0] / 20
    assert (np.diff(spending) > 0).all() and (np.diff(failure) < 0).all()


def test_where_failure_is_cheap_the_answer_is_to_do_nothing():
    best = optimize("structure", settings=BRIEF | {"costs.failure": 5}, samples=256)
    assert best.policy == "Do not inspect, and make no repair." and not means(best)["spending"]


def test_the_search_gives_the_same_bits_on_any_number_of_cores():
    one, two = (optimize("structure", settings=BRIEF, samples=256, jobs=jobs) for jobs in (1, 2))
    assert one.decision == two.decision and one.metrics == two.metrics


def test_a_time_limit_still_gives_a_rule():
    best = optimize("structure", samples=256, time_limit=1e-6)
    assert best.search.stopped and best.run_to_failure.saving.low > 0


def test_a_users_own_algorithm_can_tune_the_weights():
    problem = StructureProblem(settings=SMALL, samples=128)
    found = minimize(problem, GA(pop_size=30), ("n_gen", 15), seed=1)
    cost = evaluate("structure", problem.decision(found.X), settings=SMALL).metrics["cost"].mean
    assert cost == approx(found.F[0], rel=0.15) and cost < 12.5
