"""Reading a study, and refusing a bad one by component and key."""

import numpy as np
import pytest

import optimaint
from optimaint.base.errors import InputError
from optimaint.models.fleet import FleetModel
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.weather import pack, unpack

LIFE = {"law": "weibull", "scale": "2 years", "shape": 2}
STATES = {"period": "6 months", "transitions": [[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]]}
ROUGH = {"hourly_wave": pack(np.arange(8_760) % 31 // 30 * 3)}  # calm for 30 hours at a time


def study(pump=(), **top):
    pump = {"name": "pump", "life": LIFE, "corrective": {"cost": 9}} | dict(pump)
    return {"components": [pump], "resources": [{"name": "crew", "count": [1, 2]}]} | top


def boat(**keys):
    return {"resources": [{"name": "crew"} | keys], "weather": ROUGH}


def test_texts_are_converted_and_the_dump_parses_back():
    pump = {"age": ["1 week", "1 year"], "delay": "36 h", "preventive": {}}
    settings = FleetSettings.parse(study(pump, time_unit="Day", horizon="6 months"))
    (pump,) = settings.components
    assert (settings.horizon, pump.life.scale, pump.age, pump.delay) == (182.5, 730, (7, 365), 1.5)
    assert FleetSettings.parse(settings.model_dump(mode="json", exclude_none=True)) == settings


def test_an_interval_of_states_counts_periods():
    pump = {"life": None, "states": STATES, "interval": ["1 year", 6]}
    assert FleetSettings.parse(study(pump)).components[0].interval == (2, 6)


def test_a_number_is_reached_by_its_dotted_key():
    changed = optimaint.load_study(FleetModel(study()), {"components.pump.life.scale": "1 day"})
    assert changed.model.settings.components[0].life.scale == 24


@pytest.mark.parametrize("years", [1, 3])
def test_a_record_is_kept_to_the_centimetre(years):
    hourly = np.random.default_rng(0).gamma(2, 4, (years, 8_760)).round(2)
    assert np.array_equal(unpack(pack(hourly)), hourly)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (study({"corrective": {"needs": {"crow": 1}}}), r"pump.corrective.needs: .*mean 'crew'"),
        (study({"corrective": {"spare": "kit"}}), r"pump.corrective.spare: unknown spare 'kit'"),
        (study({"corrective": {"needs": {"crew": 3}}}), r"pump.corrective.needs: .* at most 2"),
        (study({"count": 2, "needed": 3}), r"pump.needed: 3 is above its count"),
        (study({"policy": "age"}), r"pump.policy: 'age' has no preventive"),
        (study({"policy": "inspect"}), r"pump.policy: 'inspect' has no inspection"),
        (study({"policy": "aged"}), r"pump.policy: .*mean 'age'"),
        (study({"corrective": None}), r"pump.corrective: is missing"),
        (study({"interval": 0}), r"pump.interval: should be greater than 0"),
        (study({"life": 0}), r"pump.life: should be greater than 0"),
        (study({"life": LIFE | {"scale": 0}}), r"pump.life.scale: should be greater than 0"),
        (study({"life": LIFE | {"mean": 3}}), r"pump.life: the weibull law takes scale and shape"),
        (study({"life": {"law": "exponential", "rate": 2}}), r"pump.life: .*mean = 1/rate"),
        (study({"life": "3 yeers"}), r"pump.life: .*mean 'years'"),
        (study({"life": "1,500 hours"}), r"pump.life: should be a number"),
        (study({"life": None}), r"pump.life: is missing"),
        (study({"states": STATES}), r"pump.states: a component fails in one way"),
        (study({"age": [5, 2]}), r"pump.age: .*5 is above 2"),
        (study({"threshold": 2}), r"pump.threshold: is only for"),
        (study({"life": 5, "corrective": {"age_kept": 1}}), r"pump.corrective.age_kept: needs"),
        (study({"lfe": 5}), r"components.pump: unknown key 'lfe'"),
        (study(time_unit="km"), r"pump.life.scale: '2 years' cannot be converted"),
        (study({"life": 5}, time_unit="km", discount_rate=0.1), r"discount_rate: goes by the cal"),
        (study(discount_rate=5), r"discount_rate: should be less than 1"),
        (study(downtime_cost=[1, 2]), r"downtime_cost: .*twelve"),
        (study({"count": 3}, units=100_000), r"units: .*300,000 parts, and the limit is 200,000"),
        (study(resources=[{"name": "a"}] * 2), r"resources.a.name: is given twice"),
        (study(resources=[{"name": "a", "max_wave": 1}]), r"a.max_wave: needs a record"),
        (study(resources=[{"name": "a", "travel": 1}]), r"a.travel: needs a shift"),
        (study(**boat(max_wind=9)), r"crew.max_wind: needs the wind"),
        (study(weather={"hourly_wave": "abcd"}), r"weather: is damaged"),
    ],
)
def test_bad_input_is_named(values, message):
    with pytest.raises(InputError, match=message):
        FleetModel(values)


@pytest.mark.parametrize(
    ("resource", "longest"),
    [({"max_wave": 2}, 48), ({"max_wave": 2, "travel": 2}, 44), ({"shift": [22, 6]}, 8)],
)
def test_a_task_that_no_window_holds_is_refused(resource, longest):
    """The record ends in 18 calm hours and begins with 30, and any year may follow any other."""

    def lift(duration):
        task = {"duration": duration, "unbroken": True, "needs": {"crew": 1}}
        return study({"corrective": task}, **boat(**resource))

    FleetModel(lift(longest))
    with pytest.raises(InputError, match=rf"pump.corrective: no window .* is {longest} hours"):
        FleetModel(lift(longest + 0.5))


def test_resources_that_are_never_open_together_are_refused():
    shifts = [{"name": "day", "shift": [8, 16]}, {"name": "night", "shift": [16, 8]}]
    with pytest.raises(InputError, match=r"pump.corrective: no window .* is 0 hours"):
        FleetModel(study({"corrective": {"needs": {"day": 1, "night": 1}}}, resources=shifts))
