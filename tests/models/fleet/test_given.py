"""Whatever the user gave is used, or named as unused."""

import math
from datetime import date, timedelta
from pathlib import Path

import icalendar
import pytest

import optimaint
from optimaint import InputError
from optimaint.models.fleet import FleetModel

TODAY = date(2030, 3, 1)
LIFE = {"law": "weibull", "scale": 900, "shape": 2.5}
BELT = {"name": "belt", "life": LIFE, "corrective": {"cost": 600}, "preventive": {"cost": 100}}
TRIP = {
    "name": "trip",
    "hidden": True,
    "policy": "inspect",
    "interval": 90,
    "life": {"law": "exponential", "mean": 2_000},
    "inspection": {"cost": 5},
    "corrective": {"cost": 70},
}


@pytest.fixture
def registered(tmp_path):
    def load(register, *components, **settings):
        (tmp_path / "register.csv").write_text(register, encoding="utf-8")
        start = {"start.file": str(tmp_path / "register.csv"), "start.today": str(TODAY)}
        own = {"time_unit": "days", "components": components} | settings
        (tmp_path / "s.toml").write_text('model = "fleet"')
        return optimaint.load_study(tmp_path / "s.toml", own | start)

    return load


def ago(days):
    return TODAY - timedelta(days)


def warnings_of(*components, **settings):
    study = optimaint.load_study(FleetModel({"components": components} | settings))
    return " ".join(study.record().warnings)


@pytest.mark.parametrize("heading", ["Count", "Qty", "Number of units"])
def test_a_row_stands_for_as_many_parts_as_it_counts(registered, heading):
    study = registered(f"Age,{heading}\n100,30\n700,0\n500,12\n", BELT, horizon=40)
    result = optimaint.evaluate(study, {"belt.policy": "failure"}, samples=8_192)
    hazard = [
        n * (((age + 40) / 900) ** 2.5 - (age / 900) ** 2.5) for age, n in ((100, 30), (500, 12))
    ]
    assert study.settings["units"] == 42 and "42 parts" in repr(result)
    assert 40 * result.metrics["failure_rate"].mean == pytest.approx(sum(hazard), rel=0.05)


def test_a_count_within_a_unit_must_agree_with_the_study(registered):
    register, fan = "Unit,Component,Age,Qty\nA,belt,5,3\nA,fan,9,1\n", BELT | {"name": "fan"}
    assert len(registered(register, BELT | {"count": 3}, fan).model.settings.start.parts) == 4
    with pytest.raises(InputError, match=r"line 2.*counts 3 of 'belt' in one unit"):
        registered(register, BELT, fan)


@pytest.mark.parametrize("heading", ["Last inspected", "Date of last proof test", "Last done"])
def test_the_next_round_counts_from_the_last(registered, heading):
    rows = "".join(
        f"{unit},{ago(800)},{ago(since)}\n"
        for unit, since in zip("ABC", (10, 120, 85), strict=True)
    )
    study = registered(f"Tag,Installed,{heading}\n{rows}", TRIP)
    advice = optimaint.advise(study)
    plan = [(job["unit"], job["due_in"], job["overdue"]) for job in advice.data["plan"]]
    assert plan == [("B", 0, 30), ("C", 5, 0), ("A", 80, 0)] and not advice.warnings
    risks = [-math.expm1(-unseen / 2_000) for unseen in (120, 90, 90)]
    assert [job["risk"] for job in advice.data["plan"]] == pytest.approx(risks)
    assert "not used here" in " ".join(optimaint.profile(study, samples=32).warnings)


def test_dates_and_ages_that_a_policy_cannot_go_by_are_named(registered):
    study = registered(f"Tag,Age,Last serviced,Colour\nA,300,{ago(20)},red\nB,500,,blue\n", BELT)
    by_age, by_block = (
        optimaint.advise(study, {}, {key: 400}) for key in ("belt.age", "belt.interval")
    )
    assert [job["due_in"] for job in by_block.data["plan"]] == [380, 400]
    assert "when 1 part of 'belt' had the last round" in " ".join(by_block.warnings)
    assert "is not used, since the policy 'age'" in " ".join(by_age.warnings)
    assert "Not used: 'Colour'" in " ".join(by_age.warnings)


def test_a_horizon_under_a_year_is_what_the_figures_are_for():
    service = {"name": "oil", "interval": 100, "first": 50, "preventive": {"cost": 7}}
    model = FleetModel({"horizon": 500, "components": [service]})
    assert "Cost: 35 in 500 hours" in repr(optimaint.evaluate(model))
    (period,) = optimaint.profile(model, samples=32).data["years"]
    assert period["cost"]["mean"] == 35
    longer = optimaint.profile(model, settings={"horizon": 8_760 + 300}, samples=32)
    assert [year["cost"]["mean"] for year in longer.data["years"]] == [7 * 88, 7 * 3]
    assert "ends with the horizon" in repr(longer) and "long run" not in str(longer.assumptions)


@pytest.mark.parametrize(
    ("given", "sentence"), [({"age": 123}, "after 123 hours"), ({"interval": 77}, "every 77 hours")]
)
def test_a_fixed_decision_implies_its_policy(given, sentence):
    best = optimaint.optimize(FleetModel({"components": [BELT | given]}), exact=True)
    assert sentence in best.policy and not best.warnings


def test_a_range_keeps_the_search_to_its_policy():
    best = optimaint.optimize(FleetModel({"components": [BELT | {"age": [100, 150]}]}), exact=True)
    assert best.decision == {"belt.policy": "age", "belt.age": 150}


def test_a_value_that_is_set_goes_before_a_saved_policy():
    best = optimaint.optimize(FleetModel({"components": [BELT]}), exact=True)
    again = optimaint.evaluate(best, settings={"components.belt.age": 99}, exact=True)
    assert "after 99 hours" in again.policy


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"downtime_cost": 40}, "downtime_cost has no effect"),
        ({"resources": [{"name": "crane"}]}, "No task needs 'crane'"),
        ({"spares": [{"name": "kit", "stock": 1}]}, "No task takes 'kit'"),
        ({"time_unit": "huors"}, 'meant to be "hours"?'),
        ({"time_unit": "dyas"}, 'meant to be "days"?'),
        ({"time_unit": "miles"}, None),
        ({"time_unit": "cycles"}, None),
    ],
)
def test_a_setting_with_no_effect_is_named(settings, words):
    found = warnings_of(BELT, **settings)
    assert words in found if words else not found


def test_a_decision_of_another_policy_is_named():
    assert "interval had no effect" in warnings_of(BELT | {"policy": "age", "interval": 9})


@pytest.mark.parametrize(
    ("corrective", "preventive", "asks"),
    [
        ("2.600", "450", True),
        ("12.375", "900", True),
        ("2.600", "0.45", False),
        ("2.6", "450", False),
    ],
)
def test_a_point_that_may_group_thousands_is_asked_about(command, corrective, preventive, asks):
    tasks = f"corrective = {{cost = {corrective}}}\npreventive = {{cost = {preventive}}}"
    study = f'model = "fleet"\n[[components]]\nname = "a"\nlife = 90\nage = 50\n{tasks}'
    Path("s.toml").write_text(study)
    assert ("meant to be" in command("evaluate s.toml")) == asks
    change = f"--set components.a.corrective.cost={corrective}"
    Path("s.toml").write_text(study.replace(corrective, "1", 1))
    assert ("meant to be" in command(f"evaluate s.toml {change}")) == asks


def test_one_doubtful_point_puts_its_like_in_doubt(command):
    tasks = "corrective = {cost = 12.500}\npreventive = {cost = 1.450}"
    study = f'model = "fleet"\n[[components]]\nname = "a"\nlife = 90\nage = 50\n{tasks}'
    Path("s.toml").write_text(study)
    assert command("evaluate s.toml").count("meant to be") == 2


def test_a_failure_that_costs_nothing_is_pointed_out():
    model = FleetModel({"components": [BELT | {"age": 300, "corrective": {"cost": 0}}]})
    for run in (optimaint.evaluate, optimaint.profile):
        assert "costs nothing here" in repr(run(model, samples=32))
        assert "costs nothing" not in repr(run(model, settings={"setup_cost": 1}, samples=32))


def test_downtime_without_a_price_is_pointed_out():
    model = FleetModel({"components": [BELT | {"age": 300, "corrective": {"duration": 9}}]})
    for run in (optimaint.evaluate, optimaint.profile):
        assert "Downtime has no price" in repr(run(model, samples=32))
        assert "no price" not in repr(run(model, settings={"downtime_cost": 1}, samples=32))


def test_calendar_events_belong_to_one_study_and_move_with_a_higher_sequence():
    def event(name, age):
        model = FleetModel({"components": [BELT]})
        plan = optimaint.advise(model, {"today": TODAY}, {"belt.age": age}, settings={"name": name})
        return icalendar.Calendar.from_ical(plan.files["plan.ics"]).walk("VEVENT")[0]

    first, moved, other = event("North", 500), event("North", 300), event("South", 500)
    assert first["UID"] == moved["UID"] != other["UID"]
    assert moved["DTSTART"].dt < first["DTSTART"].dt and moved["SEQUENCE"] > first["SEQUENCE"]
