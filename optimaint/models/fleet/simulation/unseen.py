"""What one chance event can do to each metric, so that the intervals allow for unseen ones."""

from collections.abc import Iterator, Mapping

from optimaint.models.fleet.policy.policy import ComponentPolicy, Policy
from optimaint.models.fleet.settings.access import open_share
from optimaint.models.fleet.settings.equipment import Task
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import Distribution
from optimaint.models.fleet.simulation.books import WAITS
from optimaint.models.fleet.sizing.guesses import Guesses, long_mean
from optimaint.protocol.abilities import Event


def by_chance(settings: FleetSettings) -> bool:
    """Whether two histories can differ at all."""
    spans = [spare.lead_time for spare in settings.spares]
    spans += [resource.charter.mobilisation for resource in settings.resources if resource.charter]
    for component in settings.components:
        if component.wear or component.states:
            return True
        if component.inspection and component.inspection.detection < 1:
            return True
        spans += [component.life or 0.0, component.delay or 0.0]
        spans += [task.duration for task in component.tasks.values()]
    return settings.weather is not None or any(isinstance(span, Distribution) for span in spans)


class UnseenEvents:
    """For histories of `settings` that are measured for `length`, and stand for so many copies."""

    def __init__(
        self, settings: FleetSettings, chosen: Policy, length: float, copies: float
    ) -> None:
        self.settings, self.chosen, self.length = settings, chosen, length
        self.one = copies / length
        """What one of anything adds to its rate."""
        tasks = (task for component in settings.components for task in component.tasks.values())
        self._longest_job = max(long_mean(task.duration) for task in tasks)

    def events(self, metrics: Mapping[str, float]) -> list[Event]:
        """`metrics` are the means that were seen."""
        if not by_chance(self.settings):
            return []
        found = [*self._supplies(metrics)]
        for component, own in zip(self.settings.components, self.chosen.components, strict=True):
            found += self._jobs(Guesses(self.settings, component), own)
        return [Event(adds) for adds in found]

    def _jobs(self, guesses: Guesses, own: ComponentPolicy) -> Iterator[dict[str, float]]:
        component = guesses.component
        for kind in component.tasks_under(own.policy):
            task = component.tasks[kind]
            waits = self._waits(task) if kind == "corrective" or task.stops != "never" else {}
            if kind == "corrective":
                waits["undetected"] = self._hidden_for(guesses, own)
                failure = {"failure_rate": self.one, f"{component.name}.failures": self.one}
                yield self._job(guesses, kind, waits) | failure
                continue
            yield (job := self._job(guesses, kind, waits))
            yield {name: -amount for name, amount in job.items()}  # a failure takes its place
        can_be_late = any(t.duration or t.needs or t.spare for t in component.tasks.values())
        if own.interval and can_be_late:
            jobs = self.settings.count_of(component) * self.length / own.interval
            yield {"planned_done": -1 / max(jobs, 1)}

    def _job(self, guesses: Guesses, kind: str, waits: Mapping[str, float]) -> dict[str, float]:
        settings, name = self.settings, guesses.component.name
        down, whole = min(sum(waits.values()), self.length), settings.units * self.length
        causes = {
            f"cost_{kind}": guesses.component.tasks[kind].cost * self.one,
            "cost_setup": settings.setup_cost * self.one,
            "cost_downtime": guesses.stop_cost * down * self.one,
        }
        total = sum(causes.values())
        return {
            **causes,
            **dict.fromkeys(("cost", f"{name}.cost"), total),
            "direct_cost": total - causes["cost_downtime"],
            **dict.fromkeys(("availability", "energy_availability"), -down / whole),
            f"{name}.downtime": down / whole,
            **{f"down_{why}": min(waits.get(why, 0), down) / whole for why in WAITS},
        }

    def _waits(self, task: Task) -> dict[str, float]:
        """How long a job may keep its unit down, by what is waited for."""
        settings, hour = self.settings, self.settings.hour or 1.0
        waits = {"work": long_mean(task.duration)}
        for spare in (spare for spare in settings.spares if spare.name == task.spare):
            waits["spare"] = long_mean(spare.lead_time)
        for resource in (r for r in settings.resources if r.name in task.needs):
            queue = self._longest_job + resource.travel
            queue += long_mean(resource.charter.mobilisation) if resource.charter else 0
            waits["vessel" if resource.is_vessel else "people"] = queue
            if resource.closes:
                closed = 24 * hour / open_share(resource, settings.weather, hour)
                waits["weather" if resource.minds_weather else "shift"] = closed
                waits["shift"] = max(waits.get("shift", 0), (24 - resource.shift_hours) * hour)
        return waits

    def _hidden_for(self, guesses: Guesses, own: ComponentPolicy) -> float:
        component = guesses.component
        if not component.hidden:
            return 0.0
        inspection = component.inspection if own.policy == "inspect" else None
        detection = max(inspection.detection, 0.01) if inspection else 1
        return (own.age or own.interval or self.length) / detection

    def _supplies(self, metrics: Mapping[str, float]) -> Iterator[dict[str, float]]:
        settings = self.settings
        for resource, hire in zip(settings.resources, self.chosen.resources, strict=True):
            name = resource.name
            if not settings.most_jobs(name):
                continue
            yield {
                f"{name}.overloaded": 1,
                f"{name}.use": min(self._longest_job / self.length, 1) / max(hire.count, 1),
            }
            if resource.charter and hire.length:
                cost = hire.count * (
                    resource.charter.cost + resource.rate / resource.per * hire.length
                )
                money = ("cost", "direct_cost", "cost_resources", f"{name}.hire_cost")
                hired = {f"{name}.charters": self.one, f"{name}.hired": hire.length / self.length}
                yield hired | dict.fromkeys(money, cost * self.one)
        for spare in settings.spares:
            name, empty = spare.name, min(long_mean(spare.lead_time), self.length)
            asked = metrics.get(f"{name}.taken", 0.0) / self.one
            yield {
                f"{name}.taken": self.one,
                f"{name}.fill_rate": -1 / max(asked, 1),
                f"{name}.never_out": -1,
                f"{name}.holding_cost": -spare.holding_cost * empty * self.one,
                "cost_spares": -spare.holding_cost * empty * self.one,
            }
