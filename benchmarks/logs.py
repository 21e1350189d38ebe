"""`optimaint fit hazard` on synthetic records of a million rows: CPU time and memory.

Run it as `python -m benchmarks.logs [ROWS [KIND]]`. Every life is Weibull with shape 1.8, so the
fitted shape shows that the rows were read and not only passed over.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.common import print_table

SHAPE, SCALE, PLANNED, DAYS = 1.8, 120.0, 150.0, 3650
PARTS = ("seal", "bearing", "coupling", "motor")
FIRST = datetime(2010, 1, 1)


def renewals(planned: float = np.inf) -> Iterator[tuple[int, float, float, bool]]:
    """Without end: the place, the days on which a life began and ended, and whether it failed."""
    rng = np.random.default_rng(1)
    for place in range(sys.maxsize):
        day = 0.0
        for life in (SCALE * rng.weibull(SHAPE, 200)).tolist():
            if day + min(life, planned) > DAYS:
                yield place, day, DAYS, False
                break
            yield place, day, day + min(life, planned), life < planned
            day += min(life, planned)


def stamp(day: float) -> str:
    return f"{FIRST + timedelta(days=day):%d/%m/%Y %H:%M}"


def work_orders() -> Iterator[str]:
    yield "Order,Asset,Component,Date,Type,Description,Downtime (h),Cost"
    for order, (place, _, day, failed) in enumerate(renewals(PLANNED)):
        if day < DAYS:
            part, kind = PARTS[place % 4], "Corrective" if failed else "Preventive"
            yield (
                f"WO{order},P-{place // 4},{part},{stamp(day)},{kind},Changed {part} {order % 997},"
                f"{1 + order % 90 / 10:.1f},{200 + order * 7919 % 100_000 / 100:.2f}"
            )


def outages() -> Iterator[str]:
    yield "unit,start,end,status"
    for place, _, day, failed in renewals():
        if failed:
            yield f"G{place},{stamp(day)},{stamp(day + 0.01)},forced"


def totals() -> Iterator[str]:
    yield "truck,days,event"
    for place, _, day, failed in renewals():
        yield f"K{place},{day:.2f},{'failure' if failed else 'running'}"


def histories() -> Iterator[str]:
    yield "unit,age (days),event,condition"
    for number, (place, began, day, failed) in enumerate(renewals()):
        for age in range(0, int(day - began), 20):
            event = "inspection" if age else "installed"
            yield f"T{place},{age},{event},{(number + age) * 37 % 100}"
        yield f"T{place},{day - began:.2f},{'failure' if failed else 'running'},"


def lives() -> Iterator[str]:
    yield "serial,days,failed,load"
    for number, (_, began, day, failed) in enumerate(renewals(PLANNED)):
        yield f"S{number},{day - began:.3f},{int(failed)},{number % 50 / 50}"


def wide_orders() -> Iterator[str]:
    """The work orders among 32 more columns, as a maintenance system exports them."""
    orders = work_orders()
    yield ",".join([next(orders), *(f"Field {n}" for n in range(32))])
    for number, order in enumerate(orders):
        own = f'{number * 31},"Checked, and signed off",{number % 977 / 8},Shop north {number % 7}'
        yield ",".join([order, *[own] * 8])


READING = """layout = "events"
time_unit = "dates"
date_order = "dmy"
until = "last row"
component = "seal"

[columns]
"Asset" = "item"
"Component" = "component"
"Date" = "time"
"Type" = "event"
"Downtime (h)" = "duration"
"Cost" = "cost"

[events]
"Corrective" = "failure"
"Preventive" = "renewal"
"""

KINDS = {
    "work orders": (work_orders, ["--component", "seal"]),
    "work orders, each component": (work_orders, ["--each-component"]),
    "40 columns, by a reading": (wide_orders, ["--reading", "reading.toml"]),
    "outages": (outages, []),
    "running totals": (totals, []),
    "histories": (histories, []),
    "lives": (lives, []),
}


def measure(kind: str, rows: int, path: Path) -> list[str]:
    lines, options = KINDS[kind]
    with path.open("w", encoding="utf-8") as file:
        item = None
        for number, line in enumerate(lines()):
            before, item = item, line.split(",")[lines in (work_orders, wide_orders)]
            if number > rows and item != before:  # an item cut short would seem to run on
                break
            file.write(f"{line}\n")
    reading = path.with_name("reading.toml")
    reading.write_text(READING, encoding="utf-8")
    options = [str(reading) if word == reading.name else word for word in options]
    start = time.process_time()
    with path.open(encoding="utf-8", newline="") as file:
        for _ in csv.reader(file):
            pass
    bare = time.process_time() - start
    with tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "optimaint", "fit", "hazard", str(path), "--json"]
        _, status, usage = os.wait4(subprocess.Popen(command + options, stdout=output).pid, 0)
        assert status == 0
        output.seek(0)
        fit = json.load(output)
    seconds = usage.ru_utime + usage.ru_stime
    shape = fit["components"]["seal"]["shape"] if "components" in fit else fit["shape"]
    figures = (path.stat().st_size / 1e6, seconds, seconds / bare, usage.ru_maxrss / 1024)
    return [kind, *(f"{figure:.0f}" for figure in figures), f"{shape:.2f}"]


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    header = [f"{rows:,} rows", "File, MB", "CPU s", "× a bare csv pass", "Peak MB", "Shape"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        print_table(header, (measure(kind, rows, path) for kind in sys.argv[2:] or KINDS))


if __name__ == "__main__":
    main()
