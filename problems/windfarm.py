"""The reference offshore wind farm of Dinwoodie et al.: its nine cases, and a better plan.

    python problems/windfarm.py [WEATHER]

WEATHER is an hourly record of wind and waves; docs/fleet.md says where to get the one behind
results/. Without one, the synthetic stand-in is used, and is named.
"""

import sys
from pathlib import Path

from recording import Record, shown

import optimaint
from optimaint import Estimate

NORTH_SEA = "north_sea_58.0N_1.5W_hourly.csv"
FAULTS = ("manual_reset", "minor_repair", "medium_repair", "major_repair", "major_replacement")
MILLIONS_A_YEAR = 8_760 / 1e6
NOTE = """This table shows plausibility, and is no validation. Dinwoodie, Endrerud, Hofmann, Martin
and Sperstad (Wind Engineering 39(1), 2015) ran four simulators on this farm. We have not seen the
paper's body: its inputs and results come second hand, from WOMBAT's files and NREL's comparison of
2021, with the variants read off a chart. Its FINO1 weather is not available. The North Sea record,
the unbroken lifts and the rule of one load a trip were chosen with these ranges in view: a milder
record without those two rules gave 92.9% for the base case. The price, the seats on a boat, the
service month and `call_at` are assumptions. The weather here is {weather}.
"""

if sys.argv[1:]:
    given = Path(sys.argv[1])
    study = optimaint.load_study("windfarm", {"weather.file": str(given)})
    weather = f"the record {given.name}"
    if given.name == NORTH_SEA:
        weather = "the North Sea at 58.0°N 1.5°W, 2010 to 2019, from WOMBAT 0.13.5 (Apache-2.0)"
else:
    study = optimaint.load_study("windfarm")
    weather = "a synthetic stand-in, of no real site"
print(f"The weather is {weather}.")
record = Record("windfarm")
(record.folder / "note.md").write_text(NOTE.format(weather=weather), encoding="utf-8")
lives = {part["name"]: part.get("life") for part in study.settings["components"]}


def failing(factor, faults=FAULTS):
    return {f"components.{name}.life.mean": lives[name]["mean"] / factor for name in faults}


def scaled(value, factor):
    return Estimate(*(factor * x for x in (value.mean, value.stderr, value.low, value.high)))


calm = {f"resources.{name}.max_wave": 99 for name in ("boats", "service_vessel", "jack_up")}
CASES = {  # changes to the study and to its plan; the four simulators' availability and direct cost
    "Base": ({}, {}, (80.8, 84.4), (14.5, 25.2)),
    "No weather limits": (calm | {"resources.jack_up.max_wind": 99}, {}, (95.1, 96), (10.6, 22.1)),
    "5 boats, 50 technicians": (
        {},
        {"boats.count": 5, "technicians.count": 50},
        (85.5, 89.6),
        (18.8, 28.9),
    ),
    "1 boat": ({}, {"boats.count": 1}, (58.2, 77.6), (11.7, 23.1)),
    "30 technicians": ({}, {"technicians.count": 30}, (84.1, 88.6), (15.8, 27.8)),
    "10 technicians": ({}, {"technicians.count": 10}, (34.8, 79.2), (11.1, 23.3)),
    "Half the failures": (failing(0.5), {}, (87.8, 94.2), (10.6, 18.2)),
    "Twice the failures": (failing(2), {}, (37.0, 69.6), (19.9, 29.8)),
    "No major repairs or replacements": (failing(1e-9, FAULTS[3:]), {}, (81.5, 88.6), (3.9, 5.6)),
}
MEASURES = {
    "Availability, %": ("availability", 100),
    "Direct cost, £m a year": ("direct_cost", MILLIONS_A_YEAR),
}

found = {}
for case, (changes, plan, *_) in CASES.items():
    changes = changes | {f"current.{name}": value for name, value in plan.items()}
    metrics = optimaint.evaluate(study, settings=changes, samples=256).metrics
    found[case] = [scaled(metrics[name], factor) for name, factor in MEASURES.values()]

rows = []
for case, (_, _, *ranges) in CASES.items():
    row = {"Case": case}
    for label, (low, high), ours in zip(MEASURES, ranges, found[case], strict=True):
        outside = "" if low <= ours.mean <= high else ", above" if ours.mean > high else ", below"
        row[f"{label}: four simulators"] = f"{low:.1f} to {high:.1f}"
        row[f"{label}: ours"] = shown(ours) + outside
    print(" | ".join(row.values()), flush=True)
    rows.append(row)
record.table("literature", rows)

note = f"Plausibility, and no validation. The weather is {weather}."
with record.figure("literature", width=10, note=note) as figure:
    for place, (axes, label) in enumerate(
        zip(figure.subplots(1, 2, sharey=True), MEASURES, strict=True)
    ):
        low, high = zip(*(case[2 + place] for case in CASES.values()), strict=True)
        axes.hlines(list(CASES), low, high, "0.75", linewidth=7, label="four simulators")
        axes.plot([ours[place].mean for ours in found.values()], list(CASES), "o", label="ours")
        axes.set(xlabel=label, ylim=(len(CASES) - 0.5, -0.5))
    figure.axes[0].legend(loc="upper left")

best = optimaint.optimize(study)
record.extension(
    "Technicians, boats, charters and the service season, searched together",
    "`optimize windfarm`",
    f"{best.policy} {shown(scaled(best.metrics['cost'], MILLIONS_A_YEAR))} £m a year at "
    f"{shown(scaled(best.metrics['availability'], 100))}% availability, which saves "
    f"{shown(scaled(best.current.saving, MILLIONS_A_YEAR))} £m a year on the base case",
)
budget = optimaint.profile(study, best.decision, samples=512)
with record.figure("budget") as figure:
    budget.figures["budget"](figure)
    figure.suptitle(f"The weather is {weather}.", fontsize=7.5)
record.extension("Its budget", "`profile`", budget.headline)
