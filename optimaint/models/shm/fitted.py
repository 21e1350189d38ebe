"""How a fit becomes the settings of a monitoring study."""

import math
from typing import Any

from optimaint.fits.cracks.jackknife import known_part
from optimaint.fits.result import Editable, Fit, Joint, Proposal, rounded
from optimaint.tables.units import DAYS
from optimaint.tables.words import option


def from_pod(fit: Fit) -> Proposal:
    detection = {key: rounded(fit.data[key]) for key in ("alpha", "beta")}
    keys = [f"detection.{key}" for key in detection]
    joint = Joint(keys, ["log", "log"], fit.found["covariance"], fit.found["freedom"])
    return Proposal({"detection": detection}, joints=[joint])


def from_crack(fit: Fit) -> Proposal | None:
    if "exponential" not in fit.data:
        why = fit.found["unfitted"].get("exponential")
        return Proposal(obstacle=why) if why else None
    law, found = fit.data["exponential"], fit.found["exponential"]
    if found["early"]:
        why = f"the cracks are there long before time 0. Set {option('initial_size')}."
        return Proposal(obstacle=why)
    if (days := found["days"]) is None:
        why = f"it counts time in years. Give the file's unit with {option('time_unit')}."
        return Proposal(obstacle=why)
    settings: dict[str, Any] = {"law": "exponential"}
    if found["threshold"] is not None:
        settings["failure_threshold"] = rounded(found["threshold"])
    for key in ("scale", "onset"):
        settings[key] = {
            moment: rounded(law[f"{key}_{moment}"] * days / DAYS["years"])
            for moment in ("mean", "sd")
        }
    converted = not math.isclose(days, DAYS["years"])
    remarks = ["For a monitoring study, λ and t0 are converted to years."] if converted else []
    places = dict(enumerate(("scale.mean", "scale.sd", "onset.sd", "onset.mean")))
    keys, covariance = known_part(found["spread"], places)
    keys = [f"deterioration.{key}" for key in keys]
    joints = [Joint(keys, ["log"] * len(keys), covariance, found["spread"].freedom)] if keys else []
    return Proposal({"deterioration": settings}, remarks=remarks, joints=joints)


def adapt(study: Editable, settings: dict[str, Any], fit: Fit, component: str | None) -> list[str]:
    if "detection" in settings and study.values.get("methods"):
        return ["The study lists [[methods]], which it uses in place of [detection]."]
    return []
