"""The kernel takes no two units to be alike, and no two parts to age alike.

No study says either, so these tests hand it a roster and paces of their own.
"""

import pytest

from optimaint.models.fleet import FleetModel
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.roster import Roster
from optimaint.protocol import Streams

HORIZON = 1_000


def component(name, life, duration=0, **more):
    repair = {"cost": 1, "duration": duration, "needs": {"crew": 1}}
    return {"name": name, "life": life, "corrective": repair, "policy": "failure"} | more


def fleet(units, *components):
    crew = {"name": "crew", "count": 9}  # shared, so that every unit is simulated
    values = {"units": units, "horizon": HORIZON, "resources": [crew]}
    return FleetModel(values | {"components": list(components)})


def totals(model):
    found = model.simulate(model.named(model.row({})[None]), Streams(1, (0,)))
    return {name: HORIZON * value.item() for name, value in found.items()}


def test_a_roster_lists_each_part_with_its_unit():
    roster = Roster(unit=[0, 0, 1], component=[0, 1, 1], size=[1, 2, 3])
    assert (roster.units, len(roster)) == (2, 6)
    assert roster.unit.tolist() == [0, 0, 0, 1, 1, 1]
    assert roster.parts_of(1).tolist() == [1, 2, 3, 4, 5]
    assert (roster.bank_of(1, 1), roster.bank_of(1, 0)) == (range(3, 6), range(0))


def test_unlike_units_do_what_each_would_do_alone(monkeypatch):
    pump, fan = component("pump", 90, 7), component("fan", 130, 11, count=3, needed=2)
    apart = [totals(fleet(1, *own)) for own in ([pump], [pump, fan], [fan])]
    ragged = Roster(unit=[0, 1, 1, 2], component=[0, 0, 1, 1], size=[1, 1, 3, 3])
    monkeypatch.setattr(FleetSettings, "roster", ragged)
    together = totals(fleet(3, pump, fan))
    for name in ("pump.failures", "fan.failures", "cost"):
        assert 0 < together[name] == pytest.approx(sum(unit.get(name, 0) for unit in apart))
    assert together["availability"] == pytest.approx(sum(u["availability"] for u in apart) / 3)


@pytest.mark.parametrize("pace", [0.25, 3])
def test_a_part_with_a_pace_of_its_own_ages_as_if_its_life_were_scaled(pace):
    def model(scale):
        life = {"law": "weibull", "scale": 60 * scale, "shape": 2}
        planned = {"policy": "age", "age": 50 * scale, "preventive": {"cost": 0.3, "duration": 2}}
        return fleet(1, component("pump", life, 7, **planned), component("fan", 130, 11))

    paced = model(1)
    tables = paced.simulator.tables
    tables.parts = tables.parts.copy()
    tables.parts["duty"][0] = pace
    assert totals(paced) == pytest.approx(totals(model(1 / pace)))
    assert totals(paced) != pytest.approx(totals(model(1)))
