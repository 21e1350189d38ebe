"""A life fit as the user gets it: its words, tables, figures and JSON."""

from functools import partial

import numpy as np

from optimaint.base.exhibit import Drawing, Table
from optimaint.base.text import number, singular
from optimaint.fits.lives import bounds, verdict
from optimaint.fits.lives.component import FittedComponent
from optimaint.fits.lives.empirical import misfit
from optimaint.fits.lives.likelihood import LifeFit, last_sound
from optimaint.fits.lives.plots import draw_failures, draw_probability
from optimaint.fits.lives.trend import trend_json
from optimaint.fits.result import Fit, Fitted, estimates_table, intervals, rows_read
from optimaint.laws import LAWS, Weibull
from optimaint.records.maintenance.observations import Observations
from optimaint.records.roles import Clock
from optimaint.tables.words import count


def describe(
    record: Observations,
    law: str,
    name: str | None,
    edges: list[float] | None = None,
    shape: float | None = None,
) -> Fit:
    """Fit `law` to the component `name`. `edges` are the bands of its covariate, if any."""
    if not verdict.failures_in(record):
        if shape is None:
            raise bounds.refusal(record)
        return bounds.bounded(record, shape)
    fits = verdict.fit_laws(record, law, shape)
    fit, spells, clock = next(iter(fits.values())), record.spells, record.clock
    part, test = FittedComponent.of(record, name, fit), misfit(spells, fit)
    parameters, gammas = verdict.estimates(fit, record.covariates)
    parameters = dict(sorted(parameters.items(), key=lambda item: item[0] != "shape"))
    summary = _summary(fit, parameters)
    known = {key: value for key, value in summary.items() if value}
    scale = parameters.get("scale")
    figures: dict[str, Drawing] = {}
    if (last_sound(spells) == spells.stop).all():
        figures["hazard"] = partial(draw_failures, spells, fit, clock.unit)
    figures["probability"] = partial(draw_probability, spells, list(fits.values()), clock.unit)
    return Fit(
        headline=(
            f"{in_words(fit, clock.unit)}{' at covariates of 0' if gammas else ''}, "
            f"from {count(round(fit.failures), 'failure')}."
        ),
        lines=record.table.summary(),
        closing=[*_on_choice(fits), f"Log-likelihood {fit.log_likelihood:.3f}."],
        tables=[
            _table(fit, clock, parameters, gammas, known),
            *([_ranking(fits)] if law == "best" else []),
        ],
        data={
            "law": fit.law.name,
            **{"shape": None, "scale": None},
            **{key: estimate.value for key, estimate in parameters.items()},
            "shape_fixed": bool(fit.powered),
            "lower_bounds": None,
            "parameters": fit.law.parameters,
            "coefficients": {key: gamma.value for key, gamma in gammas.items()},
            "covariates_multiply": "age" if fit.speeds_ageing else "hazard",
            **{key: estimate and estimate.value for key, estimate in summary.items()},
            "intervals": {**intervals(parameters | known), "coefficients": intervals(gammas)},
            "time_unit": clock.unit if clock.days else None,
            "scale_days": scale and clock.days and scale.value * clock.days,
            "covariate_timing": record.timing,
            "failures": fit.failures,
            **_scores(fit),
            "laws": [
                {"law": key, "parameters": other.law.parameters, **_scores(other)}
                for key, other in fits.items()
            ],
            "goodness": test and {"p_value": test.p_value, "fits": not test.matters},
            "trend": record.recurrences and trend_json(record.recurrences),
            "corrective": part.corrective.to_json(),
            "preventive": part.preventive.to_json(),
            "reading": record.reading,
            "rows": rows_read(record.table),
        },
        figures=figures,
        warnings=[*record.table.account.warnings(), *verdict.doubts(record, fits, test)],
        assumes={"bands": edges} if edges else {},
        found={"parts": [part], "levels": len(np.unique(spells.covariates))},
    )


def _summary(fit: LifeFit, parameters: dict[str, Fitted]) -> dict[str, Fitted | None]:
    if fit.powered:  # both are then multiples of the scale
        scale, law = parameters["scale"], Weibull(1, parameters["shape"].value)
        return {
            "mean_life": scale.times(law.mean_life()),
            "b10": scale.times(float(law.quantile(0.1))),
        }
    return {
        "mean_life": verdict.derived(fit, lambda law: law.mean_life()),
        "b10": verdict.derived(fit, lambda law: law.quantile(0.1)),
    }


def _scores(fit: LifeFit) -> dict[str, float | None]:
    score = verdict.aicc(fit)
    return {"log_likelihood": fit.log_likelihood, "aicc": score if np.isfinite(score) else None}


def in_words(fit: LifeFit, unit: str) -> str:
    """As in 'Weibull shape 2.5 and scale 900 days'."""
    law = fit.law
    unit = unit if law.time_power > 0 else f"per {singular(unit)}"
    values = sorted(law.parameters.items(), key=lambda item: item[0] != "shape")
    words = (
        f"{key} {number(value)} {unit}" if key == law.time_parameter else f"{key} {number(value)}"
        for key, value in values
    )
    joiner = " (assumed) and " if fit.powered else " and "
    return f"{law.name.capitalize()} {joiner.join(words)}"


def _table(
    fit: LifeFit,
    clock: Clock,
    parameters: dict[str, Fitted],
    gammas: dict[str, Fitted],
    summary: dict[str, Fitted],
) -> Table:
    law, shown = fit.law, {}
    symbols = {"shape": "shape β", "scale": "scale η"} if law.name == "weibull" else {}
    symbols |= {"shape": "shape β (assumed)"} if fit.powered else {}
    for key, estimate in parameters.items():
        label = symbols.get(key, key)
        if key != law.time_parameter:
            shown[label] = estimate
        elif law.time_power < 0:
            shown[f"{label} (per {singular(clock.unit)})"] = estimate
        else:
            shown[f"{label} ({clock.unit})"] = estimate
            shown |= {f"{label} (days)": estimate.times(clock.days)} if clock.days else {}
    shown |= {f"γ of {name}": gamma for name, gamma in gammas.items()}
    if not gammas:
        shown |= {f"{bounds.LABELS[key]} ({clock.unit})": value for key, value in summary.items()}
    kind = "accelerated life" if fit.speeds_ageing else "proportional hazards"
    kind = kind if gammas or law.name == "weibull" else "life"
    return estimates_table(f"{law.name.capitalize()} {kind}", shown)


def _ranking(fits: dict[str, LifeFit]) -> Table:
    rows = [(name, fit.size, *_scores(fit).values()) for name, fit in fits.items()]
    return Table("The laws, best first", ("law", "parameters", "log-likelihood", "AICc"), rows)


def _on_choice(fits: dict[str, LifeFit]) -> list[str]:
    best, *rivals = fits.values()
    if not rivals:
        return []
    close = [
        verdict.title(rival.law) for rival in rivals if verdict.aicc(rival) < verdict.aicc(best) + 2
    ]
    lines = [f"The {verdict.title(best.law)} law has the lowest AICc."]
    if close:
        lines.append(f"Within 2 of it, and so about as good: {', '.join(close)}.")
    if missing := [name for name in LAWS if name not in fits]:
        lines.append(f"No maximum was found for: {', '.join(missing)}.")
    return lines
