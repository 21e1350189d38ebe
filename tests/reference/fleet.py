"""The fleet's rules in plain Python: no agenda, no queues, and every part looked at in each step.

It takes the kernel's random numbers (`fleet_draws`), so the two can be compared history by history.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from tests.reference.fleet_draws import Draws


@dataclass
class Job:
    kind: str
    task: object
    raised: float
    left: float
    begun: bool = False
    working: bool = False
    from_round: bool = False


@dataclass(eq=False)
class Part:
    unit: int
    component: object
    plan: object
    draws: object
    age: float = 0.0
    known_age: float = 0.0
    virtual_age: float = 0.0
    repaired_at: float = 0.0
    changes: list = field(default_factory=list)
    """The coming (age, condition) of this life."""
    condition: str = "sound"
    job: Job | None = None

    @property
    def out(self):
        job = self.job
        stops = job.task.stops if job and job.begun else "never"
        worked = stops == "throughout" or (stops == "while worked" and job.working)
        return self.condition == "failed" or worked

    def renew(self, kept=0.0):
        if kept:
            self.virtual_age += kept * (self.age - self.repaired_at)
        else:
            self.age = self.virtual_age = 0.0
        self.known_age = self.repaired_at = self.age
        self.condition = "sound"
        life = self.draws.next_life(self.virtual_age, self.plan.threshold)
        self.changes = [(self.age + time, condition) for time, condition in life]


class History:
    def __init__(self, settings, plan, seed):
        self.settings, self.draws, self.now = settings, Draws(settings, seed), 0.0
        self.totals = Counter()
        self.parts = [
            Part(unit, component, own, self.draws.of_part(component, unit, place))
            for unit in range(settings.units)
            for component, own in zip(settings.components, plan.components, strict=True)
            for place in range(component.count)
        ]
        for part in self.parts:
            part.renew()
        pairs = zip(settings.components, plan.components, strict=True)
        self.rounds = {c.name: own.first for c, own in pairs if own.interval}
        self.unjudged = Counter()
        self.resources = {r.name: r for r in settings.resources}
        self.hires = dict(zip(self.resources, plan.resources, strict=True))
        self.windows = {r.name: self.openings(r) for r in settings.resources}
        self.charters = {r.name: ("away", math.inf) for r in settings.resources if r.charter}
        self.stock = dict(zip((spare.name for spare in settings.spares), plan.stock, strict=True))
        self.shelf, self.orders = dict(self.stock), []
        self.job_ended = {}

    def due(self, time):
        return time <= self.now * (1 + 1e-10)

    def reached(self, age, limit):
        return self.due(self.now + limit - age)

    def pay(self, cause, cost):
        self.totals[f"cost_{cause}"] += cost * math.exp(-self.settings.discount * self.now)

    def runs(self, unit):
        """Rule 1."""
        own = [part for part in self.parts if part.unit == unit]
        return all(
            sum(not part.out for part in own if part.component is c) >= (c.needed or c.count)
            for c in self.settings.components
        )

    def hourly(self, series):
        """Rule 13."""
        years = range(int(self.settings.horizon / self.settings.year) + 2)
        return np.concatenate([series[self.draws.year(year)] for year in years])

    def openings(self, resource):
        """Rule 10, for shifts of whole hours."""
        if not resource.closes:
            return [(0, math.inf)]
        settings = self.settings
        hours = np.arange(int(settings.horizon / settings.hour) + 2_000)
        first, last = resource.shift or (0, 24)
        after, before = hours % 24 >= first, hours % 24 < last
        usable = after & before if first < last else after | before
        for limit, series in ((resource.max_wave, "waves"), (resource.max_wind, "winds")):
            if limit:
                usable &= (
                    np.resize(self.hourly(getattr(settings.weather, series)), len(hours)) <= limit
                )
        windows, start = [], 0
        for is_open, run in groupby(usable.tolist()):
            end = start + len(list(run))
            opens, closes = (
                start * settings.hour + resource.travel,
                end * settings.hour - resource.travel,
            )
            if is_open and closes > opens + 1e-9:
                windows.append((opens, closes))
            start = end
        return [*windows, (math.inf, math.inf)]

    def jobs_needing(self, name):
        return [part.job for part in self.parts if part.job and name in part.job.task.needs]

    def raise_job(self, part, kind, raised=None):
        task = part.component.tasks[kind]
        raised = self.now if raised is None else raised
        part.job = Job(kind, task, raised, part.draws.duration(kind))
        self.reorder()

    def drop_job(self, part):
        if part.job and part.job.begun:
            self.job_ended[part.unit] = self.now
        part.job = None

    def change_parts(self):
        """Rules 2 and 3."""
        for part in self.parts:
            while part.changes and not part.out and self.reached(part.age, part.changes[0][0]):
                part.condition = part.changes.pop(0)[1]
                if part.condition == "failed":
                    self.totals[f"{part.component.name}.failures"] += 1
                    if not part.component.hidden:
                        self.drop_job(part)
                        self.raise_job(part, "corrective")

    def end_jobs(self):
        """Rules 4 and 5."""
        for part in self.parts:
            job = part.job
            if not (job and job.working and self.due(self.now + job.left)):
                continue
            self.drop_job(part)
            if job.kind != "inspection":
                part.renew(job.task.age_kept)
            elif part.draws.finds(part.condition != "sound", job.task.detection):
                self.raise_job(part, "corrective" if part.condition == "failed" else "preventive")

    def plan_work(self):
        """Rule 3."""
        for part in self.parts:
            if part.plan.age and not part.job and self.reached(part.known_age, part.plan.age):
                self.raise_job(part, "preventive")
        for name in [name for name, time in self.rounds.items() if self.due(time)]:
            self.totals["round_jobs"] += self.unjudged.pop(name, 0)
            for part in (part for part in self.parts if part.component.name == name):
                if part.job is None:
                    self.raise_job(
                        part, "preventive" if part.plan.policy == "block" else "inspection"
                    )
                    part.job.from_round = True
                    self.unjudged[name] += 1
                elif part.job.from_round:
                    part.job.from_round = False
                    self.totals["late_jobs"] += 1
                interval = part.plan.interval
            self.rounds[name] += interval

    def take_along(self, parts):
        for part in parts:
            share = part.plan.opportunity
            old = share is not None and self.reached(part.known_age, share * part.plan.age)
            if old and not part.job and not self.due(self.now + part.known_age):
                self.raise_job(part, "preventive")

    def reorder(self):
        """Rule 9."""
        for spare in self.settings.spares:
            jobs = [p.job for p in self.parts if p.job and p.job.task.spare == spare.name]
            position = self.shelf[spare.name] - sum(not job.begun for job in jobs)
            position += sum(name == spare.name for _, name in self.orders)
            for _ in range(self.stock[spare.name] - position):
                lead_time = self.draws.wait("spare", spare.name, spare.lead_time)
                self.orders.append((self.now + lead_time, spare.name))

    def supply(self):
        """The deliveries, rule 10, and the charters."""
        for order in [order for order in self.orders if self.due(order[0])]:
            self.orders.remove(order)
            self.shelf[order[1]] += 1
        for name, windows in self.windows.items():
            while self.due(windows[0][1]):
                windows.pop(0)
                for job in self.jobs_needing(name):
                    job.working = False
        self.move_charters()

    def move_charters(self):
        """Rule 12."""
        for name, (state, until) in self.charters.items():
            charter, hire, jobs = (
                self.resources[name].charter,
                self.hires[name],
                self.jobs_needing(name),
            )
            if state == "present" and self.due(until):
                state, until = "leaving", math.inf
            if state == "leaving" and not any(job.begun for job in jobs):
                state = "away"
            if state == "away" and len(jobs) >= hire.call_at:
                self.pay("resources", hire.count * charter.cost)
                self.totals[f"{name}.charters"] += 1
                state, until = (
                    "called",
                    self.now + self.draws.wait("resource", name, charter.mobilisation),
                )
            if state == "called" and self.due(until):
                state, until = "present", self.now + hire.length
                tasks = ((part, part.component.preventive) for part in self.parts)
                self.take_along([part for part, task in tasks if task and name in task.needs])
            self.charters[name] = state, until

    def can_start(self, job):
        """Rules 6, 10 and 11."""
        if job.task.spare and not job.begun and not self.shelf[job.task.spare]:
            return False
        for name, amount in job.task.needs.items():
            resource, (opens, closes) = self.resources[name], self.windows[name][0]
            state = self.charters.get(name, ["present"])[0]
            held = sum(other.task.needs[name] for other in self.jobs_needing(name) if other.working)
            on_board = self.now <= opens * (1 + 1e-10) and self.due(job.raised + resource.travel)
            if not (
                (state == "present" or (state == "leaving" and job.begun))
                and self.due(opens)
                and held + amount <= self.hires[name].count * resource.capacity + 1e-9
                and (on_board or not resource.travel)
                and (self.now + job.left <= closes * (1 + 1e-10) or self.may_pause(job))
            ):
                return False
        return True

    def may_pause(self, job):
        """Rule 10."""
        if job.task.unbroken:
            return False
        keeps_out = job.kind != "corrective" and job.task.stops == "throughout" and not job.begun
        return not keeps_out or job.left > self.settings.longest_window(job.task) * (1 + 1e-10)

    def serve(self):
        """Rules 6 and 7. Whether any job started."""
        started = False
        while ready := [
            p for p in self.parts if p.job and not p.job.working and self.can_start(p.job)
        ]:
            part = min(
                ready, key=lambda p: (p.job.kind != "corrective", not p.job.begun, p.job.raised)
            )
            # The order cannot matter to a job that needs nothing, so the kernel starts it first.
            free = (p for p in ready if p.job.left and not (p.job.task.needs or p.job.task.spare))
            part = next(free, part)
            job, started = part.job, True
            if not job.begun and job.kind == "preventive" and part.condition == "failed":
                self.raise_job(part, "corrective", job.raised)
                continue
            if not job.begun:
                beside = [other for other in self.parts if other.unit == part.unit]
                self.pay(job.kind, job.task.cost)
                under_way = any(other.job and other.job.begun for other in beside)
                if not under_way and self.job_ended.get(part.unit) != self.now:
                    self.pay("setup", self.settings.setup_cost)
                job.begun = True
                if job.task.spare:
                    self.shelf[job.task.spare] -= 1
                    self.totals[f"{job.task.spare}.taken"] += 1
                if job.kind != "inspection":
                    self.take_along(beside)
            job.working = True
        return started

    def pass_time(self):
        """On to the next instant at which anything can happen."""
        settings = self.settings
        running = [self.runs(unit) for unit in range(settings.units)]
        ageing = [
            part
            for part in self.parts
            if not part.out and (running[part.unit] or settings.ageing == "always")
        ]
        unseen = [part for part in self.parts if part.condition == "failed"]
        times = [settings.horizon, *self.rounds.values(), *(time for time, _ in self.orders)]
        times += [self.now + p.changes[0][0] - p.age for p in ageing if p.changes]
        times += [
            self.now + p.plan.age - p.known_age for p in ageing + unseen if p.plan.age and not p.job
        ]
        times += [self.now + p.job.left for p in self.parts if p.job and p.job.working]
        times += [time for windows in self.windows.values() for time in windows[0]]
        times += [until for _, until in self.charters.values()]
        if settings.seasonal:
            month = settings.year / 12
            times.append((self.now * (1 + 1e-10) // month + 1) * month)
        step = min(time for time in times if not self.due(time)) - self.now
        self.count(step, running.count(False))
        self.now += step
        for part in ageing:
            part.age += step
        for part in ageing + unseen:
            part.known_age += step
        for part in self.parts:
            if part.job and part.job.working:
                part.job.left -= step

    def count(self, step, down):
        settings, totals = self.settings, self.totals
        worth = (
            -math.expm1(-settings.discount * step) / settings.discount
            if settings.discount
            else step
        )
        totals["worth"] += worth * math.exp(-settings.discount * self.now)
        totals["downtime"] += down * step
        price = settings.downtime_cost
        if isinstance(price, tuple):
            price = price[int((self.now + step / 2) / settings.year * 12) % 12]
        self.pay("downtime", down * price * worth)
        if settings.output:
            hours = np.array([self.now, self.now + step]) / settings.hour
            made = np.diff(np.interp(hours, np.arange(len(self.made)), self.made)).item()
            totals["energy"] += settings.units * made
            totals["lost_energy"] += down * made
            self.pay("downtime", down * made * settings.output.price * worth / step)
        for name, resource in self.resources.items():
            if self.charters.get(name, ["present"])[0] in ("present", "leaving"):
                self.pay("resources", self.hires[name].count * resource.rate / resource.per * worth)
                totals[f"{name}.hired"] += step
        for spare in settings.spares:
            self.pay("spares", self.shelf[spare.name] * spare.holding_cost * worth)

    def run(self):
        """The metrics over the horizon."""
        settings, totals = self.settings, self.totals
        if settings.output:
            power = settings.output.megawatts(self.hourly(settings.weather.winds))
            self.made = np.r_[0, power.cumsum()]
        while not self.due(settings.horizon):
            self.change_parts()
            self.end_jobs()
            self.plan_work()
            self.supply()
            self.supply()  # for the jobs that a vessel's arrival has raised
            if not self.serve():
                self.pass_time()
        costs = {name: cost / totals["worth"] for name, cost in totals.items() if "cost_" in name}
        rates = {name: count / settings.horizon for name, count in totals.items() if "." in name}
        return Counter(costs | rates) + Counter(
            cost=sum(costs.values()),
            availability=1 - totals["downtime"] / settings.units / settings.horizon,
            energy_availability=1 - totals["lost_energy"] / (totals["energy"] or 1),
            planned_done=1 - totals["late_jobs"] / (totals["round_jobs"] or 1),
        )
