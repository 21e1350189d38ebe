"""How a fit becomes the settings of a structure."""

import math
import re
from typing import Any

import numpy as np

from optimaint.fits.cracks.jackknife import Spread, known_part
from optimaint.fits.result import Editable, Fit, Joint, Proposal, rounded
from optimaint.tables.units import DAYS
from optimaint.tables.words import option

_CYCLES = re.compile(r"(?:units of (\S+) )?(k?)cycles")


def from_pod(fit: Fit) -> Proposal:
    detection = {key: rounded(fit.data[key]) for key in ("alpha", "beta")}
    keys = [f"detection.{key}" for key in detection]
    joint = Joint(keys, ["log", "log"], fit.found["covariance"], fit.found["freedom"])
    return Proposal({"detection": detection}, joints=[joint], gives_way=True)


def from_crack(fit: Fit) -> Proposal | None:
    if "paris" not in fit.data:
        why = fit.found["unfitted"].get("paris")
        return Proposal(obstacle=why) if why else None
    found, exponent = fit.found["paris"], fit.data["paris"]["exponent"]
    clock, stress = found["clock"], found["stress"]
    if not 0 <= exponent <= 12:
        why = f"its exponent is from 0 to 12. Hold it in that range with {option('exponent')}."
        return Proposal(obstacle=why)
    crack: dict[str, Any] = {}
    if clock.days:
        # Cracks that grew in service have the loads, and their scatter, in their rates.
        cycles, crack = (
            clock.days / DAYS["years"],
            {"cycles": 1, "stress": {"mean": stress, "sd": 0}},
        )
    elif (unit := _CYCLES.fullmatch(clock.unit)) and stress != 1:
        cycles = float(unit[1] or 1) * (1_000 if unit[2] else 1)
    elif unit:
        return Proposal(
            obstacle=f"it needs the tests' stress range. Give it with {option('stress')}."
        )
    else:
        why = f"it counts years or cycles. Give the file's unit with {option('time_unit')}."
        return Proposal(obstacle=why)
    estimates, spread = found["specimens"]
    _, log_rate, log_sd = estimates.tolist()
    load = math.log(stress * math.sqrt(math.pi))
    log_c = {"mean": round(log_rate - exponent * load - math.log(cycles), 5)}
    log_c |= {"sd": rounded(math.exp(log_sd))} if math.isfinite(log_sd) else {}
    sizes = {key.replace("size", "depth"): size for key, size in found["sizes"].items() if size}
    crack |= {"exponent": round(exponent, 6), "log_c": log_c, **sizes}
    return Proposal({"crack": crack}, joints=_joints(spread, load), gives_way=True)


def _joints(spread: Spread, load: float) -> list[Joint]:
    to_log_c = np.array([[1, 0, 0], [-load, 1, 0], [0, 0, 1]])
    covariance = to_log_c @ np.nan_to_num(spread.covariance) @ to_log_c.T
    places = dict(enumerate(("exponent", "log_c.mean", "log_c.sd")))
    keys, known = known_part(spread._replace(covariance=covariance), places)
    scales = ["log" if key == "log_c.sd" else "linear" for key in keys]
    return [Joint([f"crack.{key}" for key in keys], scales, known, spread.freedom)] if keys else []


def adapt(study: Editable, settings: dict[str, Any], fit: Fit, component: str | None) -> list[str]:
    notes = ["The study's depths, under [crack] and [detection], must all be in the file's unit."]
    crack = settings.get("crack", {})
    if crack and "cycles" not in crack and study.setting("crack")["cycles"] == 1:
        raise study.fail(
            "its crack.cycles is 1, as a fit of cracks in service leaves it. Put the structure's "
            "own cycles and stress back first, since these tests give only the material."
        )
    if "detection" in settings:
        notes.append(f"α must be a depth. If it is a length, fit again with {option('size')}.")
    if "cycles" in crack:
        notes.append(
            "The rates were measured over time, so C now holds a year's loads and their scatter: "
            "cycles is 1, and the stress is fixed."
        )
    if crack and "sd" not in crack["log_c"]:
        notes.append("The file shows no scatter between cracks, so log_c.sd stays as it was.")
    return notes
