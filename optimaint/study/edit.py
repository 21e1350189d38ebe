"""Writing a fit into a study file with its uncertainty."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from optimaint.fits.result import Fit, Inline, Joint, Proposal, rounded
from optimaint.study.catalogue import fitting_step
from optimaint.study.differences import told
from optimaint.study.document import StudyFile


def update_study(
    path: Path | str, fit: Fit, *, component: str | None = None, replace_costs: bool = False
) -> list[str]:
    """Write what a fit gives into a study file, which changes only if it stays valid.

    Parameters
    ----------
    path : str or Path
        The study file. Its comments and its other settings stay.
    fit : Fit
        From one of the `fit_` functions. For a hydro study, make it with that study's `bands`.
    component : str, optional
        The component that a fit of a hazard or of bands is for, if the fit does not name it.
    replace_costs : bool, default False
        Write the log's costs over those that were typed into the study.

    Returns
    -------
    list of str
        Sentences on what changed, with the old and the new values.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> lives = "310,1 420,1 505,1 590,1 640,1 700,0 700,0".split()
    >>> _ = Path("lives.csv").write_text("\\n".join(["hours,failed", *lives]))
    >>> path = optimaint.init_study("fleet", "plant.toml")
    >>> changes = optimaint.update_study(path, optimaint.fit_hazard("lives.csv"))
    >>> round(optimaint.load_study(path).settings["components"][0]["life"]["scale"])
    648
    """
    study = StudyFile(Path(path), replace_costs)
    before = deepcopy(study.values)
    proposal = fit.proposals.get(study.model, Proposal())
    if study.model in fit.obstacles and not proposal.settings:
        raise study.fail(f"this fit cannot go into it: {fit.obstacles[study.model]}")
    if study.model not in {*fit.settings, *fit.obstacles}:
        models = " or ".join(sorted({*fit.settings, *fit.obstacles}))
        raise study.fail(f"its model is {study.model}, but this fit is for {models}.")
    settings = deepcopy(dict(fit.settings.get(study.model, proposal.settings)))
    # A caller who changed the settings has left their uncertainty behind.
    joints = proposal.joints if settings == proposal.settings else ()
    for key, value in settings.items():
        if isinstance(value, Mapping) and not isinstance(study.values.get(key, {}), dict):
            raise study.fail(f"{key} should be a table, headed [{key}].")
    adapt = fitting_step(study.model, "adapt")
    notes = adapt(study, settings, fit, component) if adapt else []
    study.set(settings)
    written = list(_keys(settings))
    for place, values in study.written:
        written += _keys(values, f"{study.key_of(place)}.")
    notes += _keep_uncertainty(study, written, joints, fit.source)
    study.save()
    return [*told(path, before, study.values), *notes]


def options_for(path: Path, kind: str, component: str | None) -> dict[str, Any]:
    """The options that a fit of this kind should keep to, if it is to go into the study."""
    study = StudyFile(path)
    lend = fitting_step(study.model, f"options_for_{kind}")
    return lend(study, component) if lend else {}


def _keys(settings: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, dict) and not isinstance(value, Inline):
            yield from _keys(value, f"{prefix}{key}.")
        else:
            yield prefix + key


def _keep_uncertainty(
    study: StudyFile, written: list[str], joints: Sequence[Joint], source: str
) -> list[str]:
    """Put `joints` under [[fitted]], in place of the entries for any key that was written."""
    old = study.values.get("fitted", [])
    if not isinstance(old, list) or not all(isinstance(entry, dict) for entry in old):
        raise study.fail("fitted should be a list of tables, each headed [[fitted]].")
    stale = [place for place, entry in enumerate(old) if _holds(study, entry, written)]
    kept = []
    for joint in joints:
        keys = _full_keys(study, joint)
        if keys and _holds(study, {"keys": keys}, written):  # the model may have left some out
            kept.append(_entry(joint, source, keys, [study.value(key) for key in keys]))
    for entry in kept:
        study.append("fitted", entry, "how sure the fit is; a new fit replaces it")
    for place in reversed(stale):
        study.drop("fitted", place)
    if kept:
        return ["How sure the fit is stands under [[fitted]], and results will allow for it."]
    return ["Removed the [[fitted]] uncertainty of the old values."] if stale else []


def _full_keys(study: StudyFile, joint: Joint) -> list[str]:
    """The keys of `joint` in the study, or none if the user's own value was kept for one."""
    if joint.component is None:
        return list(joint.keys)
    place = study.written[joint.component][0]
    if any((place, key) in study.kept for key in joint.keys):
        return []
    return [f"{study.key_of(place)}.{key}" for key in joint.keys]


def _entry(joint: Joint, source: str, keys: list[str], values: list[Any]) -> dict[str, Any]:
    entry: dict[str, Any] = {"source": source, "keys": keys, "values": values}
    if joint.counts is not None:
        return entry | {"counts": [list(map(rounded, row)) for row in joint.counts]}
    # More digits than the values have, since the errors may be correlated to within 1e-6.
    covariance = np.asarray(joint.covariance)
    rows = [[float(f"{x:.10g}") for x in row] for row in (covariance + covariance.T) / 2]
    entry |= {"scales": list(joint.scales), "covariance": rows}
    if joint.freedom is not None:
        entry["freedom"] = rounded(joint.freedom)
    if joint.contours:
        traced = joint.contours()
        entry["law"] = traced.law
        if len(traced.centre):
            entry["centre"] = list(map(rounded, traced.centre))
        entry["contours"] = [list(map(rounded, row)) for row in traced.rows]
    return entry


def _holds(study: StudyFile, entry: Mapping[str, Any], written: list[str]) -> bool:
    keys = entry.get("keys")
    for key in map(str, keys if isinstance(keys, list) else []):
        parts = key.split(".")
        places = range(1, len(study.values.get("components", ())) + 1)
        if parts[0] == "components" and parts[1:] and parts[1] in map(str, places):
            parts[:2] = [study.key_of(int(parts[1]) - 1)]
        if any(".".join([*parts, ""]).startswith(f"{name}.") for name in written):
            return True
    return False
