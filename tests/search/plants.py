"""Made-up plants of any size, and each component's own best by a formula that is ours alone."""

import numpy as np
from scipy import special


def component(name, scale, shape, preventive, corrective, hours=None, **keys):
    """With `hours`, planned work takes so long, and a repair four times that."""
    tasks = {"preventive": {"cost": preventive}, "corrective": {"cost": corrective}}
    for task, factor in zip(tasks.values(), (1, 4), strict=True):
        task |= {"duration": factor * hours / 24} if hours else {}
    life = {"law": "weibull", "scale": scale, "shape": shape}
    return {"name": name, "life": life, **tasks, **keys}


def plant(count, seed=0, hours=None, crew=None, each=None, **keys):
    """Lives from a month to 16 years, and failures 2 to 50 times as dear as planned work."""
    draws, components = np.random.default_rng(seed).random((count, 4)), []
    for place, (life, shape, cost, ratio) in enumerate(draws.tolist()):
        cost = round(100 * 100**cost)
        figures = round(30 * 200**life), round(0.8 + 3.2 * shape, 2), cost
        own = component(f"c{place}", *figures, round(cost * 2 * 25**ratio), hours, **each or {})
        for task in ("preventive", "corrective") if crew else ():
            own[task]["needs"] = {"crew": 1}
        components.append(own)
    shared = {"resources": [{"name": "crew", "count": crew}]} if crew else {}
    return {"time_unit": "days", "components": components, **shared, **keys}


def cost_alone(study, own, age):
    """Of a component that has its unit to itself. An infinite `age` is running to failure."""
    scale, shape = own["life"]["scale"], own["life"]["shape"]
    hazard = (np.asarray(age, float) / scale) ** shape
    lived = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    money = time = 0
    for task, chance in (("corrective", -np.expm1(-hazard)), ("preventive", np.exp(-hazard))):
        stop = own[task].get("duration", 0)
        price = (
            own[task]["cost"] + study.get("setup_cost", 0) + stop * study.get("downtime_cost", 0)
        )
        money, time = money + chance * price, time + chance * stop
    return money / (lived + time)


def best_alone(study, own):
    """The best age and its cost."""
    ages = own["life"]["scale"] * np.geomspace(1e-6, 60, 20_000)
    costs = cost_alone(study, own, ages)
    return float(ages[costs.argmin()]), float(costs.min())


def stand_alone(study):
    """The policy of every component's own best."""
    policy = {}
    for own in study["components"]:
        name, (age, cost) = own["name"], best_alone(study, own)
        if own.get("policy") != "age" and cost_alone(study, own, np.inf) <= cost:
            policy[f"{name}.policy"] = "failure"
            continue
        policy |= {f"{name}.policy": "age", f"{name}.age": float(f"{age:.5g}")}
        policy |= {f"{name}.opportunity": 1} if "opportunity" in own else {}
    return policy
