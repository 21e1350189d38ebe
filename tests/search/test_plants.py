"""Plants of many components: each one's decision must be good, and not only the total."""

import itertools

import numpy as np
import pytest

import optimaint
from optimaint import compare, evaluate, load_study, optimize, pareto
from optimaint.models.fleet import FleetModel
from tests.search.plants import best_alone, component, cost_alone, plant, stand_alone

BY_AGE = {"policy": "age"}
CREWED = {"hours": 2, "crew": 1, "downtime_cost": 5_000, "ageing": "always", "each": BY_AGE}


def days(*components, **keys):
    return {"time_unit": "days", "components": list(components), **keys}


def dearer_than_alone(study, decision):
    """For each component, as a share of its own least cost."""
    return [
        cost_alone(study, own, decision.get(f"{own['name']}.age", np.inf))
        / best_alone(study, own)[1]
        - 1
        for own in study["components"]
    ]


def against(study, policy, **options):
    """The winner, with its saving on `policy`."""
    best = optimize(FleetModel(study), **options)
    beside = load_study(FleetModel(study), {"current": policy})
    return best, evaluate(beside, best.decision, seed=99).current.saving


def test_independent_components_are_each_solved_exactly():
    study = plant(30, seed=1)
    best = optimize(FleetModel(study))
    assert max(dearer_than_alone(study, best.decision)) < 0.003
    least = sum(best_alone(study, own)[1] for own in study["components"])
    assert best.metrics["cost"].mean == pytest.approx(least, rel=0.001)
    assert best.run.samples == 0 and not best.search.together
    assert "failure" in best.decision.values()

    own = next(own for own in study["components"] if f"{own['name']}.age" in best.near_best)
    ends = cost_alone(study, own, best.near_best[f"{own['name']}.age"]) / best_alone(study, own)[1]
    assert best.by_own_cost and ends == pytest.approx(1.009, abs=0.0012)
    assert any("Within 1% of its own least cost" in t.header for t in best.exhibit().tables)


@pytest.mark.parametrize("exact", [None, pytest.param(False, marks=pytest.mark.slow)])
def test_a_rare_and_dear_failure_beside_a_frequent_one(exact):
    study = days(
        component("strainer", 7, 3, 40, 180, **BY_AGE),
        component("drum", 20_000, 3.5, 8_000, 8e8, **BY_AGE),
    )
    best = optimize(FleetModel(study), exact=exact)
    assert max(dearer_than_alone(study, best.decision)) < 0.005
    assert (best.run.samples > 0) == (exact is False)


@pytest.mark.parametrize(("shape", "corrective"), [(1.2, 1e8), (2.5, 1e8), (1.05, 1e12)])
def test_a_range_grows_until_it_holds_the_best_age(shape, corrective):
    study = days(component("hose", 3_000, shape, 100, corrective, **BY_AGE))
    (own,), best = study["components"], optimize(FleetModel(study))
    ages = 3_000 * np.geomspace(1e-12, 1, 20_000)
    assert best.metrics["cost"].mean < 1.003 * cost_alone(study, own, ages).min()
    assert not best.warnings


def test_a_test_that_is_due_far_more_often_than_the_failure():
    trip = {"name": "trip", "life": {"law": "exponential", "mean": 5e6}, "hidden": True}
    trip |= {"policy": "inspect", "corrective": {"cost": 900}, "inspection": {"cost": 100}}
    best = optimize(FleetModel(days(trip, downtime_cost=4e7)))
    assert best.decision == {"trip.interval": (2 * 100 * 5e6 / 4e7) ** 0.5}


def test_the_last_job_is_left_beyond_the_horizon():
    study = days(component("belt", 1_000, 4, 100, 2_000, **BY_AGE), horizon=1_500)
    best = optimize(model := FleetModel(study))
    costs = [evaluate(model, {"belt.age": age}).metrics["cost"].mean for age in range(250, 760, 6)]
    assert best.metrics["cost"].mean < 1.003 * min(costs)


@pytest.mark.slow
def test_weak_coupling_leaves_each_component_at_its_own_best():
    study = plant(6, seed=3, **CREWED)
    best, saving = against(study, stand_alone(study), samples=32)
    assert max(dearer_than_alone(study, best.decision)) < 0.01
    assert saving.high > -0.001 * best.metrics["cost"].mean


def test_a_dear_set_up_puts_the_rounds_in_step():
    study = plant(6, seed=3, setup_cost=8_000)
    best, saving = against(study, stand_alone(study), samples=32)
    intervals = np.array([v for name, v in best.decision.items() if name.endswith(".interval")])
    assert len(intervals) > 2 and np.gcd.reduce(intervals.astype(int)) > 5
    assert (intervals % 1 == 0).all()
    assert saving.low > 0.05 * best.metrics["cost"].mean


def on_rounds(**keys):
    lives = (130, 170, 210, 300, 380)
    return [component(f"p{n}", n, 3, 150, 2_000, policy="block", **keys) for n in lives]


def test_rounds_go_by_a_service_that_is_fixed():
    service = {"name": "service", "interval": "2 months", "preventive": {"cost": 50}}
    best = optimize(FleetModel(days(*on_rounds(), service, setup_cost=1_500)), samples=256)
    turns = np.array(list(best.decision.values())) / (365 / 6)
    assert turns == pytest.approx(turns.round(), abs=1e-12) and not best.near_best


def test_first_rounds_keep_step_too():
    parts = on_rounds(first=30)
    parts[0]["first"] = [10, 200]
    decision = optimize(FleetModel(days(*parts, setup_cost=1_500)), samples=256).decision
    offset = decision.pop("p130.first") - 30
    assert np.gcd.reduce([int(offset), *map(int, decision.values())]) > 20


def test_work_that_is_free_is_named_and_stays_in_its_range():
    best = optimize(FleetModel(days(component("belt", 1_000, 3, 0, 2_000, **BY_AGE))))
    assert best.decision["belt.age"] > 0.1 and "belt costs nothing here" in " ".join(best.notes)


def test_a_part_with_a_fixed_life_is_replaced_just_before_its_end():
    parts = [component(name, 1, 1, 100, 900, policy="block", life=100) for name in "ab"]
    assert 99.4 < optimize(FleetModel(days(*parts)), samples=64).decision["a.interval"] < 100


@pytest.mark.slow
def test_opportunities_are_taken_in_a_large_plant():
    study = plant(8, setup_cost=8_000, each={**BY_AGE, "opportunity": [0.1, 1]})
    best, saving = against(study, stand_alone(study))
    assert saving.low > 0.05 * best.metrics["cost"].mean


@pytest.mark.slow
def test_a_small_coupled_plant_matches_a_dense_grid():
    rounds = {"policy": "block"}
    parts = (
        component("a", 100, 3, 100, 3_000, **rounds),
        component("b", 260, 2.5, 300, 9e3, **rounds),
    )
    model = FleetModel(days(*parts, setup_cost=2_000))
    grid = itertools.product(range(45, 90, 5), range(45, 200, 5))
    least = min(
        evaluate(model, {"a.interval": a, "b.interval": b}).metrics["cost"].mean for a, b in grid
    )
    assert optimize(model).metrics["cost"].mean < 1.002 * least


@pytest.mark.slow
def test_a_component_that_waits_for_its_spare_is_renewed_earlier():
    """No price says that, since the others do not wait."""
    study = plant(6, seed=3, hours=2, downtime_cost=5_000, ageing="always", each=BY_AGE)
    study["components"].append(own := component("seal", 90, 3, 300, 900, 2, **BY_AGE))
    own["corrective"]["spare"] = "seal"
    study["spares"] = [{"name": "seal", "stock": [0, 2], "lead_time": 5, "holding_cost": 900}]
    best = optimize(FleetModel(study))
    assert best.decision["seal.stock"] == 0
    waiting = own | {"corrective": {"cost": 900, "duration": 5 + 8 / 24}}
    assert best.decision["seal.age"] < 0.7 * best_alone(study, own)[0]
    cost = cost_alone(study, waiting, best.decision["seal.age"])
    assert cost < 1.02 * best_alone(study, waiting)[1]


def test_a_limit_is_met_where_that_costs_least():
    study = plant(12)
    ages = np.geomspace(0.01, 4, 2_000)
    cost = failures = 0
    for own in study["components"]:  # the best policies if each failure cost 20,000 more
        counted = own | {"corrective": {"cost": 1}, "preventive": {"cost": 0}}
        costs, rates = (cost_alone(study, c, ages * own["life"]["scale"]) for c in (own, counted))
        place = (costs + 20_000 * rates).argmin()
        cost, failures = cost + costs[place], failures + rates[place]
    best = optimize(FleetModel(study), at_most={"failure_rate": float(failures)})
    assert best.metrics["failure_rate"].mean <= failures
    assert best.metrics["cost"].mean < 1.006 * cost


def test_compare_and_pareto_take_a_plant_of_any_size():
    model = FleetModel(plant(14))
    both = compare(model, grid_levels=5)
    assert both.winner == "ga" and "each component had its own" in both.notes[0]
    front = pareto(model).front
    assert front[0].decision == both.ga.decision and len(front) > 15
    assert front[-1].metrics["failure_rate"].mean < 0.7 * front[0].metrics["failure_rate"].mean


def test_the_bits_of_a_plant_are_the_same_for_any_jobs():
    model = FleetModel(plant(5, seed=3, setup_cost=3_000, **CREWED))
    assert optimize(model, jobs=1, samples=16) == optimize(model, jobs=2, samples=16)


def test_the_current_policy_stays_unless_it_is_beaten():
    study = days(own := component("belt", 1_000, 3, 100, 2_000, **BY_AGE))
    age = round(best_alone(study, own)[0], 1) + 0.3
    for today, stays in ((age, True), (1.2 * age, False)):
        best = optimize(FleetModel(study), settings={"current": {"belt.age": today}})
        assert (best.decision == {"belt.age": today}) == stays


def test_a_current_policy_that_keeps_the_limit_beats_a_winner_that_misses_it():
    class Needle(optimaint.Model):
        def decisions(self):
            return [optimaint.Decision("x", 0, 1)]

        def metrics(self):
            return [optimaint.Metric("cost"), optimaint.Metric("risk")]

        def simulate(self, policies, streams):
            return {"cost": 1 + policies["x"], "risk": 1.0 * (policies["x"] != 0.71234)}

    best = optimize(Needle(), settings={"current": {"x": 0.71234}}, at_most={"risk": 0.5})
    assert best.decision == {"x": 0.71234}


def test_a_current_policy_outside_the_users_range_does_not_win():
    study = days(component("belt", 1_000, 3, 100, 2_000, age=[400, 900], **BY_AGE))
    best = optimize(FleetModel(study), settings={"current": {"belt.age": 300}})
    assert best.decision == {"belt.age": 400}


def test_a_tie_within_the_noise_is_told():
    class Flat(optimaint.Model):
        def decisions(self):
            return [optimaint.Decision("x", 0, 1)]

        def metrics(self):
            return [optimaint.Metric("cost")]

        def simulate(self, policies, streams):
            noise = streams.generator("noise").random(streams.size)
            return {"cost": 1 + np.sin(1e4 * policies["x"][:, None] * noise) / 10}

    best = optimize(Flat(), settings={"current": {"x": 0.5}}, samples=8_192)
    assert best.decision == {"x": 0.5}
    assert any("cannot tell the current policy" in note for note in best.notes)


def test_formulas_are_taken_unless_replications_are_asked_for():
    model, policy = FleetModel(days(component("belt", 1_000, 3, 100, 2_000))), {"belt.age": 300}
    assert evaluate(model, policy).run.samples == 0
    assert evaluate(model, policy, samples=64).run.samples == 64
    assert evaluate(model, policy, exact=False).run.samples > 0
    assert evaluate(FleetModel(plant(2, **CREWED)), {"c0.age": 9, "c1.age": 9}).run.samples > 0
