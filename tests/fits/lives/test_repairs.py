import numpy as np
import pytest

from optimaint import InputError, fit_hazard, fit_repairs

HEADER = "truck,odometer hours,event"


def log(times, end=9_000):
    rows = [(f"K{k}", t, "failure") for k, own in enumerate(times) for t in own if t < end]
    return sorted(rows + [(f"K{k}", end, "running") for k in range(len(times))])


def test_the_power_law_has_crows_closed_form(save):
    draws = np.random.default_rng(1).exponential(size=(6, 60))
    rows = log((1500 * draws.cumsum(axis=1) ** (1 / 1.8)).round(1))
    times = np.array([time for _, time, event in rows if event == "failure"])
    shape = len(times) / np.log(9_000 / times).sum()
    fit = fit_repairs(save(HEADER, rows))
    assert fit.data["shape"] == pytest.approx(shape)
    assert fit.data["scale"] == pytest.approx(9_000 / (len(times) / 6) ** (1 / shape))
    assert fit.data["mcf"][-1]["mean"] == pytest.approx(len(times) / 6)
    assert (fit.data["trend"]["direction"], fit.data["trend"]["renews"]) == ("worsening", False)
    assert any("fit repairs" in warning for warning in fit_hazard(save(HEADER, rows)).warnings)


def test_wear_within_a_life_is_no_trend(save):
    lives = 1500 * np.random.default_rng(1).weibull(3, size=(12, 30))
    fit = fit_hazard(save(HEADER, log(lives.cumsum(axis=1).round(1))))
    assert fit.data["trend"]["renews"] and not fit.warnings


def test_one_failure_is_refused(save):
    with pytest.raises(InputError, match="1 failure cannot settle"):
        fit_repairs(save(HEADER, log([[400], []])))
