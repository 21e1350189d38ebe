"""The kernel against the plain simulator of the rules, history by history, on random studies."""

from functools import cache

import numpy as np
import pytest

from optimaint.base.errors import InputError
from optimaint.models.fleet import FleetModel
from optimaint.models.fleet.settings.weather import pack
from optimaint.protocol import Streams
from tests.reference.fleet import History

CHAIN = [[0.6, 0.3, 0.1, 0], [0.1, 0.5, 0.3, 0.1], [0, 0, 0, 1], [0, 0, 0, 1]]


@cache
def weather():
    """Three years of spells that last for hours or days."""
    rng = np.random.default_rng(0)
    wind, wave = (np.repeat(rng.random(3_000), rng.geometric(1 / 15, 3_000)) for _ in "ab")
    return {"hourly_wind": pack(20 * wind[:26_280]), "hourly_wave": pack(3 * wave[:26_280])}


class RandomStudy:
    """Times are in hours, and are stretched at sea, so that a history sees a new year."""

    def __init__(self, seed):
        self.rng, self.at_sea = np.random.default_rng(seed), seed % 4 == 0
        self.life = 900 if self.at_sea else 100

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def about(self, value):
        return value * self.rng.uniform(0.5, 1.5)

    def law(self, mean):
        return self.pick(
            {"law": "weibull", "scale": self.about(mean), "shape": self.about(2)},
            {"law": "exponential", "mean": self.about(mean)},
            {"law": "lognormal", "median": self.about(mean), "sigma": 0.6},
            {"law": "gamma", "scale": self.about(mean / 3), "shape": 3},
            {"law": "gompertz", "shape": 0.2, "rate": self.about(2 / mean)},
        )

    def time(self, mean):
        return self.pick(0, self.about(mean), self.law(mean))

    def resource(self, name):
        resource = {"name": name, "count": self.pick(1, 2, 3), "capacity": self.pick(2, 2.5)}
        resource |= {"rate": self.about(1)} | self.pick({}, {"shift": [7, 19]}, {"shift": [15, 9]})
        if self.at_sea:
            resource |= self.pick({}, {"max_wave": 2}, {"max_wave": 2.5, "max_wind": 15})
        if len(resource) > 4:
            resource["travel"] = self.pick(0, 1.25)
        charter = {"mobilisation": self.time(20), "cost": 30, "length": self.about(40)}
        return resource | self.pick({}, {}, {"charter": charter | {"call_at": self.pick(1, 2)}})

    def task(self, supplies):
        task = {"cost": self.about(10), "duration": self.time(6)}
        task["stops"] = self.pick("throughout", "while worked", "never")
        task["unbroken"] = self.pick(False, False, True)
        task["needs"] = {name: self.pick(0.5, 1, 2) for name in supplies if self.pick(0, 1)}
        return task | ({"spare": self.pick(None, "kit", "seal")} if supplies else {})

    def component(self, name, supplies):
        life, count = self.life, self.pick(1, 1, 2, 3)
        component = self.pick(
            {"life": self.about(life)},
            {"life": self.law(life)},
            {"life": self.law(life)},
            {"life": self.law(life), "delay": self.law(life / 3)},
            {"wear": {"shape": self.about(6 / life), "scale": 2, "limit": 12}},
            {"states": {"period": self.about(life / 5), "transitions": CHAIN}},
            {},
        )
        policy = self.pick("age", "age", "block", "inspect", "failure" if component else "block")
        if component:
            kept = self.pick(0, 0.5, 1) if isinstance(component.get("life"), dict) else 0
            component["corrective"] = self.task(supplies) | {"age_kept": kept * (policy == "age")}
            component["hidden"] = self.pick(False, False, True)
        component["preventive"] = self.task(supplies)
        component["inspection"] = self.task(supplies) | {"detection": self.pick(1, 0.7)}
        if policy == "age":
            component |= {"age": self.about(life), "opportunity": self.pick(None, self.about(0.5))}
        elif policy != "failure":
            interval = self.pick(1, 2) if "states" in component else self.about(life / 3)
            component |= {"interval": interval, "first": self.pick(None, self.about(10))}
        if policy == "inspect" and component.keys() & {"wear", "states"}:
            component["threshold"] = self.pick(2, 3)
        needed = self.pick(*range(1, count + 1))
        return component | {"name": name, "count": count, "needed": needed, "policy": policy}

    def values(self):
        supplies = self.pick([], ["crew"], ["crew", "boat"])
        spare = {"stock": self.pick(0, 1, 3), "holding_cost": 0.1}
        values = {
            "horizon": self.about(12 * self.life),
            "units": self.pick(1, 2, 3),
            "ageing": self.pick("running", "always"),
            "setup_cost": 7,
            "discount_rate": self.pick(0, 0.5),
            "downtime_cost": self.pick(2, list(range(12))),
            "resources": [self.resource(name) for name in supplies],
            "spares": [spare | {"name": n, "lead_time": self.time(30)} for n in ("kit", "seal")],
            "components": [self.component(name, supplies) for name in "abc"[: self.pick(1, 2, 3)]],
        }
        if self.at_sea:
            output = {"price": 5, "power_curve": [[3, 0], [12, 900], [18, 900]]}
            values |= {"weather": weather(), "output": output, "discount_rate": 0}
        return values

    def model(self):
        while True:
            try:
                model = FleetModel(self.values())
                return model, model.named(model.row({})[None])
            except InputError:  # such as a job that no window can hold
                continue


class SuddenStudy(RandomStudy):
    """Most of its failures are charged by their hazard. Some are long runs, or start from today."""

    def component(self, name, supplies):
        while "corrective" not in (component := super().component(name, supplies)):
            pass
        life = self.pick(self.law(2 * self.life), {"law": "exponential", "mean": 2 * self.life})
        unused = dict.fromkeys(("delay", "wear", "states", "threshold"))
        return component | unused | {"life": life, "hidden": self.pick(False, True)}

    def values(self):
        values = super().values()
        if not self.at_sea:
            values |= self.pick({}, {"horizon": None}, {"horizon": 2 * self.life})
        if self.pick(False, True):
            values["start"] = {"rows": f"1,a,{self.life / 2}"}
        return values | {"discount_rate": self.pick(0, 0.99)}


@pytest.mark.parametrize("seed", range(80))
def test_the_kernel_follows_the_rules(seed):
    model, policies = RandomStudy(seed).model()
    model.simulator.smooths, streams = False, Streams(1, (seed,))
    expected = History(model.settings, model.resolved({}), streams).run()
    found = {name: values.item() for name, values in model.simulate(policies, streams).items()}
    shared = ("cost", "availability", "energy_availability", "planned_done")
    for name, value in found.items():
        if name.startswith(shared) or name.endswith((".failures", ".charters", ".hired", ".taken")):
            assert value == pytest.approx(expected[name], rel=1e-6, abs=1e-10), name

    def total(belongs):
        return sum(value for name, value in found.items() if belongs(name))

    down = pytest.approx(1 - found["availability"], abs=1e-9)
    assert total(lambda name: name.startswith("down_")) == down
    assert total(lambda name: name.endswith(".downtime")) == down
    shares = (".cost", ".hire_cost", ".holding_cost")
    assert total(lambda name: name.endswith(shares)) == pytest.approx(found["cost"])


def noise_left(model, policies, size, blocks):
    """By metric and block: what charging failures by their hazard adds to counting them."""
    counting = FleetModel(model.settings)
    counting.simulator.smooths = False
    streams = [Streams(size, (block,)) for block in range(blocks)]
    pairs = [(model.simulate(policies, s), counting.simulate(policies, s)) for s in streams]
    return {name: np.ravel([a[name] - b[name] for a, b in pairs]) for name in pairs[0][0]}, pairs


@pytest.mark.parametrize(
    ("seed", "size"),
    [(seed, 8) for seed in range(12)]
    + [pytest.param(seed, 64, marks=pytest.mark.slow) for seed in range(12, 48)],
)
def test_charging_the_hazard_adds_nothing_on_average(seed, size):
    model, policies = SuddenStudy(seed).model()
    added, pairs = noise_left(model, policies, size, blocks=32)
    for name, values in added.items():
        rounding = 1e-9 * (1 + abs(pairs[0][1][name].item()))
        assert abs(values.mean()) <= 5 * values.std() / 32**0.5 + rounding, name
    found = {name: values.item() for name, values in pairs[0][0].items()}
    down = sum(value for name, value in found.items() if name.startswith("down_"))
    assert down == pytest.approx(1 - found["availability"], abs=1e-9)
    causes = sum(value for name, value in found.items() if name.startswith("cost_"))
    assert causes == pytest.approx(found["cost"])
