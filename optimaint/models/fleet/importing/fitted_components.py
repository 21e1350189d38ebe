"""Puts fitted components into a fleet study: in its unit of time, beside what the user wrote."""

import tomllib
from collections.abc import Mapping
from typing import Any

from optimaint.base.currencies import may_be_same
from optimaint.base.text import listed, number
from optimaint.fits.result import Doubt, Editable, Fit, Inline, rounded
from optimaint.laws import LAWS, Law
from optimaint.models.fleet.importing.fitted_ages import write_ages
from optimaint.models.fleet.settings.examples import template
from optimaint.models.fleet.settings.start import FROM_A_LOG
from optimaint.models.fleet.settings.times import HOURS, same_unit, unit_name
from optimaint.records.roles import Clock
from optimaint.tables.words import fold, option, quote, some

_TASKS = ("corrective", "preventive")
_UNKNOWN_UNIT = "time units"
_TIMELESS = {
    "format", "model", "name", "time_unit", "units", "currency", "setup_cost", "ageing", "fitted",
    "components", "count", "needed", "hidden", "policy", "life", *_TASKS, "cost", "age_kept",
}  # fmt: skip
"""Keys that mean the same in any unit of time, and `life`, which the fit replaces."""


def written(law: Law) -> Inline:
    return Inline({"law": law.name} | {key: rounded(v) for key, v in law.parameters.items()})


def in_known_unit(clock: Clock) -> tuple[str, float]:
    """A unit that a study can have, and how many of it the file's is, as for hundreds of hours."""
    return ("hours", 24 * clock.days) if clock.days and clock.unit not in HOURS else (clock.unit, 1)


def fill(study: Editable, settings: dict[str, Any], fit: Fit, component: str | None) -> list[str]:
    """Write the components of `settings`, and leave in it the top-level keys that are to be set."""
    sample = tomllib.loads(template("fleet") or "")
    parts, present = settings.pop("components"), study.components()
    example, each = sample["components"][0], bool(fit.found.get("each"))
    if each and component:
        raise study.fail("this fit is for all the components of its log. Name none.")
    # As `init` wrote it, the one component only stands in for the user's own.
    stand_in = [(p["name"], p.get("life")) for p in present] == [(example["name"], example["life"])]
    stand_in = stand_in and not study.values.keys() & {"current", "uncertain"}
    stand_in = stand_in and not _table(study.values, "start").keys() & {"file", "rows"}
    stretch, notes = _settle_unit(study, settings, stand_in, sample["time_unit"])
    filler = _Filler(study, example, stand_in, each)
    for part in parts:
        logged = part.pop("name", None)
        filler.put(component or logged, _stretched(part, stretch))
    if filler.wrote_costs:
        _settle_currency(study, settings, fit)
    notes += filler.report() + _settle_fleet(study, settings, fit, stand_in)
    stretch *= in_known_unit(fit.found["parts"][0].clock)[1]
    return notes + write_ages(study, settings, fit, stretch)


def _table(values: Mapping[str, Any], key: str) -> dict[str, Any]:
    return values[key] if isinstance(values.get(key), dict) else {}


class _Filler:
    """Puts one fitted component after another in its place, and keeps what to say of it."""

    def __init__(
        self, study: Editable, example: dict[str, Any], stand_in: bool, each: bool
    ) -> None:
        self._study, self._example, self._stand_in, self._each = study, example, stand_in, each
        self._untouched = [] if stand_in else [part["name"] for part in study.components()]
        first = study.components()[0] if stand_in else {}
        self._lent = {kind: dict(first[kind]) for kind in _TASKS if _table(first, kind)}
        self._made_up = {kind for kind, task in self._lent.items() if task == example[kind]}
        self._notes: list[str] = []
        self._unpriced: list[str] = []
        self._unplanned: list[str] = []
        self._unwritten: list[str] = []
        self.wrote_costs = False

    def put(self, name: str | None, values: dict[str, Any]) -> None:
        study = self._study
        known = {fold(part["name"]) for part in study.components()}
        if self._stand_in or (self._each and fold(name or "") not in known):
            self._add(name or self._example["name"], values)
            return
        place = study.find_component(name)
        present = study.components()[place]
        self._untouched = [other for other in self._untouched if other != present["name"]]
        is_example = all(present.get(kind) == self._example[kind] for kind in _TASKS)
        typed = {
            kind: task["cost"]
            for kind in _TASKS
            if "cost" in (task := _table(present, kind))
            and not (is_example or study.is_fitted(place, f"{kind}.cost"))
        }
        self._keep_costs(place, present["name"], values, typed)
        self._notes += _update(study, place, values)

    def _add(self, name: str, values: dict[str, Any]) -> None:
        """In place of the stand-in, or after the others."""
        study, lent = self._study, self._lent
        place = 0 if self._stand_in and not study.written else len(study.components())
        typed = {
            kind: task["cost"]
            for kind, task in lent.items()
            if task.get("cost", self._example[kind]["cost"]) != self._example[kind]["cost"]
        }
        is_logged = any("cost" in values.get(kind, ()) for kind in _TASKS)
        if "cost" not in values.get("corrective", ()) and (self._each or "corrective" not in typed):
            self._unpriced.append(name)
        self._keep_costs(place, name, values, typed)
        if is_logged:  # beside a real cost, a made-up one would decide the policy
            lent = {kind: task for kind, task in lent.items() if kind not in self._made_up}
        values = {"name": name} | _with_tasks(values, lent)
        if "preventive" not in values:
            self._unplanned.append(name)
        elif (current := _table(study.values, "current")) and not _has_policy(current, name):
            raise study.fail(
                f"the log adds the component {quote(name)}, for which [current] has no policy. "
                f'Add one, such as "{name}".policy = "failure", or fit one component with '
                f"{option('component')}."
            )
        if place == 0:
            _replace_stand_in(study, values)
        else:
            study.add_component(values)

    def _keep_costs(
        self, place: int, name: str, values: dict[str, Any], typed: Mapping[str, Any]
    ) -> None:
        """Take the log's costs out of `values`, where the user has `typed` others."""
        for kind in (kind for kind in _TASKS if "cost" in values.get(kind, ())):
            if kind not in typed or self._study.replaces_costs:
                self.wrote_costs = True
                continue
            values[kind] = dict(values[kind])
            logged = values[kind].pop("cost")
            self._study.kept.add((place, f"{kind}.cost"))
            if logged != typed[kind]:
                self._unwritten.append(f"{name} {kind} {typed[kind]} (the log: {number(logged)})")

    def report(self) -> list[str]:
        notes = self._notes
        if self._each and self._untouched:
            notes.append(
                f"Left unchanged, since the fit has nothing for them: {some(self._untouched)}."
            )
        if self._unwritten:
            notes.append(
                Doubt(
                    f"Kept your costs: {'; '.join(self._unwritten)}. To take the log's, fit again "
                    f"with {option('replace_costs')}."
                )
            )
        if self._unpriced:
            notes.append(
                Doubt(f"The costs of {some(self._unpriced)} are not from the log: put in your own.")
            )
        if self._unplanned:
            notes.append(
                Doubt(
                    f"The log prices no planned work on {some(self._unplanned)}, so only running "
                    "to failure is open. To plan, add a line such as preventive = { cost = 100 }."
                )
            )
        return notes


def _has_policy(current: Mapping[str, Any], name: str) -> bool:
    return any(key == name or key.startswith(f"{name}.") for key in current)


def _with_tasks(values: dict[str, Any], lent: dict[str, Any]) -> dict[str, Any]:
    """A new component, whose tasks are the stand-in's where the log is silent."""
    whole = {key: value for key, value in values.items() if key not in _TASKS}
    for kind in _TASKS:
        task = lent.get(kind, {}) | values.get(kind, {})
        if "cost" in task or kind == "corrective":
            whole[kind] = Inline({"cost": 0} | task)
    return whole


def _replace_stand_in(study: Editable, values: dict[str, Any]) -> None:
    (old,) = study.components()
    if "preventive" in old and "preventive" not in values:
        study.remove_from_component(0, "preventive")
    study.set_component(0, {key: new for key, new in values.items() if new != old.get(key)})


def _settle_unit(
    study: Editable, settings: dict[str, Any], stand_in: bool, sample_unit: str
) -> tuple[float, list[str]]:
    """What turns the fit's times into the study's. A study that is still blank takes the fit's."""
    own = unit_name(str(study.values.get("time_unit", "hours")))
    unit = settings.pop("time_unit", None)
    if unit and same_unit(unit, own):
        return 1.0, []
    timeless = len(study.components()) == 1 and _is_timeless(study.values)
    blank = timeless and (own == _UNKNOWN_UNIT or (stand_in and own == sample_unit))
    if blank and unit:
        settings["time_unit"] = unit
        return 1.0, [f"The study takes the file's unit of time, {unit}."]
    if unit in HOURS and own in HOURS:
        return HOURS[unit] / HOURS[own], [f"Times were converted from {unit} to {own}."]
    if unit:
        raise study.fail(
            f"its time_unit is {quote(own)}, but the file's times are in {unit}. Change time_unit, "
            f"or name a column in {own} with {option('time')}."
        )
    if blank:
        settings["time_unit"] = _UNKNOWN_UNIT
        return 1.0, [
            "The file does not state its unit of time, so results will be in its own 'time units'. "
            f"Name them under time_unit, or with {option('time_unit')}."
        ]
    # A wrong guess would only mislabel the answer, or else the user chose the unit for this file.
    if timeless or own not in HOURS or (stand_in and own != sample_unit):
        return 1.0, [Doubt(f"The file does not state its unit of time. It was taken to be {own}.")]
    raise study.fail(
        f"its time_unit is {own}, and the file does not state its own. Give the file's unit with "
        f"{option('time_unit')}, even if that is {own} too."
    )


def _is_timeless(values: dict[str, Any]) -> bool:
    (part,) = values["components"]
    if str(_table(values, "start").get("source")).startswith(FROM_A_LOG):  # replaced as well
        values = {key: value for key, value in values.items() if key != "start"}
    tasks = [task for kind in _TASKS if isinstance(task := part.get(kind), dict)]
    return all(table.keys() <= _TIMELESS for table in (values, part, *tasks))


def _stretched(part: dict[str, Any], factor: float) -> dict[str, Any]:
    def span(value: Any) -> Any:
        if not isinstance(value, dict):
            return rounded(value * factor)
        parameters = {key: entry for key, entry in value.items() if key != "law"}
        return written(LAWS[value["law"]](**parameters).stretched(factor))

    values = dict(part)
    if "life" in part:
        values["life"] = span(part["life"])
    for kind in _TASKS:
        if "duration" in part.get(kind, ()):
            values[kind] = part[kind] | {"duration": span(part[kind]["duration"])}
    return values


def _update(study: Editable, place: int, values: dict[str, Any]) -> list[str]:
    """Set a component that the user wrote, and keep whatever the log is silent on."""
    present, notes = study.components()[place], list[str]()
    name = quote(present["name"])
    if other := present.keys() & {"wear", "states"}:
        raise study.fail(f"{name} fails by its {listed(list(other))}, and cannot have a life too.")
    if "delay" in present:
        notes.append(
            Doubt(
                f"{name} has a delay, so its life is the time to a defect. Check that the "
                "file's failures are defects."
            )
        )
    for kind in (kind for kind in _TASKS if kind in values):
        old, new = present.get(kind), values[kind]
        if isinstance(old, dict):
            values[kind] = dict(new)
        elif "cost" in new or kind == "corrective":
            values[kind] = Inline(new)
        else:  # planned work would seem to be free
            del values[kind]
    repair = present.get("corrective")
    keeps_age = isinstance(repair, dict) and repair.get("age_kept")
    if keeps_age and "age_kept" not in values.get("corrective", ()):
        notes.append(
            Doubt(
                f"The repairs of {name} keep some of its age, but the fit takes them to renew "
                "it. See 'fit repairs'."
            )
        )
    study.set_component(place, values)
    return notes


def _settle_currency(study: Editable, settings: dict[str, Any], fit: Fit) -> None:
    logged = next((part.currency for part in fit.found["parts"] if part.currency), None)
    own = str(study.values.get("currency", ""))
    if logged and not own:
        settings["currency"] = logged
    elif logged and not may_be_same(logged, own):
        raise study.fail(
            f"its currency is {own}, but the log's costs are in {logged}. Change currency, or "
            f"leave the costs out by setting {option('cost')} to none."
        )


def _settle_fleet(study: Editable, settings: dict[str, Any], fit: Fit, stand_in: bool) -> list[str]:
    """The number of units, if a whole log fills a blank study, and what no log can give."""
    notes = []
    units = max((part.units or 0 for part in fit.found.get("parts", ())), default=0)
    if fit.found.get("each") and stand_in and units > 1 and "units" not in study.values:
        settings["units"] = units
        notes.append(f"The log names {units:,} units. One that it never names is not counted.")
    timed = any("duration" in part.get("corrective", ()) for part in study.components())
    if stand_in and timed and not study.values.keys() & {"downtime_cost", "output"}:
        notes.append("Downtime costs nothing until you set downtime_cost.")
    return notes
