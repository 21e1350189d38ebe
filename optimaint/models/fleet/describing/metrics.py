"""The metrics that a study can have, with their labels. `simulation/books.py` measures them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from optimaint.base.text import singular
from optimaint.models.fleet.settings.equipment import TASKS
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.protocol import Metric

_CAUSES = {
    "corrective": "Corrective work",
    "preventive": "Preventive work",
    "inspection": "Inspections",
    "setup": "Set-ups",
    "downtime": "Downtime",
    "resources": "Resources",
    "spares": "Holding spares",
}


_WAITS = {
    "work": ("Work", "Down for work"),
    "undetected": ("Detection", "Down with a hidden failure"),
    "spare": ("A spare", "Down, waiting for a spare"),
    "people": ("People", "Down, waiting for people"),
    "vessel": ("A vessel", "Down, waiting for a vessel"),
    "shift": ("The next shift", "Down, waiting for the next shift"),
    "weather": ("Weather", "Down, waiting for weather"),
}
_Kind = partial[Metric]
_SHARE = partial(Metric, minimum=0, maximum=1)


def metrics(settings: FleetSettings) -> list[Metric]:
    """All are for the whole fleet and for each time unit."""
    per = f"per {singular(settings.time_unit)}"
    money = partial(Metric, unit=f"{settings.currency} {per}".strip(), minimum=0)
    rate = partial(Metric, unit=per, minimum=0)
    causes, waits = possible_causes(settings)
    reliability = [
        _SHARE("availability", "Availability", higher_is_better=True),
        rate("failure_rate", "Failures"),
    ]
    found = [money("cost", "Cost"), *(reliability if waits else reliability[::-1])]
    if settings.output:
        found.append(_SHARE("energy_availability", "Availability by energy", higher_is_better=True))
    return [
        *found,
        money("direct_cost", "Direct cost"),
        _SHARE("planned_done", "Planned work done in time", higher_is_better=True),
        *(money(f"cost_{cause}", _CAUSES[cause], group="cause") for cause in causes),
        *_of_components(settings, money, rate),
        *map(_of_wait, waits),
        *_of_resources(settings, money, rate),
        *_of_spares(settings, money, rate),
    ]


def _detail(kind: _Kind, name: str, label: str, *cell: str) -> Metric:
    return kind(name, label, group="detail", cell=cell)


def _of_components(settings: FleetSettings, money: _Kind, rate: _Kind) -> Iterator[Metric]:
    for name in (component.name for component in settings.components):
        row = ("By component", name)
        yield _detail(money, f"{name}.cost", f"Cost of {name}", *row, "Cost")
        yield _detail(rate, f"{name}.failures", f"Failures of {name}", *row, "Failures")
        yield _detail(_SHARE, f"{name}.downtime", f"Downtime by {name}", *row, "Downtime")


def _of_wait(wait: str) -> Metric:
    short, label = _WAITS[wait]
    table = "Downtime by what was waited for"
    return _detail(_SHARE, f"down_{wait}", label, table, short, "Downtime")


def _of_resources(settings: FleetSettings, money: _Kind, rate: _Kind) -> Iterator[Metric]:
    for resource in settings.resources:
        name, row = resource.name, ("Resources", resource.name)
        yield _detail(money, f"{name}.hire_cost", f"Cost of hiring {name}", *row, "Cost")
        yield _detail(_SHARE, f"{name}.use", f"Use of {name}", *row, "In use")
        if resource.charter:
            label = f"Time with {name} on hire"
            yield _detail(rate, f"{name}.charters", f"Charters of {name}", *row, "Charters")
            yield _detail(_SHARE, f"{name}.hired", label, *row, "Time on hire")
        label = f"Histories in which the queue for {name} never clears"
        yield _detail(_SHARE, f"{name}.overloaded", label, *row, "Queue never clears")


def _of_spares(settings: FleetSettings, money: _Kind, rate: _Kind) -> Iterator[Metric]:
    chance = partial(_SHARE, higher_is_better=True)
    for name in (spare.name for spare in settings.spares):
        row, label = ("Spares", name), f"Jobs with a {name} on the shelf"
        yield _detail(rate, f"{name}.taken", f"Use of {name}", *row, "Used")
        yield _detail(money, f"{name}.holding_cost", f"Cost of holding {name}", *row, "Cost")
        yield _detail(chance, f"{name}.fill_rate", label, *row, "On the shelf")
        if settings.horizon:
            label = f"Chance that {name} never runs out"
            yield _detail(chance, f"{name}.never_out", label, *row, "Never runs out")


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
