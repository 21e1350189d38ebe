"""The fleet model on worked examples that others publish, and on a plant with a register."""

import numpy as np
from recording import Record, shown

import optimaint
from optimaint.models.fleet import FleetModel

record = Record("fleet")


def law(name, **parameters):
    return {"law": name, **parameters}


def part(name, life, policy, **tasks):
    """A task that is a number is its cost."""
    tasks = {k: v if isinstance(v, dict) else {"cost": v} for k, v in tasks.items()}
    return {"name": name, "life": life, "policy": policy, **tasks}


def study(*components, **settings):
    return FleetModel({"components": components, **settings})


WEARING = law("weibull", scale=1_000, shape=2.5)
ONE_PART = {  # the study, its limits, the published optimum, and who gives it
    "Age replacement": (
        study(part("bearing", WEARING, "age", corrective=5, preventive=1)),
        None,
        493.05,
        "the `reliability` package",
    ),
    "Age replacement with a discount": (
        study(
            part(
                "breaker",
                law("gompertz", shape=0.00391, rate=0.0758),
                "age",
                corrective=500,
                preventive=10,
            ),
            time_unit="years",
            discount_rate=float(np.expm1(0.04)),
        ),
        None,
        25.543,
        "ReLife",
    ),
    "Overhaul with minimal repair": (
        study(
            part(
                "engine",
                law("weibull", scale=100, shape=1.5),
                "age",
                corrective={"cost": 10, "age_kept": 1},
                preventive=1_000,
            )
        ),
        None,
        3_420,
        "RePyability",
    ),
    "The test interval for 99% availability": (
        study(
            part("detector", law("exponential", mean=3_650), "inspect", corrective=20, inspection=1)
            | {"hidden": True},
            time_unit="days",
        ),
        {"availability": 0.99},
        73,
        "the rule of RCM texts",
    ),
}
for question, (model, limits, printed, source) in ONE_PART.items():
    exact = optimaint.optimize(model, at_least=limits, exact=True)
    simulated = optimaint.optimize(model, at_least=limits, exact=False)
    (best,), (near,) = exact.decision.values(), simulated.decision.values()
    record.claim(
        f"{question}, after {source}",
        f"{printed:,g}",
        f"{best:,g} exactly, at a cost rate of {shown(exact.metrics['cost'])}; {near:,g} by "
        f"simulation, at {shown(simulated.metrics['cost'])}",
        abs(best / printed - 1) < 0.01,
        "The exact optimum is judged, to 1%.",
    )

repair = {"cost": 1, "duration": law("exponential", mean=0.5), "needs": {"fitter": 1}}
machines = study(
    part("machine", law("exponential", mean=1), "failure", corrective=repair),
    units=2,
    resources=[{"name": "fitter"}],
)
up = optimaint.evaluate(machines).metrics["availability"]
record.claim(
    "The availability of two machines with one fitter, after Matloff",
    "0.6",
    shown(up),
    abs(up.mean - 0.6) < 3 * up.stderr,
    "Judged to three standard errors.",
)

pump = {
    "corrective": {"cost": 5_000, "duration": law("lognormal", median=float(np.exp(3)), sigma=0.5)},
    "preventive": {"cost": 1_000, "duration": law("weibull", scale=8, shape=3)},
}
pumps = study(
    part("feed", WEARING, "age", **pump),
    part("pair", WEARING, "age", **pump) | {"count": 2, "needed": 1},
    ageing="always",
    downtime_cost=500,
)
best = optimaint.optimize(pumps)
record.claim(
    "A pump in series with a redundant pair, after RePyability",
    "Ages 590 and 497, at 20.115",
    "Ages {:,g} and {:,g}, at {}".format(*best.decision.values(), shown(best.metrics["cost"])),
    abs(best.metrics["cost"].mean / 20.115 - 1) < 0.003,
    "The cost is judged, to 0.3%: it is flat near the best ages.",
)

# A made-up plant, with a made-up register.
crewed = {"needs": {"fitters": 1}}
compressors = part(
    "compressor",
    law("weibull", scale=1_100, shape=2.8),
    "age",
    corrective={"cost": 16_000, "duration": 5, "spare": "airend", **crewed},
    preventive={"cost": 4_000, "duration": 1, "spare": "airend", **crewed},
)
dryers = part(
    "dryer",
    law("exponential", mean=1_300),
    "inspect",
    corrective={"cost": 12_000, "duration": 6, **crewed},
    preventive={"cost": 2_500, "duration": 1, **crewed},
    inspection=120,
)
draws = np.random.default_rng(1)
register = [
    f"Hall {hall},{component},{draws.integers(900)}"
    for hall in "ABCDEFGH"
    for component in ("compressor", "compressor", "dryer")
]
plant = study(
    compressors | {"count": 2, "needed": 1, "opportunity": [0.3, 1]},
    dryers | {"delay": law("weibull", scale=100, shape=2)},
    time_unit="days",
    currency="€",
    horizon="10 years",
    units=8,
    downtime_cost=7_000,
    setup_cost=1_500,
    resources=[{"name": "fitters", "count": [1, 3], "rate": 60_000, "per": "1 year"}],
    spares=[{"name": "airend", "stock": [0, 8], "lead_time": 50, "holding_cost": 5}],
    start={"today": "2027-01-04", "rows": "\n".join(register)},
)
best = optimaint.optimize(plant)
record.extension(
    "Ages, inspections, fitters and stock together, for eight compressor halls (synthetic)",
    "`optimize`",
    f"{best.policy} {shown(best.metrics['cost'])} €/day",
)
front = optimaint.pareto(plant, samples=1_024)
with record.figure("front", note="Synthetic figures.") as figure:
    front.plot(figure.add_subplot())
for name, how, exhibit in (
    ("timeline", "`advise`, from a register", optimaint.advise(plant, {}, best.decision)),
    ("budget", "`profile`", optimaint.profile(plant, best.decision)),
):
    with record.figure(name) as figure:
        exhibit.figures[name](figure)
        figure.suptitle("Synthetic figures.", fontsize=7.5)
    record.extension(f"Its {name}", how, exhibit.headline)
