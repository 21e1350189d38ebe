import os
import subprocess
import sys

import numba

from optimaint.montecarlo.compiling import on_compiling

FILES = {
    "__init__.py": "",
    "units.py": "FACTOR = 2",
    "unrelated.py": "",
    "helper.py": """
from optimaint.kernels.jit import step
from .units import (  # the factor (only)
    FACTOR,
)

@step(inline=True)
def scaled(x):
    return FACTOR * x
""",
    "loop.py": """
from optimaint.kernels.jit import kernel
from toy import helper

@kernel
def run(x):
    return helper.scaled(x)
""",
}


def test_a_kernel_is_compiled_again_when_any_of_its_source_changes_and_only_then(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    for name, text in FILES.items():
        (package / name).write_text(text)

    def value_and_cache_hits():
        code = "from toy.loop import run; print(run(10), len(run.stats.cache_hits))"
        path = os.pathsep.join([str(tmp_path), *sys.path])
        environment = os.environ | {"PYTHONPATH": path, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        printed = subprocess.check_output([sys.executable, "-B", "-c", code], env=environment)
        return tuple(map(int, printed.split()))

    assert value_and_cache_hits() == (20, 0)
    (package / "unrelated.py").write_text("ANYTHING = 1")
    assert value_and_cache_hits() == (20, 1)
    (package / "units.py").write_text("FACTOR = 3")
    assert value_and_cache_hits() == (30, 0)


def test_compiling_is_announced_and_running_is_not():
    told, double = [], numba.njit(lambda x: 2 * x)
    for _ in range(2):
        with on_compiling(lambda: told.append(True)):
            assert double(2) == 4
    assert told == [True]
