"""How a fit of lives or of repairs becomes the settings of a fleet study."""

from typing import Any

from optimaint.fits.lives.component import FittedComponent, FittedTask, Mean
from optimaint.fits.lives.verdict import joint
from optimaint.fits.result import Editable, Fit, Inline, Joint, Proposal, rounded
from optimaint.laws import Law
from optimaint.models.fleet.importing.fitted_components import fill, in_known_unit, written
from optimaint.models.fleet.importing.fitted_weather import adapt_weather
from optimaint.models.fleet.importing.fitted_weather import from_weather as from_weather
from optimaint.models.fleet.settings.times import HOURS
from optimaint.tables.words import option


def from_hazard(fit: Fit) -> Proposal:
    parts: list[FittedComponent] = fit.found["parts"]
    if not parts:
        return Proposal(obstacle=fit.found["obstacle"])
    if any(len(part.life.coefficients) for part in parts):
        why = f"its lives have no covariates. Set {option('covariate')} to none."
        return Proposal(obstacle=why)
    return _proposal(parts, {})


def from_repairs(fit: Fit) -> Proposal:
    """The power-law process is a Weibull life whose repairs keep all of its age."""
    return _proposal(fit.found["parts"], {"age_kept": 1})


def options_for_hazard(study: Editable, component: str | None) -> dict[str, Any]:
    return {"covariates": (), "each_component": component is None}


def adapt(study: Editable, settings: dict[str, Any], fit: Fit, component: str | None) -> list[str]:
    if "weather" in settings:
        return adapt_weather(study, settings["weather"], fit)
    return fill(study, settings, fit, component) if "components" in settings else []


def _proposal(parts: list[FittedComponent], repair: dict[str, Any]) -> Proposal:
    clock = parts[0].clock
    unit, stretch = in_known_unit(clock)
    hour = 1 / HOURS[unit] if clock.days else None
    components, joints = [], []
    for place, part in enumerate(parts):
        values: dict[str, Any] = {"name": part.name} if part.name else {}
        values["life"] = written(part.life.law.stretched(stretch))
        joints.append(joint(part.life, _keys("life", part.life.law), place))
        for kind, job in (("corrective", part.corrective), ("preventive", part.preventive)):
            task = _task(job, hour) | (repair if kind == "corrective" else {})
            values |= {kind: Inline(task)} if task else {}
            joints += _task_joints(kind, job, task, place)
        components.append(values)
    if not clock.stated:
        why = f"it needs to know the unit of time. Give the file's with {option('time_unit')}."
        return Proposal({"components": components}, obstacle=why, joints=joints)
    return Proposal({"time_unit": unit, "components": components}, joints=joints)


def _task(job: FittedTask, hour: float | None) -> dict[str, Any]:
    task: dict[str, Any] = {"cost": rounded(job.cost.value)} if job.cost and job.cost.value else {}
    if hour and job.law:
        task["duration"] = written(job.law.law.stretched(hour))
    elif hour and job.hours and job.hours.value:
        task["duration"] = rounded(job.hours.value * hour)
    return task


def _task_joints(kind: str, job: FittedTask, task: dict[str, Any], place: int) -> list[Joint]:
    joints = []
    means: dict[str, Mean | None] = {"cost": job.cost, "duration": None if job.law else job.hours}
    for key, mean in means.items():
        if key in task and mean and mean.variance:
            freedom = max(mean.count - 1, 2)
            joints.append(
                Joint([f"{kind}.{key}"], ["log"], [[mean.variance]], freedom, component=place)
            )
    if "duration" in task and job.law:
        # Every job ends, so the errors are Student's, as those of a sample's mean are.
        keys, freedom = _keys(f"{kind}.duration", job.law.law), round(job.law.lives) - 1
        joints.append(Joint(keys, ["log", "log"], job.law.covariance, freedom, component=place))
    return joints


def _keys(table: str, law: Law) -> list[str]:
    return [f"{table}.{key}" for key in law.parameters]
