"""The ledger by account, and the metrics that follow from it."""

from typing import NamedTuple

import numpy as np

from optimaint.models.fleet.settings.equipment import TASKS
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.simulation.state import codes
from optimaint.protocol import Array, Policies

WAITS = {
    "work": [codes.WORK],
    "undetected": [codes.UNDETECTED],
    "spare": [codes.SPARE],
    "people": [codes.PEOPLE],
    "vessel": [codes.NEXT_TRIP, codes.NO_ROOM, codes.NO_VESSEL],
    "shift": [codes.SHIFT],
    "weather": [codes.WEATHER],
}
"""The accounts behind each metric `down_...`."""


class Books(NamedTuple):
    """The ledger, by account. The leading axes are the caller's."""

    fleet: Array
    components: Array
    resources: Array
    spares: Array
    """The last three end in the axes of item and account."""


def books_of(settings: FleetSettings, ledger: Array) -> Books:
    start = codes.FLEET_ACCOUNTS
    books = [ledger[..., :start]]
    for items, accounts in (
        (settings.components, codes.COMPONENT_ACCOUNTS),
        (settings.resources, codes.RESOURCE_ACCOUNTS),
        (settings.spares, codes.SPARE_ACCOUNTS),
    ):
        own = ledger[..., start : start + len(items) * accounts]
        books.append(own.reshape(*ledger.shape[:-1], len(items), accounts))
        start += len(items) * accounts
    return Books(*books)


def for_budget(books: Books) -> dict[str, Array]:
    """The last three end in an axis of items."""
    return {
        "cost": np.sum(list(costs(books).values()), axis=0),
        "downtime": books.components[..., codes.DOWNTIME].sum(axis=-1),
        "preventive": books.components[..., codes.PREVENTIVE_JOBS].sum(axis=-1),
        "failures": books.components[..., codes.FAILURES],
        "spares": books.spares[..., codes.TAKEN],
        "work": books.resources[..., codes.BUSY],
    }


def costs(books: Books) -> dict[str, Array]:
    """By cause."""
    components = books.components.sum(axis=-2)
    return {
        **{f"cost_{kind}": components[..., place] for place, kind in enumerate(TASKS)},
        "cost_setup": components[..., codes.SETUP],
        "cost_downtime": components[..., codes.LOST_MONEY],
        "cost_resources": books.resources[..., codes.HIRE_COST].sum(axis=-1),
        "cost_spares": books.spares[..., codes.HOLDING_COST].sum(axis=-1),
    }


def measured(
    settings: FleetSettings, policies: Policies, plain: Books, money: Books
) -> dict[str, Array]:
    """Every metric for each policy, from the rates that `Simulator.rates` gives."""
    fleet, units, found = plain.fleet.T, settings.units, costs(money)
    direct = sum(cost for name, cost in found.items() if name != "cost_downtime")
    found |= {
        "cost": direct + found["cost_downtime"],
        "direct_cost": direct + np.zeros(1),
        "availability": 1 - plain.components[..., codes.DOWNTIME].sum(axis=1) / units,
        "failure_rate": plain.components[..., codes.FAILURES].sum(axis=1),
        "energy_availability": 1 - _share(fleet[codes.LOST_ENERGY], units * fleet[codes.ENERGY]),
        "planned_done": 1 - _share(fleet[codes.LATE_JOBS], fleet[codes.ROUND_JOBS]),
    }
    for wait, reasons in WAITS.items():
        found[f"down_{wait}"] = fleet[reasons].sum(axis=0) / units
    for place, component in enumerate(settings.components):
        name, own = component.name, plain.components[:, place].T
        found[f"{name}.cost"] = money.components[:, place, : codes.LOST_MONEY + 1].sum(axis=1)
        found[f"{name}.failures"] = own[codes.FAILURES]
        found[f"{name}.downtime"] = own[codes.DOWNTIME] / units
    for place, resource in enumerate(settings.resources):
        name, own = resource.name, plain.resources[:, place].T
        room = policies[f"{name}.count"] * resource.capacity
        found[f"{name}.hire_cost"] = money.resources[:, place, codes.HIRE_COST]
        found[f"{name}.use"] = _share(own[codes.BUSY], room * own[codes.HIRED])
        found[f"{name}.charters"], found[f"{name}.hired"] = own[codes.CHARTERS], own[codes.HIRED]
        found[f"{name}.overloaded"] = own[codes.OVERLOADED]
    for place, spare in enumerate(settings.spares):
        name, own = spare.name, plain.spares[:, place].T
        found[f"{name}.taken"] = own[codes.TAKEN]
        found[f"{name}.fill_rate"] = 1 - _share(own[codes.MISSED], own[codes.ASKED])
        found[f"{name}.never_out"] = 1 - own[codes.FIRST_MISS] * (settings.horizon or 0)
        found[f"{name}.holding_cost"] = money.spares[:, place, codes.HOLDING_COST]
    return found


def _share(part: Array, whole: Array) -> Array:
    return part / np.where(whole > 0, whole, 1)
