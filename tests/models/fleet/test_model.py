"""Decisions, words, warnings and repeatability."""

import pickle

import numpy as np
import pytest

import optimaint
from optimaint.base.errors import InputError
from optimaint.models.fleet import FleetModel
from optimaint.protocol import Streams
from optimaint.report.images import render

LIFE = {"law": "weibull", "scale": 400, "shape": 3}
BELT = {"name": "belt", "life": LIFE, "corrective": {"cost": 8}, "preventive": {"cost": 1}}
WORK = {"duration": 5, "needs": {"fitters": 2}, "spare": "kit"}
PLANT = {
    "time_unit": "days",
    "horizon": "5 years",
    "units": 3,
    "downtime_cost": 2,
    "resources": [{"name": "fitters", "count": [0, 4], "rate": 0.01}],
    "spares": [{"name": "kit", "stock": 2, "lead_time": 9}],
    "components": [
        BELT | {"corrective": WORK | {"cost": 8}, "opportunity": [0.3, 1]},
        {
            "name": "liner",
            "wear": {"shape": 0.02, "scale": 1, "limit": 6},
            "policy": "inspect",
            **{task: {"cost": 1} for task in ("corrective", "preventive", "inspection")},
        },
    ],
}
CHOICES = {"belt.age": 200, "liner.interval": 30, "liner.threshold": 4, "fitters.count": 2}


def belt(**keys):
    return FleetModel({"components": [BELT | keys]})


def test_a_policy_is_told_in_the_users_words():
    assert FleetModel(PLANT).describe(CHOICES | {"belt.opportunity": 0.25, "belt.age": 80}) == (
        "Replace the belt after 80 days, or along with other work from 25% of that. Inspect the "
        "liner every 30 days, and replace it from a wear of 4. Keep 2 fitters. Stock 2 kits."
    )


def test_choices_show_what_the_study_leaves_open_or_a_user_overrules():
    model = FleetModel(PLANT)
    assert model.choices(model.row(CHOICES)) == CHOICES | {"belt.policy": "age"}
    given = CHOICES | {"belt.age": "2 weeks", "kit.stock": 5}
    assert model.choices(model.row(given)) == given | {"belt.policy": "age", "belt.age": 14}
    assert belt(policy="age").describe({"belt.policy": "failure"}) == "Run the belt to failure."


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"belt.age": 0}, r"belt.age: must be above 0"),
        ({"belt.agee": 5}, r"Did you mean 'belt.age'"),
        ({"belt.policy": "failure"}, r"belt.age: the policy 'failure' has no age"),
        ({"belt.opportunity": 2}, r"belt.opportunity: must be from 0 to 1"),
        ({"liner.threshold": 7}, r"liner.threshold: .* at most the limit, 6"),
        ({"fitters.count": 1}, r"fitters.count: a job on the belt needs 2"),
        ({"liner.interval": 1e-5}, r"horizon: .* the limit is 50,000,000"),
    ],
)
def test_an_impossible_policy_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        FleetModel(PLANT).row(CHOICES | change)


def test_a_range_that_reaches_too_many_events_is_refused_before_the_search():
    model = FleetModel(
        {"horizon": 1e4, "components": [BELT | {"policy": "age", "age": [1e-6, 900]}]}
    )
    with pytest.raises(InputError, match=r"belt.age: .* the limit is 50,000,000"):
        optimaint.optimize(model, jobs=1)


def test_a_part_that_is_never_made_new_has_no_long_run():
    with pytest.raises(InputError, match=r"belt.policy: .* no long-run rate"):
        belt(corrective={"age_kept": 1}).row({"belt.policy": "failure"})


def test_every_searched_policy_is_valid_and_independent_of_its_neighbours():
    model, rng = FleetModel(PLANT), np.random.default_rng(0)
    policies = model.arrange({d.name: d.from_unit(rng.random(12)) for d in model.space})
    rows = np.column_stack([policies[d.name] for d in model.space])
    assert {model.choices(row)["belt.policy"] for row in rows} == {"failure", "age", "block"}
    together = model.simulate(policies, Streams(8, (1,)))
    for place, row in enumerate(rows):
        assert np.array_equal(model.row(model.choices(row)), row, equal_nan=True)
        alone = model.simulate(model.named(row[None]), Streams(8, (1,)))
        assert all(alone[name][0] == together[name][place] for name in alone)


def test_results_have_the_same_bits_for_any_jobs_and_in_a_copy():
    model = FleetModel(PLANT)
    one = optimaint.evaluate(model, CHOICES, samples=512, jobs=1)
    copy = pickle.loads(pickle.dumps(model))
    assert optimaint.evaluate(copy, CHOICES, samples=512, jobs=3).metrics == one.metrics


def test_policies_meet_the_same_failures():
    other = BELT | {"name": "fan", "policy": "failure"}
    model = FleetModel({"horizon": 9e3, "components": [BELT | {"policy": "age"}, other]})
    rows = np.array([model.row({"belt.age": age}) for age in (100, 300)])
    found = model.simulate(model.named(rows), Streams(4, (1,)))
    assert found["fan.failures"][0] == found["fan.failures"][1] > 0
    assert found["belt.failures"][0] < found["belt.failures"][1]


def test_units_that_share_nothing_add_up():
    study = {"horizon": 2e3, "units": 7, "components": [BELT | {"corrective": {"duration": 40}}]}
    whole = FleetModel(study | {"resources": [{"name": "idle"}]})
    one, all_seven = (
        optimaint.evaluate(model, {"belt.age": 300}, samples=2_048, jobs=1).metrics
        for model in (FleetModel(study), whole)
    )
    for name in ("cost", "availability", "belt.failures", "belt.downtime"):
        assert one[name].mean == pytest.approx(all_seven[name].mean, rel=0.02)


@pytest.mark.parametrize("scale", [4e-3, 4e7])
def test_the_search_finds_the_age_at_any_scale(scale):
    best = optimaint.optimize(
        belt(life=LIFE | {"scale": scale}, policy="age"), jobs=1, samples=2_048
    )
    assert best.decision["belt.age"] / scale == pytest.approx(0.415, rel=0.1)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"life": LIFE | {"shape": 0.8}}, "its life has a shape of 0.8"),
        ({"preventive": {"cost": 8}}, "planned work saves nothing"),
    ],
)
def test_it_says_why_nothing_beats_running_to_failure(keys, reason):
    best = optimaint.optimize(belt(**keys), jobs=1, samples=256)
    assert best.decision == {"belt.policy": "failure"}
    assert any(f"Nothing beats running the belt to failure: {reason}" in n for n in best.notes)


@pytest.mark.parametrize("horizon", [None, 2_000])
@pytest.mark.parametrize(("units", "overloaded"), [(20, False), (200, True)])
def test_a_queue_that_never_clears_is_reported(horizon, units, overloaded):
    machine = BELT | {"policy": "failure", "corrective": {"duration": 8, "needs": {"crew": 1}}}
    study = {"units": units, "resources": [{"name": "crew"}], "components": [machine]}
    found = optimaint.evaluate(FleetModel(study | {"horizon": horizon}), {}, samples=8, jobs=1)
    assert any("queue for crew never clears" in text for text in found.warnings) == overloaded


@pytest.mark.parametrize("hidden", [False, True])
def test_an_inspection_that_can_find_nothing_is_pointed_out(hidden):
    warnings = belt(hidden=hidden, inspection={}).warnings(
        {"belt.policy": "inspect", "belt.interval": 9}, {}
    )
    assert any("can find nothing" in text for text in warnings) != hidden


def test_a_longer_horizon_is_one_that_a_user_could_mean():
    def offered(horizon):
        return FleetModel(
            {"time_unit": "years", "horizon": horizon, "components": [BELT]}
        ).longer_horizon()

    assert (offered(3), offered(100), offered(None)) == (("horizon", "200 years"), None, None)


def test_a_world_has_the_same_decisions_and_its_own_failures():
    model = belt()
    world = model.in_world(belt(life=LIFE | {"shape": 0.5}).settings)
    assert pickle.loads(pickle.dumps(world)).space == world.space == model.space
    policy = model.named(model.row({"belt.age": 100})[None])
    own, other = (m.simulate(policy, Streams(8, (1,)))["failure_rate"] for m in (model, world))
    assert other > 10 * own


def test_the_figure_marks_each_planned_time():
    drawn = render(FleetModel(PLANT).figures(CHOICES)["risks"]).figure
    assert [axes.lines[1].get_xdata()[0] for axes in drawn.axes] == [200, 30]
    ages, failed = drawn.axes[0].lines[0].get_data()
    assert np.interp(400, ages, failed) == pytest.approx(63.2, abs=0.1)
    assert belt().figures({"belt.policy": "failure"}) == {}
