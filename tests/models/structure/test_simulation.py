"""The chain, the kernel and the published values."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from optimaint import InputError, Streams, evaluate, load_study
from optimaint.kernels.lattice import numbered
from optimaint.models.structure.chain import chain_of, score_correlation
from optimaint.models.structure.knowledge import Knowledge
from optimaint.models.structure.simulation import beliefs, groups
from tests.checks import assert_agrees, assert_agrees_with_samples, means
from tests.reference import structure as plain

NOTHING = {"interval": 1, "count": 0}
PLAIN = {"visit": 3e-4, "repair": 0.04, "inspect": 0.002, "last_year": 25}
SCORED = {
    "visit_constant": 3.4, "visit_structure": 0.6, "visit_worst": 0.6, "visit_best": -0.1,
    "visit_age": 0.5, "visit_end": -2, "repair_constant": 4.5, "repair_risk": 1.5,
    "repair_long_risk": 0.3, "repair_find": -0.8, "repair_others": 1.2, "repair_age": 0.1,
    "repair_end": -1, "inspect_constant": 5.6, "inspect_risk": 1.1, "inspect_long_risk": -0.2,
    "inspect_find": -0.4, "inspect_failed": 0.3, "inspect_others": 1.2, "inspect_age": -0.4,
    "inspect_end": -3, "inspected_share": 0.2,
}  # fmt: skip
EVEN = SCORED | {"repair_others": 0, "repair_constant": 2.1}  # equal parts get equal orders
EVEN |= {"inspect_others": 0, "inspect_constant": 3.1}
SIZES = [(3, 2), (5, 4), (10, 9), (50, 48), (100, 95)]
CAMPAIGN = {"campaign_cost": 5, "costs.inspection": 0.2}


def settings_of(**changes):
    return load_study("structure", changes).model.settings


def benchmark(size, **more):
    return {"parts": size[0], "needed": size[1], "benchmark": True} | more


def simulated(changes, policy, streams, truth=None):
    model = load_study("structure", changes).model.widened(policy)
    if truth:
        model = model.in_world(settings_of(**changes | truth))
    return model.simulate(model.named(model.row(policy)[None]), streams)


def failed_by_year(**changes):
    known = Knowledge(settings_of(**changes))
    return np.array([known.failed(year)[0] for year in range(known.settings.life + 1)])


def test_an_untouched_part_fails_as_exact_integration_says():
    assert failed_by_year()[[10, 20, 30]] == approx([0.004004, 0.026561, 0.063343], rel=3e-4)


def test_the_correlated_benchmark_has_the_published_factor():
    assert math.sqrt(score_correlation(0.8)) == approx(0.9092, abs=5e-4)
    found = failed_by_year(correlation=0.8)[[10, 20, 30]]
    assert found == approx([0.003583, 0.026016, 0.063028], rel=5e-3)


@pytest.mark.parametrize(
    "crack",
    [
        {"exponent": 2, "log_c": {"mean": -26, "sd": 0.3}},
        {"exponent": 1, "log_c": {"mean": -20, "sd": 0.6}, "stress": {"mean": 70, "sd": 40}},
        {"exponent": 6, "log_c": {"mean": -49, "sd": 0}, "stress": {"mean": 70, "sd": 0}},
        {"initial_depth": 1e-3, "critical_depth": 0.02, "log_c": {"mean": -29.5, "sd": 1}},
    ],
)
def test_other_laws_of_growth_fail_as_sampled_cracks_do(crack):
    law, rng, count = settings_of(crack=crack).crack, np.random.default_rng(1), 400_000
    depth = rng.exponential(law.initial_depth, count)
    stress = rng.normal(law.stress.mean, law.stress.sd, count).clip(0)
    rate = law.cycles * np.exp(rng.normal(law.log_c.mean, law.log_c.sd, count))
    rate *= (stress * math.sqrt(math.pi)) ** law.exponent
    power = 1 - law.exponent / 2
    way = (law.critical_depth**power - depth**power) / power if power else np.log(20 / depth)
    for year in (12, 30):
        sampled = np.mean(way < year * rate)
        assert 0.002 < sampled < 0.99
        assert failed_by_year(crack=crack)[year] == approx(
            sampled, abs=4.5 * (sampled / count) ** 0.5
        )


@settings(max_examples=8)
@given(st.floats(0, 8), st.floats(-45, -15), st.floats(0, 3), st.floats(0, 0.99))
def test_every_chain_is_one_of_chances_in_which_cracks_only_grow(exponent, mean, sd, correlation):
    crack = {"exponent": exponent, "log_c": {"mean": mean, "sd": sd}}
    chain = chain_of(settings_of(crack=crack, correlation=correlation, life=6))
    for chances in (chain.new, chain.first, chain.moves):
        assert chances.min() > -1e-12 and chances.sum(axis=-1) == approx(1)
    assert not np.tril(chain.moves, -1).any()


@given(st.lists(st.tuples(st.floats(0, 1), st.integers(1, 300)), max_size=4), st.integers(0, 40))
def test_failed_parts_are_counted_as_a_sum_of_binomials(kinds, spare):
    counts, expected = np.zeros((2, spare + 1)), np.ones(1)
    groups.start_count(counts)
    for chance, parts in kinds:
        groups.count_in(counts, chance := round(chance, 12), parts)
        expected = np.convolve(expected, stats.binom.pmf(range(parts + 1), parts, chance))
    assert groups.too_many(counts) == approx(expected[spare + 1 :].sum(), abs=1e-11)


@pytest.mark.parametrize(
    ("size", "cost"), list(zip(SIZES, (35.252, 108.698, 404.547, 1991.12, 1770.14), strict=True))
)
@pytest.mark.parametrize("quirks", [True, False])
def test_doing_nothing_costs_what_was_published(size, cost, quirks):
    found = simulated(benchmark(size, benchmark=quirks), NOTHING, Streams(1, (0,)))
    assert found["cost"] == approx([cost], rel=0.005)


@pytest.mark.parametrize(
    ("size", "more", "interval", "count", "cost"),
    [
        ((3, 2), {}, 10, 2, 12.548),
        ((5, 4), {}, 10, 5, 25.170),
        ((10, 9), {}, 8, 10, 63.702),
        ((50, 48), {}, 5, 25, 268.066),
        ((100, 95), {}, 16, 100, 262.437),
        ((3, 2), CAMPAIGN, 15, 3, 15.097),
        ((5, 4), CAMPAIGN, 10, 5, 28.568),
        ((10, 9), CAMPAIGN, 8, 10, 64.546),
        ((50, 48), CAMPAIGN, 8, 48, 232.669),
        ((100, 95), CAMPAIGN, 16, 100, 231.518),
    ],
)
def test_the_heuristic_costs_what_was_published(size, more, interval, count, cost):
    policy = {"interval": interval, "count": count}
    found = simulated(benchmark(size, **more), policy, Streams(8_192, (0,)))
    assert found["cost"] == approx([cost], rel=0.015)


@pytest.mark.slow
@pytest.mark.parametrize("policy", [PLAIN, EVEN, {"interval": 6, "count": 7}], ids="tsp")
@pytest.mark.parametrize("quirks", [True, False])
@pytest.mark.parametrize("correlation", [0, 0.8])
def test_on_the_same_luck_the_kernel_lives_the_plain_loops_lives(policy, quirks, correlation):
    changes = benchmark((7, 5), benchmark=quirks, correlation=correlation, **CAMPAIGN)
    streams, case = Streams(32, (3,)), plain.structure(settings_of(**changes))
    key = streams.generator("findings").integers(2**64, dtype=np.uint64)
    draws = np.array(
        [[numbered(key, n, lane, 32) for n in range(1 + 7 * 31)] for lane in range(32)]
    )
    rows = plain.simulate(case, plain.rule(policy), draws[:, 1:].reshape(32, 7, 31), draws[:, 0])
    found = simulated(changes, policy, streams)
    assert rows[:, -1].any()
    assert [found[name][0] for name in plain.METRICS] == approx(rows.mean(axis=0), rel=2e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "policy"),
    [
        ({"benchmark": True}, SCORED),
        ({"parts": 12, "needed": 10, "life": 22, "bins": 41}, {"interval": 4, "count": 5}),
        ({"parts": 1, "needed": 1, "detection": {"alpha": 2, "beta": 0.3}}, SCORED),
    ],
)
def test_where_equal_parts_get_unequal_orders_the_two_agree_on_average(changes, policy):
    case = plain.structure(settings_of(**changes))
    rows = plain.lives(case, plain.rule(policy), 1_500, np.random.default_rng(0))
    result = evaluate("structure", policy, settings=changes, samples=4_096)
    assert_agrees_with_samples(result, plain.METRICS, rows)


def test_without_the_quirks_shared_cracks_fail_together():
    changes = {"correlation": 0.8, "parts": 20, "needed": 16}
    together = Knowledge(settings_of(**changes)).structure_failed(30)
    found = simulated(changes, NOTHING, Streams(1, (0,)))
    assert found["failure_probability"] == approx([together], rel=1e-5)
    apart = simulated(changes | {"benchmark": True}, NOTHING, Streams(1, (0,)))
    assert apart["failure_probability"] < together / 5


def test_without_the_quirks_inspection_alone_changes_no_risk():
    changes, looking = {"correlation": 0.8}, PLAIN | {"repair": 1}
    result = evaluate("structure", looking, settings=changes, samples=4_096)
    assert means(result)["inspections"] > 20 and means(result)["repairs"] == 0
    unseen = Knowledge(settings_of(**changes)).structure_failed(30)
    assert_agrees(result.metrics["failure_probability"], unseen)


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_no_result_depends_on_what_the_tree_remembers(correlation, monkeypatch):
    changes, streams = {"correlation": correlation}, Streams(64, (1,))
    roomy = simulated(changes, SCORED, streams)
    planted = beliefs.planted
    monkeypatch.setattr(beliefs, "_idle", [])
    monkeypatch.setattr(beliefs, "planted", lambda *given: planted(*given, spare_nodes=3))
    cramped = simulated(changes, SCORED, streams)
    assert len(beliefs._idle[0].tree.nodes) == 25
    assert all(np.array_equal(cramped[name], roomy[name]) for name in roomy)


def test_in_another_world_the_rule_keeps_its_beliefs_and_the_cracks_do_not():
    faster, streams = {"crack.log_c.mean": -34.5}, Streams(256, (2,))
    once = {"visit": 0.01, "repair": 1, "inspect": 1e-9, "last_year": 19}
    own, other = (simulated({}, once, streams, truth) for truth in (None, faster))
    informed = simulated(faster, once, streams)
    first_risks = [x["annual_failure_probability"][0, :5] for x in (other, informed)]
    assert first_risks[0] == approx(first_risks[1])
    assert other["finds"] > own["finds"] and other["cost_failure"] > 2 * own["cost_failure"]
    assert informed["visits"] > other["visits"] + 2


def test_other_units_of_depth_and_money_change_nothing_else():
    crack = {
        "initial_depth": 1e-3,
        "critical_depth": 0.02,
        "log_c.mean": -35.2 + 0.75 * math.log(1e3),
    }
    changes = {f"crack.{key}": value for key, value in crack.items()} | {"detection.alpha": 0.008}
    changes["costs"] = {"inspection": 1e4, "repair": 2e5, "failure": 1e8}
    usual, scaled = (simulated(x, SCORED, Streams(64, (0,))) for x in ({}, changes))
    assert scaled["cost"] == approx(1e4 * usual["cost"], rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parts": 5}, "needed = 9, its default, is above parts = 5"),
        ({"needed": 11}, "needed = 11 is above parts = 10"),
        ({"parts": 1_001}, "parts.*1,?000"),
        ({"parts": 500, "needed": 300}, "lets 200 fail, and the limit is 100"),
        ({"crack.initial_depth": 25}, "must be below critical_depth"),
        ({"look_ahead": [5, 5]}, "shorter"),
    ],
)
def test_an_impossible_structure_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        load_study("structure", changes)


def test_mixed_units_are_doubted():
    assert not load_study("structure").model.caveats()
    for mean in (-20, -60):
        slip = {"crack.log_c.mean": mean, "crack.initial_depth": 0.1}
        assert "units" in load_study("structure", slip).model.caveats()[0]
