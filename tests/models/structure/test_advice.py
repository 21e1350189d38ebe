"""From a record of inspections and repairs to this year's work."""

import numpy as np
import pytest
from pytest import approx

from optimaint import InputError, advise, load_study, profile
from optimaint.models.structure.chain import chain_of
from tests.models.structure.test_simulation import PLAIN, SCORED

RECORD = """Part,Year,Action,Finding
1,8,inspection,no crack
2,8,inspection,crack
3,8,inspection,crack
3,9,repair,
2,11,inspection,crack
"""
CODES = {"0": "clear", "1": "crack"}


@pytest.fixture
def advised(tmp_path):
    def advice(text=RECORD, policy=PLAIN, settings=None, **state):
        (path := tmp_path / "record.csv").write_text(text, encoding="utf-8")
        return advise("structure", {"record": path, "year": 12} | state, policy, settings=settings)

    return advice


def chances(advice):
    return {part["part"]: part["failure_probability"] for part in advice.data["parts"]}


def test_each_part_has_the_chance_that_bayes_rule_gives(advised):
    chain = chain_of(load_study("structure").model.settings)

    def failed(years, **findings):
        belief = chain.new
        for year in range(years):
            belief = belief @ chain.moves[year] * findings.get(f"y{year}", 1)
        return belief[-1] / belief.sum()

    pod, found = chain.detection, chances(advised())
    expected = [failed(12, y8=1 - pod), failed(12, y8=pod, y11=pod), failed(2), failed(12)]
    assert [found[name] for name in "1234"] == approx(expected)


def test_the_thresholds_can_be_checked_against_the_table(advised):
    advice = advised()
    assert advice.data["risk"] > PLAIN["visit"]
    for part in advice.data["parts"]:
        above = [action for action in ("repair", "inspect") if part["risk"] > PLAIN[action]]
        assert part["action"] == [*above, "none"][0]
    assert advice.data["repair"] == ["2"] and "3" not in advice.data["inspect"]
    assert advice.headline.startswith("In year 12, repair part 2; inspect parts 4, 5")


def test_a_part_is_worked_on_just_where_its_score_is_above_zero(advised):
    parts = advised(policy=SCORED).data["parts"]
    assert {part["action"] for part in parts} == {"none", "inspect", "repair"}
    for part in parts:
        above = [action for action in ("repair", "inspect") if part[f"{action}_score"] > 0]
        assert part["action"] == [*above, "none"][0]


def test_the_periodic_rule_repairs_last_years_find_and_inspects_the_worst(advised):
    data = advised(policy={"interval": 6, "count": 3}).data
    assert (data["repair"], data["inspect"]) == (["2"], ["4", "5"])


def test_a_find_tells_of_correlated_parts_but_not_of_repaired_ones(advised):
    shared, clear = {"correlation": 0.8}, RECORD.replace(",crack", ",no crack")
    bad, good = (chances(advised(text, settings=shared)) for text in (RECORD, clear))
    assert bad["9"] > 5 * good["9"] and bad["3"] == approx(good["3"])
    assert chances(advised())["9"] == approx(chances(advised(clear))["9"])


@pytest.mark.parametrize(
    ("text", "state"),
    [
        (
            "Jacket B\n\nWeld no.;Inspection date;Result;Remarks\n1;14.06.2018;NAD;calm\n"
            "2;14.06.2018;Crack found;\n3;15.06.2018;cracked;\n3;02.05.2019;Repaired;\n"
            "2;30.08.2021;indication;\n",
            {"start": 2010, "year": 2022},
        ),
        (
            "year,joint,event\n2021,2,crack\n2019,3,replaced\n2018,3,crack\n2018,02,crack\n"
            "2018,1,clear\n",
            {"start": 2010},
        ),
        (RECORD.replace("3,9,repair,", "3,9,repair,crack") + "2,11,inspection,crack\n", {}),
        (
            "a,b,c\n1,8,0\n2,8,1\n3,8,1\n3,9,repair\n2,11,1\n",
            {"part_column": "a", "year_column": "b", "finding_column": "c", "words": CODES},
        ),
    ],
)
def test_other_layouts_of_the_same_record_say_the_same(advised, text, state):
    shared = {"correlation": 0.5}
    usual = chances(advised(settings=shared))
    assert chances(advised(text, settings=shared, **state)) == approx(usual)


def test_parts_keep_their_names(advised):
    text = "Joint,Year,Finding\nK-2,10,crack\nk-2,11,crack\n"
    assert advised(text).data["repair"] == ["K-2"]
    names = [f"K-{number}" for number in range(10)]
    assert sorted(chances(advised(text, names=names))) == names


def test_a_crack_that_is_left_and_a_surprising_finding_are_pointed_out(advised):
    assert "leaves a known crack in 2" in advised(policy=PLAIN | {"repair": 1}).warnings[0]
    coarse = {"detection": {"alpha": 12, "beta": 0.1}}
    assert (
        "chance of only" in advised("Part,Year,Finding\n1,1,crack\n", settings=coarse).warnings[0]
    )


@pytest.mark.parametrize(
    ("row", "more", "message"),
    [
        ("4,9,inspection,", {}, "line 7: this inspection has no finding"),
        ("4,9,inspection,3.5", {}, "'3.5' under 'Finding' is no known finding"),
        ("4,9,inspection,crack?", {}, "no known finding"),
        ("4,9,no repair,", {}, "'no repair' under 'Action' is no known action"),
        ("4,9,no inspection,none", {}, "no known action"),
        ("4,9,crack,no crack", {}, "both that a crack was found"),
        ("all,9,repair,", {}, "may be several parts"),
        ("G-1,9,repair,\nG01,9,repair,", {}, "'G-1' and 'G01' may be one part"),
        ("4,,repair,", {}, "no year or date"),
        ("4,9.5,repair,", {}, "not a whole year"),
        ("11,9,repair,", {}, "there is no part 11"),
        ("4,12,repair,", {}, "not before the year to plan, 12.*year=13"),
        ("4,2019,repair,", {"start": 2010}, "other rows count years of service"),
        ("", {"year": 30}, "past the life"),
        ("", {"year": 2022}, "needs start"),
        ("", {"year": None}, "give the year of service"),
        ("", {"names": list("ABCDEFGHIJ")}, "'1' is not among the names"),
        ("", {"settings": {"detection": {"alpha": 500, "beta": 0.1}}}, "line 3: .* is impossible"),
    ],
)
def test_a_record_that_cannot_be_is_refused(advised, row, more, message):
    with pytest.raises(InputError, match=message):
        advised(RECORD + row, **more)


def test_a_yes_is_a_crack_only_under_a_heading_that_asks_for_one(advised):
    assert advised("Part,Year,Crack found?\n1,11,yes\n2,11,no\n").data["parts"][0]["part"] == "1"
    for heading in ("Result OK?", "Result", "Crack free"):
        with pytest.raises(InputError, match=r"'yes' under .* Nor are 'no' known"):
            advised(f"Part,Year,{heading}\n1,11,yes\n2,11,no\n")


def test_what_was_assumed_of_the_parts_is_said(advised):
    warnings = " ".join(advised("Joint,Year,Action\nK1,9,crack\n,10,repair\n").warnings)
    assert "taken for the part above: 3" in warnings and "names 1 of the 10 parts" in warnings


def test_an_overdue_repair_is_ordered_and_a_year_past_the_limit_is_pointed_out(advised):
    limits = {"limits": {"at_most": {"annual_failure_probability": 1e-4}}}
    advice = advised(policy={"interval": 6, "count": 3}, year=14, settings=limits)
    assert advice.data["repair"] == ["2"] and "limit is 0.0001" in advice.warnings[0]


def test_the_yearly_budget_adds_up():
    years = profile("structure", {"interval": 8, "count": 10}, samples=512).data["years"]
    inspections, repairs, spending = (
        np.array([year[key]["mean"] for year in years])
        for key in ("inspections", "repairs", "spending")
    )
    assert list(np.flatnonzero(inspections)) == [8, 16, 24]
    assert list(np.flatnonzero(repairs)) == [9, 17, 25]
    assert spending == approx(inspections + 20 * repairs)
