"""Ten years of 80 turbines beside WOMBAT's own Dinwoodie case, on one core and in its weather.

    python -m benchmarks.peers.wombat_peer PYTHON [--quick]

PYTHON is the interpreter of an environment that has WOMBAT. This compares speed only: as shipped,
that case lets failed turbines produce and takes no time to travel, so its results differ from ours.
Both times are those of the events alone: no reading of files, setting up, hourly log or metrics.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import optimaint
from benchmarks.common import print_table
from optimaint.protocol import Streams

QUICK = "--quick" in sys.argv
SAMPLES = 128
ONE_CORE = dict.fromkeys(("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def wombat(python, folder, seed):
    command = [python, Path(__file__).with_name("wombat_case.py"), folder, str(seed)]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True, env=os.environ | ONE_CORE)
    return json.loads(done.stdout.splitlines()[-1])


def ours(weather):
    """CPU seconds for one history of the base case, alone and not in a population."""
    model, rows = optimaint.load_study("windfarm", {"weather.file": weather}).known_policy()
    policy = model.named(rows)
    model.simulate(policy, Streams(1, (0,)))  # compiles, and finds the weather windows
    seconds = []
    for turn in range(5):
        start = time.process_time()
        model.simulate(policy, Streams(SAMPLES, (1, turn)))
        seconds.append((time.process_time() - start) / SAMPLES)
    return min(seconds)


def main():
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        runs = [wombat(sys.argv[1], folder, seed) for seed in range(1, 2 if QUICK else 4)]
        mine = ours(str(Path(folder) / "weather.csv"))
    other = min(run["events"] for run in runs)
    print_table(
        ["CPU time for one history", f"WOMBAT {runs[0]['version']}", "Ratio"],
        [[f"{1e3 * mine:.2f} ms", f"{other:.1f} s", f"{other / mine:,.0f}"]],
    )


if __name__ == "__main__":
    main()
