"""Fits of cracks and of detection, written into a structure's study."""

import math

import numpy as np
import pytest
from pytest import approx

from optimaint import InputError, fit_crack, fit_pod, init_study, load_study, update_study

EXPONENT, LOG_C, SD, STRESS = 3.0, -29.0, 0.4, 90.0


@pytest.fixture
def study(tmp_path):
    return init_study("structure", tmp_path / "jacket.toml")


def cracks(folder, heading, cycles_in_a_unit):
    """Forty cracks, each with a constant of its own, that grow from 1 mm."""
    rows, rng = [f"specimen,{heading},depth"], np.random.default_rng(0)
    for number, log_c in enumerate(rng.normal(LOG_C, SD, 40)):
        fall = 0.5 * math.exp(log_c) * (STRESS * math.sqrt(math.pi)) ** EXPONENT
        for cycles in np.arange(9) * 7e4:
            rows.append(f"s{number},{cycles / cycles_in_a_unit:g},{(1 - fall * cycles) ** -2:.5f}")
    (path := folder / "cracks.csv").write_text("\n".join(rows))
    return path


@pytest.mark.parametrize(("heading", "cycles"), [("cycles", 1), ("kcycles", 1e3)])
def test_tests_at_a_known_stress_give_the_material_and_leave_the_loads(study, heading, cycles):
    update_study(study, fit_crack(cracks(study.parent, heading, cycles), stress=STRESS))
    settings = load_study(study).settings
    crack = settings["crack"]
    assert crack["exponent"] == approx(EXPONENT, abs=0.01)
    assert crack["log_c"] == approx({"mean": LOG_C, "sd": SD}, abs=0.1)
    assert (crack["cycles"], crack["stress"]) == (1e6, {"mean": 70, "sd": 10})
    assert "crack.log_c.mean" in settings["fitted"][0]["keys"]


def test_cracks_that_grew_in_service_give_the_yearly_growth(study):
    update_study(study, fit_crack(cracks(study.parent, "months", 1e4)))
    crack = load_study(study).model.settings.crack
    yearly = crack.log_c.mean + math.log(crack.cycles * crack.stress.mean**crack.exponent)
    assert yearly == approx(LOG_C + math.log(12e4 * STRESS**EXPONENT), abs=0.1)
    assert (crack.log_c.sd, crack.stress.sd) == (approx(SD, abs=0.1), 0)
    with pytest.raises(InputError, match="own cycles and stress back"):
        update_study(study, fit_crack(cracks(study.parent, "cycles", 1), stress=STRESS))


@pytest.mark.parametrize(("heading", "message"), [("cycles", "--stress"), ("time", "--time-unit")])
def test_a_fit_that_lacks_a_scale_stays_out(study, heading, message):
    with pytest.raises(InputError, match=message):
        update_study(study, fit_crack(cracks(study.parent, heading, 1)))


def test_a_fitted_curve_of_detection_replaces_the_exponential_one(study):
    rng = np.random.default_rng(0)
    sizes = rng.uniform(0.5, 8, 400)
    hits = np.log(sizes / 3) > 0.4 * rng.standard_normal(400)
    rows = [f"{size:.2f},{hit:d}" for size, hit in zip(sizes, hits, strict=True)]
    (path := study.with_name("trials.csv")).write_text("\n".join(["size,hit", *rows]))
    update_study(study, fit_pod(path))
    detection = load_study(study).model.settings.detection
    assert detection.chance(np.array([3, 3 * math.exp(0.4)])) == approx([0.5, 0.84], abs=0.06)
