"""How a fit becomes the settings of a hydro study."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from optimaint.fits.lives.verdict import joint
from optimaint.fits.result import Editable, Fit, Joint, Proposal, rounded
from optimaint.models.hydro.site import FLOW_SOURCES, READER_OPTIONS
from optimaint.tables.words import option

_OTHER_FLOWS = {*FLOW_SOURCES, *READER_OPTIONS, "unit", "resample"} - {"monthly"}


def from_inflow(fit: Fit) -> Proposal:
    monthly = list(map(rounded, fit.data["monthly"]))
    return Proposal({"inflow": {"monthly": monthly, "source": fit.found["source"]}})


def from_bands(fit: Fit) -> Proposal:
    if fit.data["period_days"] is None:
        why = f"its period is in days. Give the file's unit with {option('time_unit')}."
        return Proposal(obstacle=why)
    millionths = np.round(np.array(fit.data["transitions"]) * 1e6)
    for row in millionths:  # rounded, a row must still add up to 1
        row[row.argmax()] += 1e6 - row.sum()
    part = {"bands": fit.data["bands"], "transitions": (millionths / 1e6).tolist()}
    joints = [Joint(["transitions"], counts=fit.found["counts"], component=0)]
    return Proposal(_component(fit.found["component"], part), assumes=fit.assumes, joints=joints)


def from_hazard(fit: Fit) -> Proposal:
    if not fit.found["parts"]:
        return Proposal(obstacle=fit.found["obstacle"])
    if fit.found.get("each"):
        return Proposal(obstacle=f"it takes one component at a time. See {option('component')}.")
    (found,) = fit.found["parts"]
    data, gammas = fit.data, list(fit.data["coefficients"].values())
    if data["law"] not in ("weibull", "exponential"):
        return Proposal(obstacle=f"its lives are Weibull. Set {option('law')} to weibull.")
    if found.clock.days is None:
        why = f"it needs the scale in days. Give the file's unit with {option('time_unit')}."
        return Proposal(obstacle=why)
    if len(gammas) > 1:
        why = f"a component has only one covariate. Choose it with {option('covariate')}."
        return Proposal(obstacle=why)
    part = {
        "shape": rounded(data["shape"] or 1),
        "scale": rounded((data["scale"] or data["mean"]) * found.clock.days),
        "coefficient": rounded(gammas[0]) if gammas else 0.0,
    }
    timing = {"covariate_timing": data["covariate_timing"]} if data["covariate_timing"] else {}
    remarks = []
    if "bands" not in fit.assumes and fit.found["levels"] > 16:
        remarks.append(
            "A hydro study takes the covariate at the lower edge of its band. "
            f"To fit it the same way, set {option('bands')}."
        )
    keys = ["scale", "shape"] if data["law"] == "weibull" else ["scale"]
    keys += ["coefficient"] * len(gammas)
    settings, joints = timing | _component(found.name, part), [joint(found.life, keys, 0)]
    return Proposal(settings, assumes=fit.assumes, remarks=remarks, joints=joints)


def _component(name: str | None, part: dict[str, Any]) -> dict[str, Any]:
    return {"components": [({"name": name} if name else {}) | part]}


def options_for_hazard(study: Editable, component: str | None) -> dict[str, Any]:
    edges = study.components()[study.find_component(component)].get("bands", ())
    return {"bands": edges} if len(edges) > 1 else {}


def options_for_bands(study: Editable, component: str | None) -> dict[str, Any]:
    return options_for_hazard(study, component) | {"period_days": study.setting("period_days")}


def adapt(study: Editable, settings: dict[str, Any], fit: Fit, component: str | None) -> list[str]:
    notes = []
    if "period_days" in fit.assumes:
        fitted, period = fit.assumes["period_days"], study.setting("period_days")
        if not math.isclose(fitted, period):
            raise study.fail(
                f"its period is {period:g} days, but the fit is for {fitted:g}. "
                f"Fit again with {option('period_days')} set to {period:g}."
            )
    for part in settings.pop("components", ()):
        named = part.pop("name", None)
        place = study.find_component(component or named)
        present = study.components()[place]
        notes += _check_component(study, fit, present, part)
        study.set_component(place, part)
    if "inflow" in settings:  # how the old flows were given says nothing about the new
        for key, value in list(study.values.get("inflow", {}).items()):
            if key in _OTHER_FLOWS and value is not False:
                study.remove("inflow", key)
                notes.append(f"Removed inflow.{key}.")
        notes.append("Check that the water levels under [plant] suit this river.")
    timing = settings.get("covariate_timing")
    if timing and timing != study.setting("covariate_timing"):
        notes.append(f"covariate_timing is now '{timing}', for every component.")
    return notes


def _check_component(
    study: Editable, fit: Fit, present: Mapping[str, Any], part: Mapping[str, Any]
) -> list[str]:
    bands = list(present.get("bands", [0]))
    if "bands" in fit.assumes and fit.assumes["bands"] != bands:
        raise study.fail(
            f"'{present['name']}' has the bands {bands}, but the fit is for "
            f"{fit.assumes['bands']}. Set the bands first, with 'fit bands'."
        )
    if part.get("coefficient") and "bands" not in fit.assumes:
        return [f"The study takes the covariate at the values {bands}: check that they suit it."]
    if part.get("bands", bands) != bands:
        return ["The bands have changed, so fit the hazard again."]
    return []
