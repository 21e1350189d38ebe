"""The sentence is the policy: round values, their price, and the room around them."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize

import optimaint
from optimaint.models.fleet import FleetModel
from optimaint.search.winner.rounding import RoundEncoding


def belt(scale=500.0, top=(), **keys):
    life = {"law": "weibull", "scale": scale, "shape": 2.5}
    part = {"name": "belt", "life": life, "policy": "age"}
    tasks = {"corrective": {"cost": 50}, "preventive": {"cost": 10}}
    return FleetModel({"time_unit": "days", "components": [part | tasks | keys]} | dict(top))


def cost_at(age, scale=500.0):
    lasts = lambda t: np.exp(-((t / scale) ** 2.5))  # noqa: E731
    return (50 - 40 * lasts(age)) / integrate.quad(lasts, 0, age)[0]


@pytest.mark.parametrize(("exact", "tolerance"), [(True, 0.01), (False, 0.03)])
def test_near_best_is_where_the_cost_is_within_one_percent(exact, tolerance):
    least = optimize.minimize_scalar(cost_at, bounds=(100, 500))
    ends = [
        optimize.brentq(lambda t: cost_at(t) - 1.01 * least.fun, least.x, far) for far in (50, 900)
    ]
    best = optimaint.optimize(belt(), exact=exact)
    age, curve = best.decision["belt.age"], best.curves["belt.age"]
    assert age % 1 == 0 and f"after {age:.0f} days" in best.policy
    assert best.metrics == optimaint.evaluate(belt(), best.decision, exact=exact).metrics
    assert best.near_best == {"belt.age": pytest.approx(ends, rel=tolerance)}
    true = [cost_at(value) / least.fun - 1 for value in curve.values]
    assert curve.extra == pytest.approx(true, abs=0.004)

    idle = cost_at(1e4)
    assert best.current is None and best.run_to_failure.decision == {"belt.policy": "failure"}
    assert best.run_to_failure.saving.mean == pytest.approx(idle - cost_at(age), rel=0.01)
    assert "Saving against running to failure" in repr(best)
    assert best.rows()[0]["belt.age_unit"] == "days" and best.rows()[0]["cost_unit"] == "per day"


@pytest.mark.parametrize(
    ("unit", "scale", "said"),
    [
        ("days", 2.9, r"1\.\d+ days|\d+ hours"),  # a whole day would be far too dear
        ("years", 0.2, r"36 days"),
        ("weeks", 9, r"31 days"),
        ("km", 1.234e6, r"608,000 km"),
        ("hours", 13_000, r"6,410 hours"),
    ],
)
def test_any_scale_gets_values_that_can_be_said(unit, scale, said):
    best = optimaint.optimize(belt(scale, {"time_unit": unit}), exact=True)
    assert re.search(f"after ({said})", best.policy)
    assert best.metrics["cost"].mean <= 1.005 * cost_at(0.49305 * scale, scale)


@pytest.mark.parametrize("exact", [True, False])
def test_rounding_and_the_near_best_range_keep_a_limit(exact):
    most = 0.00031
    best = optimaint.optimize(belt(), at_most={"failure_rate": most}, exact=exact)
    age, (_, high) = best.decision["belt.age"], best.near_best["belt.age"]
    rates = [
        optimaint.evaluate(belt(), {"belt.age": t}, exact=True).metrics["failure_rate"].mean
        for t in (age, 0.98 * high, age + 4)
    ]
    assert age % 1 == 0 and max(rates[:2]) <= most < rates[2]


def test_rounding_does_not_step_over_a_cliff():
    best = optimaint.optimize(belt(life=199.7, age=[100, 199.6], top={"horizon": 1e6}), samples=64)
    assert best.decision["belt.age"] == 199


@given(st.floats(1e-3, 1e7), st.sampled_from(["hours", "days", "weeks", "months", "years", "km"]))
def test_the_sentence_has_every_digit_of_a_round_value(scale, unit):
    model = belt(scale, {"time_unit": unit})
    (row,) = RoundEncoding(model).decode(np.full((1, 1), 0.5))
    choices = model.choices(row)
    said = re.search(r"after ([\d,.e+-]+ \w+)", model.describe(choices))[1].replace(",", "")
    assert model.row({"belt.age": said})[1] == pytest.approx(choices["belt.age"], rel=1e-9)


def shifts():
    work = {"needs": {"fitter": 1}}
    return belt(
        top={"units": 6, "downtime_cost": 40, "resources": [{"name": "fitter", "shift": [6, 14]}]},
        corrective={"cost": 50, "duration": "7 hours"} | work,
        preventive={"cost": 10, "duration": "3 hours"} | work,
    )


def test_the_hour_of_the_day_is_worth_next_to_nothing():
    ages = 240 + np.arange(6) / 6
    costs = [
        optimaint.evaluate(shifts(), {"belt.age": t}, samples=512).metrics["cost"].mean
        for t in ages
    ]
    assert np.ptp(costs) < 0.006 * np.mean(costs)


@pytest.mark.slow
def test_a_front_starts_at_the_optimum():
    best, front = (run(shifts(), samples=256) for run in (optimaint.optimize, optimaint.pareto))
    assert (front.front[0].decision, front.front[0].metrics) == (best.decision, best.metrics)
    assert all(point.decision["belt.age"] % 1 == 0 for point in front.front)


STUDY = """model = "fleet"
{top}
[[components]]
name = "main belt"
life = {{law = "weibull", scale = 500, shape = 2.5}}
corrective = {{cost = 50, duration = 20, needs = {{crew = 1}}}}
preventive = {{cost = 10}}
{keys}
[[resources]]
name = "crew"
count = {crew}
"""


@pytest.mark.parametrize(
    ("study", "keys"),
    [
        ("s.toml", {"keys": "age = [50, 120]"}),
        ("s.toml", {"keys": "age = 99", "top": "units = 60\ndowntime_cost = 90", "crew": [1, 2]}),
        ("s.toml", {"top": "horizon = 100"}),
        ("hydro --set policy=constant bounds.y1=[0.5,0.9]", {}),
        ("blade --set bounds.T_r=[20,40]", {}),
        ("shm --set campaigns=[1,1] bounds.t1=[2,4]", {}),
    ],
)
@pytest.mark.slow
def test_every_option_that_a_message_suggests_runs(command, study, keys):
    Path("s.toml").write_text(STUDY.format(**{"top": "", "keys": "", "crew": 1} | keys))
    line = f"optimize {study} --samples 128 --json"
    first = command(line)
    pair = r"(?:'[^']+'|[\w.]+=[\w.]*\w)"
    hints = re.findall(rf"--set(?: {pair})+", " ".join(first["warnings"] + first["notes"]))
    assert hints
    for hint in hints:
        again = command(line, *shlex.split(hint))
        assert again["study"]["settings"] != first["study"]["settings"]
