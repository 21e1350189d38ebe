"""Writes results/README.md from what the other scripts recorded."""

import csv

from age_replacement import AgeReplacement
from recording import RESULTS, shown

import optimaint

INTRODUCTION = """# The papers and published cases, reproduced

`make results` writes this page and its folders. Brackets hold 95% intervals, savings are paired,
and a value without brackets is exact. [docs/](../README.md#docs) gives each model's readings of
what its paper leaves unsaid. We never tune a model to a printed value.
"""
TABLES = ("best", "literature", "claims", "extensions")
PAPERS = {
    "blade": (
        "Blade (Zhu, Fouladirad and Bérenguer)",
        "Costs are per unit time.",
        ("figure_2", "figures_3_4", "search"),
    ),
    "shm": (
        "Monitoring (Nithin and Omenzetter)",
        "Costs are in £, over the life.",
        ("figure_9", "campaigns", "search_front"),
    ),
    "hydro": (
        "Hydro unit (Qian and Wu)",
        "Costs are in $ a day. The inflow (but for the Saco River's, from the U.S. Geological "
        "Survey) and the tail-water curve are a **synthetic stand-in**. The best policy found is "
        "among thresholds; the best of any form is in the last table.",
        ("figure_4", "search", "search_front"),
    ),
    "structure": (
        "Structures of many parts (the IMP-MARL benchmark)",
        "Costs are discounted totals, with `benchmark = true` in the first table. Each rule is "
        "from one search (seed 0), scored on fresh scenarios. **The contest is not even:** "
        "our rule sees every part, while each learning agent sees only its own, except where the "
        "table says *central*. On the other side, each learner's cost is the best of many runs and "
        "noisy scores, and so a little lucky. A tie is within their last printed digit. "
        "[The model, and the sources](../docs/structures.md#the-benchmark).",
        ("benchmark", "rule", "search_front"),
    ),
    "fleet": ("Fleets", "Costs are in each study's own units.", ()),
    "windfarm": ("An offshore wind farm", "", ()),
}


def table(paper: str, name: str) -> str:
    with (RESULTS / paper / "tables" / f"{name}.csv").open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


parts = [INTRODUCTION.strip()]
for paper, (title, units, main) in PAPERS.items():
    folder = RESULTS / paper
    figures = sorted(path.stem for path in folder.glob("*.png"))
    notes = [path.read_text(encoding="utf-8").strip() for path in folder.glob("note.md")]
    recorded = {path.stem for path in folder.glob("tables/*.csv")}
    tables = [table(paper, name) for name in TABLES if name in recorded]
    if not tables:
        raise SystemExit(f"{folder} has no results. Run problems/{paper}.py first.")
    parts += [f"## {title}", *filter(None, [units]), *notes, *tables]
    parts += [f"![{name.replace('_', ' ')}]({paper}/{name}.png)" for name in main or figures]
    others = [name for name in figures if main and name not in main]
    links = ", ".join(f"[{name.replace('_', ' ')}]({paper}/{name}.png)" for name in others)
    more = f"More figures: {links}. " if links else ""
    parts.append(f"{more}The tables are in [{paper}/tables/]({paper}/tables).")

best = optimaint.optimize(AgeReplacement())
parts += [
    "## Your own model",
    "| Extension | How | Result |\n| --- | --- | --- |\n"
    "| Age replacement | [problems/age_replacement.py](../problems/age_replacement.py) | "
    f"Age {best.decision['age']:g} at a cost rate of {shown(best.metrics['cost'])}; the known "
    "optimum is 493.05 at 0.00346204 |",
]
(RESULTS / "README.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
