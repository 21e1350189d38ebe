"""One line of a plan, and the words for it."""

from typing import NamedTuple

from optimaint.base.text import rough
from optimaint.models.fleet.settings.equipment import Component


class DueJob(NamedTuple):
    """Times are in the study's unit."""

    unit: str
    component: str
    part: str
    """Which of the component's like parts, or empty if a unit has one."""
    action: str
    """The task: `corrective`, `preventive` or `inspection`."""
    verb: str
    due_in: float
    date: str | None
    overdue: float
    age: float
    risk: float
    """The chance that the part fails before the job is due."""
    cost: float

    @property
    def name(self) -> str:
        return f"{self.component} {self.part}".strip()

    @property
    def subject(self) -> str:
        return f"{self.name} of unit {self.unit}"

    @property
    def title(self) -> str:
        return f"{self.verb} {self.subject}"


def verb_for(component: Component, action: str) -> str:
    if action == "inspection":
        return "Test" if component.hidden and component.failing == "sudden" else "Inspect"
    if action == "corrective":
        return "Repair"
    return "Do" if component.failing == "never" else "Overhaul" if component.age_kept else "Replace"


def chance(share: float) -> str:
    """As a percentage that never rounds to none or to certainty."""
    if 0 < share < 0.001 or 0.99 < share < 1:
        return "under 0.1%" if share < 0.5 else "over 99%"
    return f"{rough(100 * share, 2)}%"
