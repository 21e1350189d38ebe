"""What one chance event can do to each metric, so that the intervals allow for unseen ones."""

import math
from collections.abc import Iterator, Mapping, Sequence

from optimaint.models.fleet.policy.policy import ComponentPolicy, Policy
from optimaint.models.fleet.settings.access import open_share
from optimaint.models.fleet.settings.equipment import Task
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.models.fleet.settings.times import Distribution, mean_of
from optimaint.models.fleet.sizing.guesses import Guesses, long_mean
from optimaint.protocol.abilities import Event

_MARGIN = 2  # times its mean downtime, by which a unit's plan may slip
_FALL = 0.1  # of the discount factor between two settlings of a part's hazard, on average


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


def _times(amounts: Mapping[str, float], factor: float) -> dict[str, float]:
    return {name: amount * factor for name, amount in amounts.items()}


class UnseenEvents:
    """For histories of `settings` that are measured for `length`, and stand for so many copies."""

    def __init__(
        self, settings: FleetSettings, chosen: Policy, length: float, copies: float
    ) -> None:
        self.settings, self.chosen, self.length = settings, chosen, length
        self.one = copies / length
        """What one of anything adds to its rate."""
        plans = list(zip(settings.components, chosen.components, strict=True))
        self._components = [(Guesses(settings, component), own) for component, own in plans]
        tasks = (task for component in settings.components for task in component.tasks.values())
        self._longest_job = max(long_mean(task.duration) for task in tasks)
        may_share = self._longest_job or settings.spares or settings.resources
        self._shared_setup = settings.setup_cost if may_share else 0.0
        self._slow_rounds = {
            component.name
            for component, own in plans
            if own.interval and any(task.duration for task in component.tasks.values())
        }
        self._rooms = {
            resource.name: (resource, hire.count * resource.capacity)
            for resource, hire in zip(settings.resources, chosen.resources, strict=True)
        }
        self._spares = {spare.name: spare for spare in settings.spares}
        stocks = zip(self._spares, chosen.stock, strict=True)
        self._unstocked = {name for name, stock in stocks if not stock}

    def events(self, metrics: Mapping[str, float], smoothing: Sequence[float] = ()) -> list[Event]:
        """`metrics` are the means that were seen. By default, every failure was counted."""
        if not by_chance(self.settings):
            return []
        found = [*map(Event, self._supplies(metrics))]
        backlog = self._backlog(metrics) if any(smoothing) else {}
        for place, (guesses, own) in enumerate(self._components):
            failures = math.inf
            if smoothing and (share := smoothing[place]):
                failures = max(metrics[f"{guesses.component.name}.failures"], 0) / self.one
                left = self._left_to_chance(guesses, own, share, metrics, backlog)
                found += [Event(adds, expected=failures * chance) for adds, chance in left]
            elif guesses.component.corrective:
                found.append(Event(self._failure(guesses, self._outage(guesses, own))))
            found += self._planned(guesses, own, failures, metrics)
        return found

    def _outage(self, guesses: Guesses, own: ComponentPolicy) -> dict[str, float]:
        waits = self._waits(guesses.component.tasks["corrective"])
        return waits | {"undetected": self._hidden_for(guesses, own)}

    def _failure(self, guesses: Guesses, waits: Mapping[str, float]) -> dict[str, float]:
        counts = dict.fromkeys(("failure_rate", f"{guesses.component.name}.failures"), self.one)
        cost = guesses.component.tasks["corrective"].cost
        return counts | self._adds(guesses, waits, corrective=cost, setup=self.settings.setup_cost)

    def _left_to_chance(
        self,
        guesses: Guesses,
        own: ComponentPolicy,
        share: float,
        metrics: Mapping[str, float],
        backlog: Mapping[str, float],
    ) -> Iterator[tuple[dict[str, float], float]]:
        """What a failure may do beyond what its hazard was charged, and the chance that it does."""
        settings, component, outage = self.settings, guesses.component, self._outage(guesses, own)
        charged = {why: outage.get(why, 0.0) for why in ("work", "undetected")}
        if component.tasks["corrective"].spare in self._unstocked:
            charged["spare"] = outage["spare"]
        down = min(sum(charged.values()), self.length)
        of_job, of_outage = self._doubts(guesses, own, down, metrics)
        of_job, of_outage = min(of_job + 1 - share, 1), min(of_job + of_outage + 1 - share, 1)
        job = _times(self._failure(guesses, {}), of_job)
        stop = self._adds(guesses, _times(charged, of_outage), setup=self._shared_setup)
        both = {name: job.get(name, 0.0) + stop.get(name, 0.0) for name in job | stop}
        yield from ((both, 1.0), (_times(both, -1), 1.0))
        # While the unit is down, it has no other costs or failures.
        rates: tuple[str, ...] = ("cost", "direct_cost", "cost_corrective", "failure_rate")
        rates += (f"{component.name}.cost", f"{component.name}.failures")
        yield {name: -metrics[name] * down / settings.units / self.length for name in rates}, 1.0
        for why in outage.keys() - {"work", "undetected"}:
            wait = self._adds(guesses, {why: outage[why]})
            chance = self._chance_to_wait(component.tasks["corrective"], why, metrics, backlog)
            yield wait, chance
            if why in charged:
                yield _times(wait, -1), chance

    def _doubts(
        self, guesses: Guesses, own: ComponentPolicy, down: float, metrics: Mapping[str, float]
    ) -> tuple[float, float]:
        """The share of a failure's job that its price may be off by, and what its outage adds."""
        settings, component = self.settings, guesses.component
        stopped = max(1 - metrics["availability"], 0.0)
        lag = stopped * (settings.ageing == "running")  # of the dates, for each time unit
        cycle = min(own.age or (own.policy == "block" and own.interval) or math.inf, self.length)
        job = lag * min(settings.discount * cycle, _FALL)
        if not component.is_ageless and component.age_kept < 1:  # it starts the next life early
            failures = max(metrics[f"{component.name}.failures"], 0) / self.one
            job += failures / settings.count_of(component) * cycle / self.length
        if not component.stops_unit or settings.output or isinstance(settings.downtime_cost, tuple):
            return job, 1.0
        other_rounds = any(name != component.name for name in self._slow_rounds)
        is_met = component.hidden and (other_rounds or not component.is_ageless)
        overlap = stopped if settings.ageing == "always" or is_met else 0.0
        return job, overlap + (min(down / self.length, lag) if settings.horizon else 0.0)

    def _chance_to_wait(
        self, task: Task, why: str, metrics: Mapping[str, float], backlog: Mapping[str, float]
    ) -> float:
        """At most, for a wait of the length that `_waits` gives."""
        if why == "spare" and task.spare:
            lead_time = long_mean(self._spares[task.spare].lead_time)
            return min(max(metrics[f"{task.spare}.taken"], 0) * lead_time, 1)
        wait = 0.0
        for name, amount in task.needs.items():
            resource, room = self._rooms[name]
            if resource.closes or resource.charter or room < amount:
                return 1.0
            wait += backlog[name] / (room - amount + 1) / max(1 - metrics[f"{name}.use"], 1e-9)
        return min(wait / (self._longest_job or 1), 1)

    def _backlog(self, metrics: Mapping[str, float]) -> dict[str, float]:
        """By resource: the mean work that is left of the jobs under way, if it can be full."""
        work, most = dict.fromkeys(self._rooms, 0.0), dict.fromkeys(self._rooms, 0.0)
        for guesses, own in self._components:
            component, parts = guesses.component, self.settings.count_of(guesses.component)
            planned = parts / (own.age or own.interval or math.inf)
            failures = max(metrics[f"{component.name}.failures"], 0)
            held: dict[str, float] = {}
            for kind in component.tasks_under(own.policy):
                task, rate = component.tasks[kind], failures if kind == "corrective" else planned
                left = mean_of(task.duration) * long_mean(task.duration) / 2
                for name, amount in task.needs.items():
                    work[name] += rate * amount * left
                    held[name] = max(held.get(name, 0.0), parts * amount)
            for name, amount in held.items():
                most[name] += amount
        return {name: work[name] * (most[name] > room) for name, (_, room) in self._rooms.items()}

    def _planned(
        self,
        guesses: Guesses,
        own: ComponentPolicy,
        failures: float,
        metrics: Mapping[str, float],
    ) -> Iterator[Event]:
        """`failures` are those of a replication, or infinite if they are not known."""
        settings, component = self.settings, guesses.component
        for kind in set(component.tasks_under(own.policy)) - {"corrective"}:
            task = component.tasks[kind]
            waits = self._waits(task) if settings.closing(task) else {}
            waits = {} if task.stops == "never" else waits | {"work": long_mean(task.duration)}
            job = self._adds(guesses, waits, **{kind: task.cost}, setup=settings.setup_cost)
            edges = settings.count_of(component) * self._on_the_edge(task, own, metrics)
            for adds in (job, _times(job, -1)):  # a failure takes its place
                yield Event(adds, expected=failures + edges)
        can_be_late = any(t.duration or t.needs or t.spare for t in component.tasks.values())
        if own.interval and can_be_late:
            jobs = settings.count_of(component) * self.length / own.interval
            yield Event({"planned_done": -1 / max(jobs, 1)})

    def _on_the_edge(self, task: Task, own: ComponentPolicy, metrics: Mapping[str, float]) -> float:
        """The chance, at most, that a part which does not fail has one such job more or less."""
        settings, cycle = self.settings, own.age or own.interval or math.inf
        if task.needs or task.spare or own.opportunity is not None:
            return math.inf
        stopped = _MARGIN * (1 - metrics.get("availability", 0)) * self.length + self._longest_job
        slip, left = stopped if own.age else 0.0, self.length % cycle
        if not settings.horizon:  # the stretch begins at a random phase
            return (min(left, cycle - left) + slip) / cycle
        from_register = own.age and settings.start and settings.start.rows
        return math.inf if from_register or left < slip else 0.0

    def _adds(
        self, guesses: Guesses, waits: Mapping[str, float], **costs: float
    ) -> dict[str, float]:
        """What a stop for these waits, and these costs by cause, add to each metric."""
        name = guesses.component.name
        down, whole = min(sum(waits.values()), self.length), self.settings.units * self.length
        costs["downtime"] = guesses.stop_cost * down
        total = sum(costs.values()) * self.one
        return {
            **{f"cost_{cause}": cost * self.one for cause, cost in costs.items()},
            **dict.fromkeys(("cost", f"{name}.cost"), total),
            "direct_cost": total - costs["downtime"] * self.one,
            **dict.fromkeys(("availability", "energy_availability"), -down / whole),
            f"{name}.downtime": down / whole,
            **{f"down_{why}": min(wait, down) / whole for why, wait in waits.items()},
        }

    def _waits(self, task: Task) -> dict[str, float]:
        """How long a job may keep its unit down, by what is waited for."""
        settings, hour = self.settings, self.settings.hour or 1.0
        waits = {"work": long_mean(task.duration)}
        if task.spare:
            waits["spare"] = long_mean(self._spares[task.spare].lead_time)
        for resource, _ in map(self._rooms.__getitem__, task.needs):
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
