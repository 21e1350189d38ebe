"""Exact answers for units of several parts."""

import math

import numpy as np
import pytest

import optimaint
from optimaint.base.errors import NoFormulaError
from optimaint.models.fleet import FleetModel

WEARING = {"law": "weibull", "scale": 1_000, "shape": 2.5}
PUMP = {
    "life": WEARING,
    "policy": "age",
    "age": 500,
    "corrective": {
        "cost": 5_000,
        "duration": {"law": "lognormal", "median": 20.0855, "sigma": 0.5},
    },
    "preventive": {"cost": 1_000, "duration": {"law": "weibull", "scale": 8, "shape": 3}},
}
TRIP = {
    "life": {"law": "exponential", "mean": 1},
    "hidden": True,
    "policy": "inspect",
    "interval": 1e-3,
    "inspection": {"cost": 1},
    "corrective": {"cost": 5},
}
SERVICE = {"policy": "block", "interval": 10, "preventive": {"cost": 1}}


def plant(*parts, **settings):
    named = [{"name": f"c{place}"} | part for place, part in enumerate(parts)]
    return FleetModel({"components": named} | settings)


def exact(model):
    return model.exact(model.complete({}))


def down(model):
    found = exact(model)
    return found.get("down_work", 0) + found.get("down_undetected", 0)


def test_a_feed_and_a_redundant_pair_have_their_published_cost():
    pair = PUMP | {"count": 2, "needed": 1, "age": 497}
    found = exact(plant(PUMP | {"age": 590}, pair, ageing="always", downtime_cost=500))
    assert found["cost"] == pytest.approx(20.115, abs=1e-3)
    assert found["availability"] == pytest.approx(0.98028, abs=1e-5)


@pytest.mark.parametrize(
    ("ageing", "expected"),
    [("always", (3e-8 + 1e-12) / 1.0001**3), ("running", 3e-8 / (1 + 3e-4 + 3e-8))],
)
def test_two_out_of_three_follow_their_markov_chain(ageing, expected):
    part = {"life": TRIP["life"], "corrective": {"duration": 1e-4}, "count": 3, "needed": 2}
    assert down(plant(part, ageing=ageing)) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("count", "needed", "factor"), [(2, 1, 1 / 3), (3, 1, 1 / 4), (3, 2, 1), (2, 2, 1)]
)
def test_parts_that_are_tested_together_are_dependent(count, needed, factor):
    bank = TRIP | {"count": count, "needed": needed, "interval": 1e-5}
    expected = factor * 1e-5 ** (count - needed + 1)
    assert down(plant(bank, ageing="always")) == pytest.approx(expected, rel=1e-4, abs=0)


@pytest.mark.parametrize("shape", [0.6, 3])
def test_a_pair_that_is_made_new_together_is_down_by_its_law(shape):
    life = {"law": "weibull", "scale": 1e-5 ** (-1 / shape), "shape": shape}
    pair = TRIP | SERVICE | {"life": life, "interval": 1, "count": 2, "needed": 1}
    assert down(plant(pair)) == pytest.approx(1e-10 / (2 * shape + 1), rel=3e-4, abs=0)


def test_a_test_that_stops_a_sound_part_counts_as_work():
    bank = TRIP | {"count": 2, "needed": 1, "inspection": {"duration": 1e-4}}
    found = exact(plant(bank))
    assert found["down_undetected"] == pytest.approx(0.9e-3**2 * (0.9 / 3 + 0.1), rel=2e-3)


def test_a_quick_repair_counts_beside_a_long_interval():
    bank = TRIP | {"count": 2, "needed": 1, "corrective": {"duration": 1e-7}}
    assert exact(plant(bank))["down_work"] == pytest.approx(1e-6 * 1e-4, rel=2e-3, abs=0)


@pytest.mark.parametrize(
    ("other", "visits"),
    [
        ({"interval": 10}, 1 / 10),
        ({"interval": 15}, 4 / 30),
        ({"interval": 10, "first": 5}, 2 / 10),
        ({"interval": 10 * math.pi}, (1 + 1 / math.pi) / 10),
    ],
)
def test_rounds_that_fall_together_share_a_set_up(other, visits):
    found = exact(plant(SERVICE | {"count": 3}, SERVICE | other, setup_cost=1))
    assert found["cost_setup"] == pytest.approx(visits)


def test_a_change_of_one_decision_is_not_answered_from_memory():
    study = plant(PUMP, PUMP, downtime_cost=9)
    policy = study.complete({})
    before, after = study.exact(policy), study.exact(policy | {"c1.age": 300.0})
    assert after == exact(plant(PUMP, PUMP | {"age": 300}, downtime_cost=9))
    assert study.exact(policy) == before != after


KEPT = {"corrective": {"age_kept": 1}}
FITTED = {"corrective": {"duration": 1, "needs": {"fitter": 1}}, "count": 2}


@pytest.mark.parametrize(
    ("parts", "settings", "reason"),
    [
        ([PUMP | FITTED], {"resources": [{"name": "fitter"}]}, "may wait for 'fitter'"),
        ([PUMP, PUMP | {"count": 2, "needed": 1}], {}, "work on the redundant 'c1'"),
        ([PUMP, TRIP], {}, "hidden failure"),
        ([PUMP, SERVICE | {"life": WEARING, "corrective": {}}], {}, "rounds of 'c1' go on"),
        ([PUMP | KEPT | {"count": 2}], {}, "keep step"),
        ([PUMP, PUMP], {"discount_rate": 0.1}, "counts from new"),
        ([TRIP, TRIP | {"interval": 1.999e-3}], {"ageing": "always"}, "too long to repeat"),
    ],
)
def test_parts_that_bear_on_each_other_in_other_ways_are_refused(parts, settings, reason):
    study = plant(*parts, **settings)
    with pytest.raises(NoFormulaError, match=reason):
        exact(study)


class Dice:
    """Draws the pieces of a study whose parts fail in about a year."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def span(self, size):
        size *= self.rng.uniform(0.5, 2)
        return self.one_of(
            {"law": "weibull", "scale": size, "shape": self.one_of(0.8, 2, 4)},
            {"law": "exponential", "mean": size},
            {"law": "lognormal", "median": size, "sigma": 0.6},
            {"law": "gamma", "shape": 3, "scale": size / 3},
        )

    def task(self, cost, size):
        duration = size and self.one_of(0, size * self.rng.uniform(0.5, 2), self.span(size))
        return {"cost": cost, "duration": duration, "needs": {"crew": self.one_of(1, 2)}}

    def component(self, policies):
        one_of, count, slow = self.one_of, self.one_of(1, 1, 2, 3), self.one_of(0, 1, 1)
        part = {"policy": one_of(*policies), "count": count, "needed": one_of(*range(1, count + 1))}
        part["preventive"] = self.task(10, slow * 8)
        if part["policy"] == "age":
            part["age"] = one_of(200, self.rng.uniform(200, 500))
        elif part["policy"] != "failure":
            part["interval"] = one_of(60, 90, 120, self.rng.uniform(50, 200))
            part["first"] = one_of(None, None, 0, 30)
            part["inspection"] = {"cost": 2, "duration": slow * one_of(0, 2)}
            part["inspection"]["detection"] = one_of(1, 0.6)
        if part["policy"] == "block" and one_of(True, False, False):
            return part
        part |= {"life": self.span(365), "corrective": self.task(50, slow * 25)}
        if part["policy"] == "age" and one_of(True, False, False, False):
            part["corrective"]["age_kept"] = 1
            return part
        hidden = part["policy"] != "failure" and one_of(True, False)
        return part | {"hidden": hidden, "delay": one_of(None, None, 40.0, self.span(70))}

    def plant(self, **settings):
        one_of = self.one_of
        policies = one_of(["failure", "age"], ["block", "inspect"], ["age", "block", "inspect"])
        parts = [self.component(policies) for _ in range(one_of(1, 2, 3))]
        if settings or one_of(True, False):
            for task in (
                task for part in parts for task in part.values() if isinstance(task, dict)
            ):
                task.pop("needs", None)
        else:
            settings["resources"] = [{"name": "crew", "count": 40, "rate": 0.01}]
        settings |= {"ageing": one_of("running", "always"), "units": one_of(1, 2)}
        return plant(
            *parts, time_unit="days", downtime_cost=0.5, setup_cost=one_of(0, 20), **settings
        )


def solvable(seed, **settings):
    dice = Dice(seed)
    while True:
        try:
            exact(study := dice.plant(**settings))
        except NoFormulaError as error:
            assert "settle" not in str(error) and "lay over" not in str(error)
        else:
            return study


def disagreements(study, samples):
    """The split of outages that overlap may be off by a share of them."""
    found = exact(study)
    simulated = optimaint.evaluate(study, samples=samples, jobs=1, exact=False).metrics
    lost = 1 - found["availability"]
    overlap = (study.settings.largest_unit > 1) * lost * min(1, 2 * lost + 0.05)
    for name, value in found.items():
        margin = 4.5 * simulated[name].stderr + 5e-4 * abs(value) + 1e-5
        if name.startswith("down_") or name.endswith(".downtime"):
            margin += overlap
        elif name.endswith(".cost"):
            margin += overlap * study.settings.units * study.settings.downtime_cost
        if abs(simulated[name].mean - value) > margin:
            yield name, value, simulated[name].mean, simulated[name].stderr


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 80))]
)
def test_a_random_plant_agrees_with_the_simulator(seed):
    assert not list(disagreements(solvable(seed), 512))
