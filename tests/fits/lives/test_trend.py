import numpy as np
import pytest

from optimaint.fits.lives.mean_count import mean_count
from optimaint.fits.lives.trend import laplace, trend_json
from tests.fits.lives.samples import recurrences


def test_laplace_by_hand():
    assert laplace(recurrences([[6, 8, 9]], [10])).statistic == pytest.approx(8 / 5)
    ends_in_failure = recurrences([[16, 18, 19, 20]], [20], [10], closed=True)
    assert laplace(ends_in_failure).statistic == pytest.approx(8 / 5)


@pytest.mark.parametrize("shape", [0.5, 1, 4])
def test_unlike_items_that_are_renewed_seldom_show_a_trend(shape):
    rng, alarms = np.random.default_rng(1), 0
    for _ in range(300):
        times = np.cumsum(rng.weibull(shape, (10, 40)), axis=1) * rng.uniform(0.5, 1.5, (10, 1))
        alarms += not trend_json(recurrences([own[own < 4] for own in times], [4] * 10))["renews"]
    assert alarms <= 24


@pytest.mark.parametrize(("shape", "direction"), [(2, "worsening"), (0.5, "improving")])
def test_a_power_law_shows_its_trend(shape, direction):
    rng, found = np.random.default_rng(1), 0
    for _ in range(50):
        times = [np.sort(rng.random(rng.poisson(8))) ** (1 / shape) for _ in range(8)]
        trend = trend_json(recurrences(times, [1] * 8))
        found += (trend["direction"], trend["renews"]) == (direction, False)
    assert found >= 46


@pytest.mark.parametrize("times", [[[], []], [[5], []], [[0.1, 0.2, 0.1 + 0.2, 0.4], [0.1]]])
def test_too_little_to_test_is_no_evidence(times):
    assert trend_json(recurrences(times, [9, 9]))["renews"] is not False


def test_the_mean_count_and_its_variance_follow_their_definitions():
    rng = np.random.default_rng(1)
    starts, stops = rng.integers(0, 5, 15), rng.integers(10, 20, 15)
    times = [
        np.sort(rng.integers(a + 1, b + 1, rng.poisson(3)))
        for a, b in zip(starts, stops, strict=True)
    ]
    curve = mean_count(recurrences(times, stops, starts))
    watched = (starts[:, None] < curve.times) & (curve.times <= stops[:, None])
    failures = np.array([(own[:, None] == curve.times).sum(axis=0) for own in times])
    rate = failures.sum(axis=0) / watched.sum(axis=0)
    residuals = ((failures - watched * rate) / watched.sum(axis=0)).cumsum(axis=1)
    error = np.sqrt((residuals**2).sum(axis=0))
    assert curve.mean == pytest.approx(rate.cumsum())
    assert np.log(curve.high / curve.mean) == pytest.approx(1.959964 * error / curve.mean)


def test_one_item_has_a_poisson_interval():
    curve = mean_count(recurrences([[1, 2, 3, 4]], [5]))
    assert curve.high[-1] == pytest.approx(4 * np.exp(1.959964 / 2))
