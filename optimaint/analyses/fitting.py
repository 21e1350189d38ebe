"""Each fit, with what the models make of it.

A model's fitting module, which `study.catalogue` names, may define, for a kind of fit:
`from_KIND(fit)`, which proposes settings; `options_for_KIND(study, component)`, which a fit for
that study should keep to; and `adapt(study, settings, fit, component)`, which suits the settings
to a study and returns notes.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any, ParamSpec

from optimaint.fits import inflow, weather
from optimaint.fits.condition import bands
from optimaint.fits.cracks import growth
from optimaint.fits.detection import pod
from optimaint.fits.lives import hazard, reading, repairs
from optimaint.fits.result import Fit
from optimaint.study.catalogue import MODELS, fitting_step

P = ParamSpec("P")


def _for_models(kind: str, estimate: Callable[P, Fit]) -> Callable[P, Fit]:
    @wraps(estimate)
    def run(*arguments: P.args, **options: P.kwargs) -> Fit:
        fit = estimate(*arguments, **options)
        steps = {model: fitting_step(model, f"from_{kind}") for model in MODELS}
        made = {model: p for model, step in steps.items() if step and (p := step(fit))}
        name = _file_name([*arguments, options.get("path")][0])
        given = options.get("reading")
        by = "" if given is None else f", read by {reading.name_of(given)}"
        return replace(
            fit,
            lines=[
                *fit.lines,
                *(remark for p in made.values() for remark in p.remarks),
                *fit.closing,
            ],
            settings={model: p.settings for model, p in made.items() if not p.obstacle},
            obstacles={model: p.obstacle for model, p in made.items() if p.obstacle},
            assumes={**fit.assumes, **{k: v for p in made.values() for k, v in p.assumes.items()}},
            proposals=made,
            source=f"fit {kind} {name}{by}",
            title=f"{kind.capitalize()} fit: {name}",
        )

    run.__module__ = __name__  # where pickle must look for it
    return run


def _file_name(path: Any) -> str:
    first = path[0] if isinstance(path, list | tuple) else path
    if not isinstance(first, str | PathLike | None):
        return "the DataFrame"
    return Path(first or "").name.encode(errors="replace").decode()


fit_bands = _for_models("bands", bands.fit_bands)
fit_crack = _for_models("crack", growth.fit_crack)
fit_hazard = _for_models("hazard", hazard.fit_hazard)
fit_inflow = _for_models("inflow", inflow.fit_inflow)
fit_pod = _for_models("pod", pod.fit_pod)
fit_repairs = _for_models("repairs", repairs.fit_repairs)
fit_weather = _for_models("weather", weather.fit_weather)
