"""The built-in fleet studies. Each is a commented file, which `init` hands out as it is."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.tables.words import some

NAMES = ("fleet", "windfarm")


def template(name: str) -> str | None:
    """The text of a built-in study, or None for any other name."""
    if name not in NAMES:
        return None
    return (files(__package__) / "studies" / f"{name}.toml").read_text(encoding="utf-8")


def built_in(name: str) -> dict[str, Any]:
    values = tomllib.loads(template(name) or "")
    del values["format"]
    return values


def made_up(settings: FleetSettings) -> list[str]:
    """A caveat for what is still as `init fleet` wrote it, lest it pass for the user's own."""
    example, lives, costs = _example(), [], []
    for component in settings.components:
        tasks = example.tasks.items()
        if component.name != example.name:  # a fit lends the tasks to the components of a log
            unpriced = all(component.tasks.get(kind) == task for kind, task in tasks)
        else:
            own = {kind: task.cost for kind, task in component.tasks.items()}
            unpriced = all(own.get(kind) == task.cost for kind, task in tasks)
            if component.life == example.life:
                lives.append(component.name)
        if unpriced:
            costs.append(component.name)
    return [
        f"The {what} of {some(names)} {verb} the same as in the made-up example that `init` writes."
        for what, verb, names in (("life", "is", lives), ("costs", "are", costs))
        if names
    ]


@cache
def _example() -> Component:
    return Component.parse(built_in("fleet")["components"][0])
