"""One ten-year history of WOMBAT's own Dinwoodie case. Runs in WOMBAT's environment.

    python wombat_case.py FOLDER SEED

It prints its CPU times as JSON, and leaves its weather in FOLDER as weather.csv.
"""

import json
import shutil
import sys
import time
from importlib.metadata import version
from pathlib import Path

import polars
from wombat import Simulation
from wombat.core.library import DINWOODIE
from wombat.windfarm import Windfarm


def no_hourly_log(windfarm):
    """Stands in for the process that writes each turbine's state in every hour."""
    yield windfarm.env.timeout(0)


assert hasattr(Windfarm, "_log_operations")
Windfarm._log_operations = no_hourly_log
folder, seed = Path(sys.argv[1]), int(sys.argv[2])
library = shutil.copytree(DINWOODIE, folder / f"library-{seed}")  # it logs into its library

start = time.process_time()
simulation = Simulation(library, "base.yaml", random_seed=seed)
ready = time.process_time()
simulation.env.run()  # the events alone, without converting the logs or working out metrics
done = time.process_time()

weather = polars.read_parquet(library / "weather" / simulation.config.weather)
weather.select("datetime", "windspeed", "waveheight").write_csv(
    folder / "weather.csv", datetime_format="%Y-%m-%d %H:%M"
)
print(json.dumps({"version": version("wombat"), "set_up": ready - start, "events": done - ready}))
