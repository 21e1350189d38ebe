import pickle
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from optimaint.results.measures import Measure
from optimaint.results.records import Estimate, Range, Sweep, SweepPoint


def table(result, title):
    (found,) = (t for t in result.exhibit().tables if t.title.startswith(title))
    return [list(found.header), *found.cells()]


def test_money_and_rates_are_by_the_year_and_the_method_comes_last(plant):
    lines = repr(plant().point()).splitlines()
    assert lines[1:5] == [
        "Cost: £1.24m a year (95%: £1.23m to £1.26m; today £1.50m).",
        "Saving against the current policy: £257,000 a year (95%: £254,000 to £260,000; "
        "17% of today's cost).",
        "Availability: 98.00% (95%: 97.98% to 98.02%; today 97.00%).",
        "Failures: 12.0 a year (95%: 11.9 to 12.1; today 20.0).",
    ]
    assert "inputs were taken as exact" in lines[6] and lines[7].startswith("Main risk: ")
    assert lines[-1] == "From 1,024 replications (seed 0)."


@pytest.mark.parametrize(
    ("currency", "cost"), [("", "1.24 million"), ("DKK", "1.24 million DKK"), ("US$", "US$1.24m")]
)
def test_any_currency_or_none_and_a_rate_is_never_money(plant, currency, cost):
    text = repr(plant(currency=currency).point())
    assert f"Cost: {cost} a year" in text and "Failures: 12.0 a year" in text


def test_the_range_of_the_inputs_leads_and_sets_the_rounding(plant):
    works = plant()
    text = repr(works.doubted(works.point()))
    assert "Cost: £1.24m a year (95% range: £990,000 to £1.62m)." in text
    assert "£260,000 a year (95% range: £100,000 to £420,000; 17%" in text
    assert "over 99% likely" in text and "taken as exact" not in text
    assert "The budget is uncertain, the decision is not" in text and "most £4,900 a year" in text
    assert "pump scale (62%) and price (30%)." in text
    assert "decision is open to doubt" in repr(works.doubted(works.point(), regret=90_000))


def test_a_range_that_is_narrower_than_the_noise_does_not_hide_it(plant):
    works = plant()
    point = works.doubted(works.point())
    cost, rate = (point.metrics[name].mean for name in ("cost", "failure_rate"))
    narrow = {"cost": Range(cost, cost, cost), "metrics": {"failure_rate": Range(rate, rate, rate)}}
    text = repr(replace(point, uncertainty=replace(point.uncertainty, **narrow)))
    assert "£1.24m a year (noise ±£12,000)" in text and "12.0 a year (95%: 11.9 to 12.1" in text


def test_the_main_risk_is_the_gravest_that_holds(plant):
    def risk(point):
        return next(line for line in point.exhibit().lines if line.startswith("Main risk"))

    works = plant()
    unsure = works.doubted(works.point(), saving=(20_000, -61_000, 99_000), probability=0.7)
    assert "30% likely that this policy costs more than today's, by up to £61,000" in risk(unsure)
    assert "No clear saving" in repr(unsure)
    assert "Availability: 96.00%, against 97.00% today" in risk(works.point(available=0.96))
    assert "less reliable" not in risk(works.point(failures=25))
    assert "may be £1.62m a year" in risk(works.doubted(works.point()))
    assert "75% of the cost is in 'Loss'" in risk(works.point())


def test_a_dearer_policy_shows_its_extra_cost(plant):
    works = plant()
    dearer = works.point(yearly=1_600_000)
    assert "Extra cost against the current policy: £100,000 a year" in repr(dearer)
    text = repr(works.doubted(dearer, saving=(-100_000, -150_000, -40_000), probability=0))
    assert "£100,000 a year (95% range: £40,000 to £150,000" in text and "under 1% likely" in text


def test_only_the_decisions_that_change_are_listed(plant):
    point = plant().point()
    point = replace(point, decision=point.decision | {"motor.age": 20_000})
    assert table(point, "What changes")[1:] == [
        ["Replace the pump at", "20,000 hours (27 months)", "11,512 hours (16 months)"]
    ]


def test_metrics_make_the_tables_that_they_name(plant):
    point = plant().point()
    assert table(point, "By component") == [
        ["", "Cost a year", "Failures a year"],
        ["pump", "£414,000 (£410,000 to £418,000)", "4.00 (3.96 to 4.04)"],
        ["motor", "£829,000 (£820,000 to £837,000)", "8.00 (7.92 to 8.08)"],
    ]
    assert [(row[0], row[-1]) for row in table(point, "Cost by cause")[1:]] == [
        ("Work", "25%"),
        ("Loss", "75%"),
    ]


def test_a_front_opens_with_its_cheapest_policy_and_prices_each_step(plant):
    works = plant()
    found = [(1e6, 0.9, 30), (1.09e6, 0.91, 29), (1.1e6, 0.95, 20), (1.5e6, 0.97, 18)]
    points = [works.point(*figures, age=900 - place) for place, figures in enumerate(found)]
    front = works.front(*points, knee=2)
    assert repr(front).startswith(points[0].policy) and front.recommendation is points[2]
    assert "1 policy, with 1 replication in all" in repr(front)
    prices = table(front, "The price of each step")
    assert [row[2:4] for row in prices] == [  # the second policy is a worse buy than the third
        ["Above the cheapest", "Price of 1 point more"],
        ["", ""],
        ["£100,000 (10%)", "£20,000 a year"],
        ["£500,000 (50%)", "£200,000 a year"],
    ]
    assert table(front, "The policy at each step")[1][1:] == [
        "900 hours (38 days)",
        "898 hours (37 days)",
        "897 hours (37 days)",
    ]
    prices = table(works.front(*points, against="failure_rate"), "The price of each step")
    assert [row[3] for row in prices] == ["Price of avoiding one", "", "£10,000", "£200,000"]


def test_a_sweep_of_many_decisions_shows_those_that_move(plant):
    works = plant("abcdef")
    first = works.point(age=100)
    second = replace(works.point(2e6), decision=first.decision | {"c.age": 200})
    points = [SweepPoint(1, first, None), SweepPoint(5, second, second.metrics["cost_work"])]
    sweep = Sweep(key="price", kept=first.decision, points=points, **works.context)
    assert "from £1.24m to £2.00m a year" in repr(sweep) and "at 5: £500,000 a year" in repr(sweep)
    moved = [["", "1", "5"], ["Replace the c at", "100 hours", "200 hours"]]
    assert table(sweep, "The best policy") == moved


def test_a_front_has_a_band_and_its_data_keep_the_units_of_the_json(plant):
    works = plant()
    points = [works.doubted(works.point(*p)) for p in ((8760, 0.9), (17_520, 0.95))]
    points = [replace(point, current=None) for point in points]
    axes = works.front(*points).plot(Figure().add_subplot())
    assert axes.lines[0].get_xydata().tolist() == [[0.9, 1], [0.95, 2]]
    (band,) = (c for c in axes.collections if "range" in c.get_label())
    assert set(band.get_paths()[0].vertices[:, 1]) == {0.8, 1.3, 1.6, 2.6}
    assert "£10,000" in [label.get_text() for label in axes.get_yticklabels()]


@given(st.floats(1e-4, 9e5), st.floats(1e-6, 3), st.sampled_from([1, -1]))
def test_rounding_hides_neither_the_sign_nor_the_width(size, share, sign):
    figure, plain = (
        Range(sign * size, sign * size - share * size, sign * size + share * size),
        Measure("", ""),
    )
    shown = float(plain.mean(figure).replace(",", ""))
    assert shown * sign > 0 and abs(shown - figure.mean) <= max(1.01 * share, 5.1e-4) * size
    assert len(set(plain.span(figure).split(" to "))) == 2 or plain.span(figure).startswith("±")


def test_a_share_near_one_keeps_the_digits_that_matter():
    share = Measure("", "", 100, percent=True)
    exact = [share.mean(Estimate(x, 0, x, x)) for x in (0.999974, 0.8494, 1, 0)]
    assert exact == ["99.9974%", "84.9%", "100%", "0%"]


def test_a_result_shows_itself_in_a_program_that_only_unpickled_it(plant):
    program = "import pickle, sys; print(ascii(pickle.load(sys.stdin.buffer).rows()))"
    point = plant().point()
    run = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps(point), capture_output=True
    )
    assert run.stdout.decode().strip() == ascii(point.rows())
