"""The decision tree and the profiles over time, in words, tables and figures."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from optimaint.base.errors import InputError
from optimaint.base.exhibit import Exhibit, Table
from optimaint.base.text import money, number
from optimaint.models.shm import figures
from optimaint.models.shm.exact import annual_failure, expectation
from optimaint.models.shm.schedule import Schedule
from optimaint.models.shm.settings import Method, MonitoringSettings
from optimaint.models.shm.tree import LEAVES, Tree, grow, joint_probabilities, yearly_failure_cost

_STEPS = 200
_INDICATIONS = {
    "true_positive": ("damage and flag", "damage and no flag"),
    "false_negative": ("damage and no flag", "damage and flag"),
    "false_positive": ("no damage and flag", "no damage and no flag"),
    "true_negative": ("no damage and no flag", "no damage and flag"),
}


def profile(settings: MonitoringSettings, plan: Schedule) -> Exhibit:
    years = settings.year_ends()
    times = np.union1d(years, np.linspace(0, settings.life, 81).round(9).clip(0, settings.life))
    found = expectation(settings, plan, times, damage=True)
    yearly = np.searchsorted(times, years)
    annual = annual_failure(found.failed[yearly], years)
    index = [-special.ndtri(p) if 1e-11 < p < 1 else None for p in annual.tolist()]
    data: dict[str, Any] = {
        "time": times.tolist(),
        "damage": found.damaged.tolist(),
        "failure": found.failed.tolist(),
        "year": years[1:].tolist(),
        "annual_failure": annual.tolist(),
        "reliability_index": index,
    }
    columns = (years[1:], found.damaged[yearly[1:]], found.failed[yearly[1:]], annual)
    rows = list(zip(*(column.tolist() for column in columns), index, strict=True))
    header = ("Year", "Damage", "Failure", "Annual failure", "Reliability index")
    return Exhibit(
        f"The structure fails within its life with probability {number(found.failed[-1])}.",
        [
            f"The annual failure probability peaks at {number(annual.max())}, in year "
            f"{years[1 + annual.argmax()]:g}. Values are exact."
        ],
        [Table("Probabilities at the end of each year", header, rows)],
        data,
        {"profile": partial(figures.draw_profile, data, [c.time for c in plan.campaigns])},
    )


def decision_tree(settings: MonitoringSettings, time: float | None, method: Method) -> Exhibit:
    """Without a `time`: where monitoring gives the lowest cost."""
    over_time = _over_time(settings, method)
    if time is None:
        time = over_time["time"][int(np.argmin(over_time["monitored"]))]
    tree, joint = grow(settings, time, method), joint_probabilities(settings, time, method)
    if tree.standing < 1e-12:
        raise InputError(f"t1: by year {time:g}, the structure has surely failed. Look earlier.")
    summary, cost = tree.summary(), partial(money, currency=settings.currency, digits=4)
    indications = {
        name: joint[this][0] / total if (total := joint[this][0] + joint[other][0]) else None
        for name, (this, other) in _INDICATIONS.items()
    }
    branches, yearly = _branches(tree), yearly_failure_cost(settings)
    acts = ["repair" if c.repairs else "do nothing" for c in (tree.blind, *tree.outcomes)]
    headline = f"At year {time:g}, do not monitor: {acts[0]}."
    if summary["value_of_information"] > 0:
        headline = f"At year {time:g}, monitor: {acts[2]} on a flag, and otherwise {acts[1]}."
    lines = [
        f"Life-cycle cost: {cost(summary['monitored'])} with monitoring, "
        f"{cost(summary['blind_repair'])} with a blind repair, and {cost(summary['do_nothing'])} "
        "for doing nothing. Values are exact.",
        f"The value of information is {cost(summary['value_of_information'])}: against the best "
        "action taken without looking, and after paying for the campaign.",
        f"The saving against doing nothing is {cost(summary['saving'])}.",
        f"With no maintenance, failure costs {cost(yearly)} in yearly steps (equation 18).",
    ]
    tables = _tree_tables(time, branches, indications, joint)
    data = {
        "time": time,
        **summary,
        "standing": tree.standing,
        "flag_probability": tree.outcomes[1].probability,
        "yearly_failure_cost": yearly,
        "branches": branches,
        "indications": indications,
        "joint": {name: {"exact": e, "bounds": b} for name, (e, b) in joint.items()},
        "over_time": over_time,
    }
    drawings = {
        "tree": partial(figures.draw_tree, tree, settings.currency),
        "value_of_information": partial(figures.draw_value, over_time, settings.currency),
        "detection": partial(figures.draw_detection, settings),
    }
    return Exhibit(headline, lines, tables, data, drawings)


def _over_time(settings: MonitoringSettings, method: Method) -> dict[str, Any]:
    """The tree's summary and joint probabilities, for a campaign at each time of the life."""
    times = np.linspace(0, settings.life, _STEPS + 1)[1:-1].round(9).tolist()
    summaries = [grow(settings, t, method).summary() for t in times]
    joints = [joint_probabilities(settings, t, method) for t in times]
    over_time: dict[str, Any] = {key: [s[key] for s in summaries] for key in summaries[0]}
    over_time["time"] = times
    over_time["joint"] = {name: [joint[name][0] for joint in joints] for name in joints[0]}
    over_time["joint_by_bounds"] = {
        name: [joint[name][1] for joint in joints] for name in joints[0]
    }
    return over_time


def _tree_tables(
    time: float,
    branches: list[dict[str, Any]],
    indications: Mapping[str, float | None],
    joint: Mapping[str, tuple[float, float]],
) -> list[Table]:
    return [
        Table(
            f"Branches, for a structure that stands at year {time:g}",
            ("Branch", "Seen", "Action", "Outcome", "Probability", "Cost", "Chosen"),
            [(*list(b.values())[:-1], "yes" if b["chosen"] else "") for b in branches],
        ),
        Table(
            "True and false indications",
            ("Indication", "Probability"),
            [(name.replace("_", " "), value) for name, value in indications.items()],
        ),
        Table(
            "Joint probabilities",
            ("Event", "Exact", "Mean of the bounds (equation 12)", "Error"),
            [(name, exact, bounds, bounds - exact) for name, (exact, bounds) in joint.items()],
        ),
    ]


def _branches(tree: Tree) -> list[dict[str, Any]]:
    ends = [
        {
            "seen": choice.name,
            "action": f"R{action}",
            "outcome": outcome,
            "probability": float(leaf.probability),
            "cost": float(leaf.cost),
            "chosen": bool(action == choice.repairs),
        }
        for choice in (tree.blind, *tree.outcomes)
        for action, leaves in enumerate(choice.leaves)
        for outcome, leaf in zip(LEAVES, leaves, strict=True)
    ]
    return [{"branch": place} | end for place, end in enumerate(ends, 1)]
