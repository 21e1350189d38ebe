"""What was released stays. Additions pass; a removal or a new requirement fails."""

import re

import numpy as np
import pytest

import optimaint
from optimaint import Decision, Effort, Metric, Model, ModelSettings, Settings
from tests import surface


def breaks(released, today):
    removed = {line for line in released - today if not line.endswith("is required")}
    demanded = {line for line in today - released if line.endswith("is required")}
    known = {line for line in demanded if _owner(line) in released}
    return sorted(removed | known)


def _owner(line):
    return re.sub(r"(\(.*| argument .*| --.*|\.\w+ is required)", "", line)


@pytest.mark.slow
def test_the_released_surface_is_whole():
    assert breaks(surface.released(), surface.surface()) == []


@pytest.mark.parametrize(
    ("today", "broken"),
    [
        ({"f", "f(a=)", "f(b=)", "g", "g(c) is required"}, []),
        ({"f"}, ["f(a=)"]),
        ({"f", "f(a=)", "f(b) is required"}, ["f(b) is required"]),
    ],
)
def test_additions_pass_and_removals_fail(today, broken):
    assert breaks({"f", "f(a=)", "f(a) is required"}, today) == broken


class Prices(Settings):
    visit: float = 2.0


class Round(ModelSettings):
    prices: Prices = Prices()
    limits: float = 8.0  # a name that study files also use


class Rounds(Model[Round]):
    """Every documented way to extend `Model`, some through `super`."""

    def decisions(self):
        return [
            Decision("first", 0.5, 9, label="the first visit", unit="days", log=True),
            Decision("second", 0.5, 9),
            Decision("team", 0, 1, integer=True, options=("own", "hired")),
        ]

    def metrics(self):
        return [Metric("cost", "Cost", "a day"), Metric("gap", higher_is_better=True)]

    def simulate(self, policies, streams):
        noise = streams.uniform("a") + streams.sobol("b", 1)[0] - 1
        noise = noise + 0 * streams.generator("c").random(streams.size)
        return {name: value[:, None] + 0.01 * noise for name, value in self.exact(policies).items()}

    def exact(self, policy):
        first, second = policy["first"], policy["second"]
        cost = self.settings.prices.visit * first + self.settings.limits / first
        return {"cost": cost + (second - 5) ** 2 + policy["team"], "gap": second - first}

    def arrange(self, policies):
        policies = super().arrange(policies)
        return policies | {"second": np.maximum(policies["first"], policies["second"])}

    def check(self, policy):
        super().check(policy)
        if policy["second"] < policy["first"]:
            raise optimaint.InputError("second comes after first.")

    def describe(self, choices):
        return f"Visit twice. {super().describe(choices)}"

    def effort(self):
        return Effort(samples=64, block=8, screening=16, front=16, population=16, generations=12)

    def assumptions(self):
        return [*super().assumptions(), "Visits take no time."]

    def caveats(self):
        return [*super().caveats(), "Prices are invented."]

    def figures(self, choices):
        return {"visits": lambda figure: figure.subplots().plot([0, choices["first"]])}

    def _helper(self, *given):
        raise AssertionError("A user's own helper was taken for an ability.")

    starts = tables = warnings = per_year = other_forms = longer_horizon = read_files = _helper


def test_a_model_that_uses_every_documented_extension(tmp_path):
    best = optimaint.optimize(Rounds(), settings={"limits": 18.0})
    assert best.decision["team"] == "own"
    assert best.metrics["cost"].mean == pytest.approx(12, rel=0.02)
    assert best.policy.startswith("Visit twice. Set the first visit to")
    page = optimaint.save(best, tmp_path).read_text("utf-8")
    assert "Visits take no time." in page and "Prices are invented." in page
    assert (tmp_path / "visits.png").exists()

    policy = {"first": 2, "second": 5, "team": "hired"}
    assert optimaint.evaluate(Rounds(), policy, exact=True).metrics["cost"].mean == 9
    with pytest.raises(optimaint.InputError, match="comes after"):
        optimaint.evaluate(Rounds(), policy | {"second": 1})
