"""What is measured, for the whole fleet and for each time unit."""

from functools import partial

import numpy as np

from optimaint.base.text import singular
from optimaint.models.fleet.settings.equipment import TASKS
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.simulation.simulator import Books
from optimaint.models.fleet.simulation.state import layout
from optimaint.protocol import Array, Metric, Policies

_CAUSES = {
    "corrective": "Corrective work",
    "preventive": "Preventive work",
    "inspection": "Inspections",
    "setup": "Set-ups",
    "downtime": "Downtime",
    "resources": "Resources",
    "spares": "Holding spares",
}
WAITS = {
    "work": ("Work", "Down for work", [layout.WORK]),
    "undetected": ("Detection", "Down with a hidden failure", [layout.UNDETECTED]),
    "spare": ("A spare", "Down, waiting for a spare", [layout.SPARE]),
    "people": ("People", "Down, waiting for people", [layout.PEOPLE]),
    "vessel": (
        "A vessel",
        "Down, waiting for a vessel",
        [layout.NEXT_TRIP, layout.NO_ROOM, layout.NO_VESSEL],
    ),
    "shift": ("The next shift", "Down, waiting for the next shift", [layout.SHIFT]),
    "weather": ("Weather", "Down, waiting for weather", [layout.WEATHER]),
}


def metrics(settings: FleetSettings) -> list[Metric]:
    """Those that the study can have."""
    per = f"per {singular(settings.time_unit)}"
    money = partial(Metric, unit=f"{settings.currency} {per}".strip(), minimum=0)
    rate = partial(Metric, unit=per, minimum=0)
    share = partial(Metric, minimum=0, maximum=1)
    causes, waits = possible_causes(settings)
    reliability = [
        share("availability", "Availability", higher_is_better=True),
        rate("failure_rate", "Failures"),
    ]
    found = [money("cost", "Cost"), *(reliability if waits else reliability[::-1])]
    if settings.output:
        found.append(share("energy_availability", "Availability by energy", higher_is_better=True))
    found += [
        money("direct_cost", "Direct cost"),
        share("planned_done", "Planned work done in time", higher_is_better=True),
        *(money(f"cost_{cause}", _CAUSES[cause], group="cause") for cause in causes),
    ]

    def detail(kind: partial[Metric], name: str, label: str, *cell: str) -> None:
        found.append(kind(name, label, group="detail", cell=cell))

    for name in (component.name for component in settings.components):
        row = ("By component", name)
        detail(money, f"{name}.cost", f"Cost of {name}", *row, "Cost")
        detail(rate, f"{name}.failures", f"Failures of {name}", *row, "Failures")
        detail(share, f"{name}.downtime", f"Downtime by {name}", *row, "Downtime")
    for wait in waits:
        short, label, _ = WAITS[wait]
        detail(share, f"down_{wait}", label, "Downtime by what was waited for", short, "Downtime")
    for resource in settings.resources:
        name, row = resource.name, ("Resources", resource.name)
        detail(money, f"{name}.hire_cost", f"Cost of hiring {name}", *row, "Cost")
        detail(share, f"{name}.use", f"Use of {name}", *row, "In use")
        if resource.charter:
            detail(rate, f"{name}.charters", f"Charters of {name}", *row, "Charters")
            detail(share, f"{name}.hired", f"Time with {name} on hire", *row, "Time on hire")
        label = f"Histories in which the queue for {name} never clears"
        detail(share, f"{name}.overloaded", label, *row, "Queue never clears")
    for name in (spare.name for spare in settings.spares):
        detail(rate, f"{name}.taken", f"Use of {name}", "Spares", name, "Used")
        detail(money, f"{name}.holding_cost", f"Cost of holding {name}", "Spares", name, "Cost")
        more, label = partial(share, higher_is_better=True), f"Jobs with a {name} on the shelf"
        detail(more, f"{name}.fill_rate", label, "Spares", name, "On the shelf")
        if settings.horizon:
            label = f"Chance that {name} never runs out"
            detail(more, f"{name}.never_out", label, "Spares", name, "Never runs out")
    return found


def possible_causes(settings: FleetSettings) -> tuple[list[str], list[str]]:
    """The causes of cost, and the reasons for downtime."""
    components, resources = settings.components, settings.resources
    tasks = [task for component in components for task in component.tasks.values()]
    waits = {
        "work": any(task.duration for task in tasks),
        "undetected": any(component.hidden for component in components),
        "spare": settings.spares,
        "people": any(not resource.is_vessel for resource in resources),
        "vessel": any(resource.is_vessel for resource in resources),
        "shift": any(resource.shift_hours < 24 for resource in resources),
        "weather": any(resource.minds_weather for resource in resources),
    }
    causes = {
        **{kind: any(kind in component.tasks for component in components) for kind in TASKS},
        "setup": settings.setup_cost,
        "downtime": np.any(settings.downtime_cost) or settings.output,
        "resources": resources,
        "spares": settings.spares,
    }
    return [name for name, there in causes.items() if there], [w for w in waits if waits[w]]


def costs(books: Books) -> dict[str, Array]:
    """By cause."""
    components = books.components.sum(axis=-2)
    return {
        **{f"cost_{kind}": components[..., place] for place, kind in enumerate(TASKS)},
        "cost_setup": components[..., layout.SETUP],
        "cost_downtime": components[..., layout.LOST_MONEY],
        "cost_resources": books.resources[..., layout.HIRE_COST].sum(axis=-1),
        "cost_spares": books.spares[..., layout.HOLDING_COST].sum(axis=-1),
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
        "availability": 1 - plain.components[..., layout.DOWNTIME].sum(axis=1) / units,
        "failure_rate": plain.components[..., layout.FAILURES].sum(axis=1),
        "energy_availability": 1 - _share(fleet[layout.LOST_ENERGY], units * fleet[layout.ENERGY]),
        "planned_done": 1 - _share(fleet[layout.LATE_JOBS], fleet[layout.ROUND_JOBS]),
    }
    for wait, (_, _, reasons) in WAITS.items():
        found[f"down_{wait}"] = fleet[reasons].sum(axis=0) / units
    for place, component in enumerate(settings.components):
        name, own = component.name, plain.components[:, place].T
        found[f"{name}.cost"] = money.components[:, place, : layout.LOST_MONEY + 1].sum(axis=1)
        found[f"{name}.failures"] = own[layout.FAILURES]
        found[f"{name}.downtime"] = own[layout.DOWNTIME] / units
    for place, resource in enumerate(settings.resources):
        name, own = resource.name, plain.resources[:, place].T
        room = policies[f"{name}.count"] * resource.capacity
        found[f"{name}.hire_cost"] = money.resources[:, place, layout.HIRE_COST]
        found[f"{name}.use"] = _share(own[layout.BUSY], room * own[layout.HIRED])
        found[f"{name}.charters"], found[f"{name}.hired"] = own[layout.CHARTERS], own[layout.HIRED]
        found[f"{name}.overloaded"] = own[layout.OVERLOADED]
    for place, spare in enumerate(settings.spares):
        name, own = spare.name, plain.spares[:, place].T
        found[f"{name}.taken"] = own[layout.TAKEN]
        found[f"{name}.fill_rate"] = 1 - _share(own[layout.MISSED], own[layout.ASKED])
        found[f"{name}.never_out"] = 1 - own[layout.FIRST_MISS] * (settings.horizon or 0)
        found[f"{name}.holding_cost"] = money.spares[:, place, layout.HOLDING_COST]
    return found


def _share(part: Array, whole: Array) -> Array:
    return part / np.where(whole > 0, whole, 1)
