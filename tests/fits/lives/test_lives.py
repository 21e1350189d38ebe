import json

import numpy as np
import pytest
from matplotlib.figure import Figure

from optimaint import InputError, fit_hazard
from optimaint.laws import Exponential, Gamma, Gompertz, Lognormal, Weibull
from tests.fits.lives.samples import censored


@pytest.fixture
def lives(save):
    def write(spells, header="hours,failed"):
        return save(header, zip(spells.stop, spells.failed.astype(int), strict=True))

    return write


def warned(fit, words):
    return any(words in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    "law",
    [Weibull(900, 3), Exponential(40), Lognormal(50, 1.2), Gamma(3, 9), Gompertz(0.2, 0.01)],
)
def test_best_finds_the_law_that_made_the_lives(lives, law):
    fit = fit_hazard(lives(censored(law, 3_000, share=0.999)), law="best")
    assert fit.data["law"] == law.name
    assert fit.data["parameters"] == pytest.approx(law.parameters, rel=0.15)
    assert fit.data["b10"] == pytest.approx(law.quantile(0.1), rel=0.15)
    assert fit.data["goodness"]["fits"] and not fit.warnings
    scores = [other["aicc"] for other in fit.data["laws"]]
    assert scores == sorted(scores)
    json.dumps(fit.data, allow_nan=False)


def test_the_exponential_law_by_hand(save):
    rows = [(100, 1), (250, 1), (400, 0), (50, 1), (700, 0)]
    fit = fit_hazard(save("days,failed", rows), law="exponential")
    assert fit.data["mean"] == pytest.approx(500)
    assert fit.data["intervals"]["mean_life"]["high"] == pytest.approx(
        500 * np.exp(1.959964 / 3**0.5)
    )
    assert fit.data["aicc"] == pytest.approx(2 * (3 * np.log(500) + 3) + 2 + 4 / 3)
    assert fit.settings["hydro"]["components"] == [{"shape": 1, "scale": 500, "coefficient": 0}]
    assert warned(fit, "too few")


def test_a_law_that_does_not_fit_is_named(lives, save):
    path = lives(censored(Lognormal(50, 1.5), 600, share=0.999))
    assert warned(fit_hazard(path), "The Weibull law does not fit")
    assert "--law" in fit_hazard(path, law="lognormal").obstacles["hydro"]
    rng = np.random.default_rng(1)
    both = np.append(20 * rng.weibull(1, 80), 200 * rng.weibull(8, 120))
    assert warned(fit_hazard(save("hours,failed", [(t, 1) for t in both]), law="best"), "None of")


@pytest.mark.parametrize(
    ("law", "spells", "message"),
    [
        ("weibul", censored(Exponential(1), 9), "Did you mean 'weibull'"),
        ("gompertz", censored(Weibull(1, 0.5), 99), "rises with age"),
    ],
)
def test_a_law_that_cannot_be_fitted_is_refused(lives, law, spells, message):
    with pytest.raises(InputError, match=message):
        fit_hazard(lives(spells), law=law)


@pytest.mark.parametrize("law", ["weibull", "lognormal", "best"])
@pytest.mark.parametrize("size", [3, 2_000])
def test_the_probability_plot_shows_every_point(lives, law, size):
    fit, figure = fit_hazard(lives(censored(Weibull(9, 2), size, 3)), law=law), Figure()
    fit.figures["probability"](figure)
    (axes,) = figure.axes
    (low, high), heights = axes.get_ylim(), axes.lines[0].get_ydata()
    assert min(fit.data["failures"], 100) <= len(heights) <= 400
    assert ((low < heights) & (heights < high)).all()


def test_a_component_with_few_failures_does_not_stop_the_others(save):
    seals = censored(Weibull(300, 2), 40)
    rows = [("seal", t, int(e)) for t, e in zip(seals.stop, seals.failed, strict=True)]
    rows += [("shaft", 500, 1), ("shaft", 900, 0), ("casing", 900, 0), ("casing", 700, 0)]
    path = save("component,days,failed", rows)
    fit = fit_hazard(path, each_component=True)
    found = fit.data["components"]
    assert found["seal"]["shape"] == fit_hazard(path, component="seal").data["shape"]
    assert found["shaft"]["parameters"] == pytest.approx({"mean": 1400})
    assert list(fit.data["unfitted"]) == ["casing"]
    assert warned(fit, "Left out 'casing'") and warned(fit, "'shaft': Its failures")


def test_an_index_that_falls_is_turned_round(save, fleet):
    rows = fleet.rows(8, 3)
    falling = [(*row[:4], "" if row[4] == "" else 100 - row[4]) for row in rows]
    expected = fit_hazard(save("unit,day,age,event,ci", rows), bands=fleet.edges)
    fit = fit_hazard(save("unit,day,age,event,ci", falling), bands=fleet.edges, as_new=100)
    assert fit.settings == expected.settings
