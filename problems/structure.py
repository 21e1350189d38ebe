"""Leroy, Morato and others: the IMP-MARL benchmark, by evolved rules.

The heuristic's costs are from the notebook `generate_table` of github.com/moratodpg/imp_marl, and
the learners' from the appendix to chapter 5 of Pascal Leroy's thesis.
"""

from typing import NamedTuple

import numpy as np
from recording import Record, shown

import optimaint

SIZES = ((3, 2), (5, 4), (10, 9), (50, 48), (100, 95))
# By correlation and campaign cost, for each size.
HEURISTIC = {
    (0, 0): (12.548, 25.170, 63.702, 268.066, 262.437),
    (0, 5): (15.097, 28.568, 64.546, 232.669, 231.518),
    (0.8, 0): (12.998, 28.089, 67.709, 239.998, 218.087),
    (0.8, 5): (15.244, 30.469, 68.454, 211.040, 194.008),
}
LEARNED = {
    (0, 0): (9.7, 20.4, 51.0, 212.8, 220.6),
    (0, 5): (13.5, 26.6, 58.9, 160.7, 144.8),
    (0.8, 0): (9.6, 18.4, 45.2, 143.4, 118.3),
    (0.8, 5): (12.6, 23.5, 49.2, 106.6, 71.3),
}
SEES_ALL = {(0, 5, 3), (0, 5, 5), (0.8, 5, 3)}  # the best learner there is a central one, DQN
PRINTED_TO = 0.05  # half of the last digit of the learners' costs


class Case(NamedTuple):
    correlation: float
    campaign: float
    size: int  # a place in SIZES

    @property
    def settings(self):
        parts, needed = SIZES[self.size]
        costs = {"campaign_cost": self.campaign, "costs.inspection": 0.2 if self.campaign else 1}
        own = {"parts": parts, "needed": needed, "correlation": self.correlation}
        return {"benchmark": True} | own | costs

    @property
    def learned(self):
        return LEARNED[self[:2]][self.size]

    @property
    def kind(self):
        shared = "Correlated" if self.correlation else "Independent"
        return f"{shared}, {'with' if self.campaign else 'no'} campaign cost"


CASES = [Case(*kind, size) for kind in LEARNED for size in range(len(SIZES))]


def verdict(cost, learned):
    if cost.high < learned - PRINTED_TO:
        return "won"
    return "lost" if cost.low > learned + PRINTED_TO else "tie"


def row(case, rule, periodic):
    (parts, needed), cost = SIZES[case.size], rule.metrics["cost"]
    central = " (central)" if (*case[:2], parts) in SEES_ALL else ""
    calendar = "{interval}, {count}".format(**periodic.decision)
    return {
        "Case": case.kind,
        "Needed": f"{needed} of {parts}",
        "Heuristic, published": HEURISTIC[case[:2]][case.size],
        "Ours by grid (interval, count)": f"{shown(periodic.metrics['cost'])} at {calendar}",
        "Best learner, published": f"{case.learned}{central}",
        "Four thresholds": shown(rule.plainer.metrics["cost"]),
        "Evolved rule": shown(cost),
        "Against it": f"{cost.mean / case.learned - 1:+.1%}: {verdict(cost, case.learned)}",
    }


def draw_benchmark(figure, rules):
    panels = figure.subplots(1, len(LEARNED), sharey=True)
    for axes, kind in zip(panels, LEARNED, strict=True):
        cases, places = [case for case in CASES if case[:2] == kind], np.arange(len(SIZES))
        learned = np.array(LEARNED[kind])
        axes.axhline(0, color="black", lw=1.2, label="best deep reinforcement learner")
        heuristic = 100 * (np.array(HEURISTIC[kind]) / learned - 1)
        axes.plot(
            places, heuristic.clip(max=60), "s", color="tab:gray", label="published heuristic"
        )
        for place in np.flatnonzero(heuristic > 60):
            axes.text(
                place, 62.5, f"{heuristic[place]:+.0f}", ha="center", color="tab:gray", size=8
            )
        for label, colour, shift, points in (
            ("four thresholds", "tab:blue", -0.2, [rules[case].plainer for case in cases]),
            ("evolved rule", "tab:red", 0.2, [rules[case] for case in cases]),
        ):
            costs = [point.metrics["cost"] for point in points]
            mean, low = (np.array([getattr(c, key) for c in costs]) for key in ("mean", "low"))
            style = {"yerr": 100 * (mean - low) / learned, "color": colour, "label": label}
            axes.bar(places + shift, 100 * (mean / learned - 1), 0.4, **style)
        axes.set_xticks(places, [parts for parts, _ in SIZES])
        axes.set(xlabel="Parts", ylim=(-32, 68))
        axes.set_title(cases[0].kind.replace(", ", ",\n"), fontsize=10)
    panels[0].set_ylabel("Cost against the best learner (%)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)


def draw_front(axes, front, cheapest):
    spending, failure = (
        [point.metrics[name] for point in front] for name in ("spending", "failure_probability")
    )
    x, y = ([figure.mean for figure in figures] for figures in (failure, spending))
    margins = [[figure.high - figure.mean for figure in figures] for figures in (spending, failure)]
    axes.errorbar(x, y, *margins, "o-", ms=4, label="evolved rules, with 95% intervals")
    best = [cheapest.metrics[name].mean for name in ("failure_probability", "spending")]
    axes.plot(*best, "*", color="tab:red", ms=14, label="cheapest if a failure costs 10,000")
    axes.set(xscale="log", xlabel="Lifetime failure probability", ylabel="Discounted spending")
    axes.set_title("What safety costs: 9 of 10 parts needed")
    axes.legend()


def main():
    record, rules, rows = Record("structure"), {}, []
    for case in CASES:
        rules[case] = optimaint.optimize("structure", settings=case.settings)
        periodic = optimaint.optimize("structure", settings=case.settings, method="grid")
        rows.append(row(case, rules[case], periodic))
        print(" | ".join(map(str, rows[-1].values())), flush=True)
    record.table("literature", rows)
    record.table("rules", [case.settings | rule.decision for case, rule in rules.items()])
    with record.figure("benchmark", width=9) as figure:
        draw_benchmark(figure, rules)

    both = optimaint.compare("structure")
    record.table("search_ga_grid", both.rows())
    with record.figure("search", width=12) as figure:
        for axes, view in zip(figure.subplots(1, 2), ("convergence", "landscape"), strict=True):
            both.plot(axes, view)
    with record.figure("rule") as figure:
        optimaint.load_study("structure").model.figures(both.ga.decision)["rule"](figure)
    # With no price on a failure, the cost is the spending alone.
    front = optimaint.pareto("structure", settings={"costs.failure": 0})
    record.table("search_front", front.rows())
    with record.figure("search_front") as figure:
        draw_front(figure.add_subplot(), front.front, both.ga)

    plain = both.ga.plainer
    limited = optimaint.optimize("structure", at_most={"annual_failure_probability": 1e-4})
    shared = optimaint.optimize("structure", settings={"correlation": 0.8})
    for extension, how, point, more in (
        ("Ten parts, without the quirks", "The default", both.ga, ""),
        ("Four thresholds", "`policy=thresholds`", plain, f". {plain.policy}"),
        ("The periodic heuristic", "`policy=periodic`", both.grid, f". {both.grid.policy}"),
        ("A limit on the yearly risk", "`--max annual_failure_probability=1e-4`", limited, ""),
        ("Correlated first cracks", "`correlation=0.8`", shared, ""),
    ):
        record.extension(extension, how, f"{shown(point.metrics['cost'])}{more}")


if __name__ == "__main__":
    main()
