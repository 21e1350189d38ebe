"""What a study gives and its figures cannot show, so that nothing is passed over in silence."""

from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np

from optimaint.base.text import listed
from optimaint.models.fleet.describing.metrics import possible_causes
from optimaint.models.fleet.policy.ranges import searched_policies
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.policies import given_keys, keys_of
from optimaint.models.fleet.settings.times import HOURS
from optimaint.models.fleet.sizing.guesses import Guesses
from optimaint.tables.words import some


def unused(settings: FleetSettings) -> list[str]:
    return [*_unit(settings), *_decisions(settings), *_supplies(settings), *_prices(settings)]


def _unit(settings: FleetSettings) -> Iterator[str]:
    if settings.time_unit in HOURS:
        return
    for word in settings.time_unit.lower().split():
        spellings = {name.removesuffix("" if word.endswith("s") else "s"): name for name in HOURS}
        if close := get_close_matches(word, spellings, n=1, cutoff=0.74):
            yield (
                f'Is time_unit = "{settings.time_unit}" meant to be "{spellings[close[0]]}"? As it '
                "stands it is only a label, like km, which gives no dates and no yearly costs."
            )
            return


def _decisions(settings: FleetSettings) -> Iterator[str]:
    for component in settings.components:
        policies = searched_policies(Guesses(settings, component))
        used = {key for policy in policies for key in keys_of(component, policy)}
        if idle := [key for key in given_keys(component) if key not in used]:
            names = listed([f"'{policy}'" for policy in policies], "or")
            yield f"The {component.name}'s {listed(idle)} had no effect under the policy {names}."


def _supplies(settings: FleetSettings) -> Iterator[str]:
    tasks = [task for component in settings.components for task in component.tasks.values()]
    needed = {name for task in tasks for name in task.needs}
    if idle := [r.name for r in settings.resources if r.name not in needed]:
        yield f"No task needs {some(idle)}, so no job waits for it. Name it under a task's needs."
    if idle := [s.name for s in settings.spares if s.name not in {task.spare for task in tasks}]:
        yield f"No task takes {some(idle)}, so no job waits for it. Name it as a task's spare."
    minded = settings.output or any(resource.minds_weather for resource in settings.resources)
    if settings.weather and not minded:
        yield "The weather is not used: there is no max_wave, max_wind or output."


def _prices(settings: FleetSettings) -> Iterator[str]:
    key = "output" if settings.output else "downtime_cost"
    if (settings.output or np.any(settings.downtime_cost)) and not possible_causes(settings)[1]:
        yield f"The {key} has no effect, since no unit is ever down. Give the tasks a duration."
