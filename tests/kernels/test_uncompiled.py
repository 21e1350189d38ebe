"""With numba's compiler off, each kernel runs as Python and gives what its machine code gives."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import optimaint

FLEET = """
model = "fleet"
units = 3
horizon = "60 days"
downtime_cost = 20

[[components]]
name = "pump"
life = { law = "weibull", scale = 400, shape = 2 }
corrective = { cost = 900, duration = 14, needs = { fitters = 1 }, spare = "kit" }
preventive = { cost = 200, duration = 3, needs = { fitters = 1 } }
policy = "age"

[[resources]]
name = "fitters"
rate = 2
shift = [7, 17]

[[spares]]
name = "kit"
stock = 1
lead_time = { law = "lognormal", median = 90, sigma = 0.4 }
"""


def means(fleet):
    cases = {
        "blade": ("blade", {"T_r": 200, "L_p": 50, "k": 1}, {"horizon": 600}),
        "shm": ("shm", {"t1": 5, "t2": 11}, {"campaigns": 2}),
        "hydro": ("hydro", {"y1": 0.1, "y2": 0.02}, {"periods": 36}),
        "fleet": (fleet, {"pump.age": 300}, {}),
    }
    found = {}
    for name, (study, policy, settings) in cases.items():
        result = optimaint.evaluate(study, policy, settings=settings, samples=32, jobs=1)
        found[name] = {key: estimate.mean for key, estimate in result.metrics.items()}
    return found


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    fleet = tmp_path_factory.mktemp("uncompiled") / "fleet.toml"
    fleet.write_text(FLEET)
    root = str(Path(optimaint.__file__).parents[1])
    plain = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", __file__, fleet],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": root},
        capture_output=True,
        text=True,
        check=False,
    )
    assert plain.returncode == 0, plain.stderr
    return json.loads(plain.stdout), means(fleet)


@pytest.mark.parametrize("model", ["blade", "shm", "hydro", "fleet"])
@pytest.mark.slow
def test_a_model_gives_the_same_without_the_compiler(both, model):
    plain, compiled = (found[model] for found in both)
    assert compiled["cost"] > 0
    assert plain == pytest.approx(compiled, rel=1e-4, abs=1e-9)  # float32, with or without fusing


if __name__ == "__main__":
    import numba

    assert numba.config.DISABLE_JIT
    print(json.dumps(means(sys.argv[1])))
