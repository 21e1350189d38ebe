"""Where the paper scripts put their figures, tables and verdicts."""

import csv
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import optimaint
from optimaint import Estimate

RESULTS = Path(__file__).parents[1] / "results"


def shown(value: Estimate | float) -> str:
    """An estimate with its 95% interval, to the digits that it earns."""
    if not isinstance(value, Estimate):
        return f"{value:,.0f}" if abs(value) >= 1_000 else f"{value:.5g}"
    if value.low == value.high:
        return shown(value.mean)
    digits = max(0, 1 - math.floor(math.log10(value.high - value.low)))
    return "{:,.{d}f} ({:,.{d}f} to {:,.{d}f})".format(value.mean, value.low, value.high, d=digits)


def saving(study: Any, best: Any, other: Any, **form: Any) -> Estimate:
    """What `best` saves against the policy of `other`, whose form is given, as a paired figure."""
    current = {"current": {**form, **other.decision}}
    against = optimaint.evaluate(study, best.decision, settings=current, seed=1).current
    assert against is not None
    return against.saving


class Record:
    """One paper's folder in results/."""

    def __init__(self, name: str) -> None:
        self.folder = RESULTS / name
        (self.folder / "tables").mkdir(parents=True, exist_ok=True)
        self.verdicts: dict[str, list[dict[str, str]]] = {}

    @contextmanager
    def figure(self, name: str, width: float = 7, note: str = "") -> Iterator[Figure]:
        figure = Figure((width, 4.2), layout="constrained")
        yield figure
        if note:
            figure.supxlabel(note, fontsize=7.5)
        figure.savefig(self.folder / f"{name}.png", dpi=110, metadata={"Software": None})

    def table(self, name: str, rows: Iterable[Mapping[str, Any]]) -> None:
        rounded = [
            {k: f"{v:.6g}" if isinstance(v, float) else v for k, v in r.items()} for r in rows
        ]
        header = list({key: None for row in sorted(rounded, key=len)[::-1] for key in row})
        path = self.folder / "tables" / f"{name}.csv"
        with path.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.DictWriter(stream, header, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rounded)

    def searches(self, study: Any, name: str = "search") -> optimaint.Comparison:
        """GA beside grid, and the Pareto front."""
        both, front = optimaint.compare(study), optimaint.pareto(study)
        with self.figure(name, width=12) as figure:
            left, right = figure.subplots(1, 2)
            both.plot(left, "convergence")
            both.plot(right, "landscape")
        with self.figure(f"{name}_front") as figure:
            front.plot(figure.add_subplot())
        self.table(f"{name}_ga_grid", both.rows())
        self.table(f"{name}_front", front.rows())
        return both

    def claim(self, claim: str, printed: str, ours: str, agrees: bool, reason: str) -> None:
        verdict = "yes" if agrees else "no"
        row = {"Claim": claim, "Printed": printed, "Ours": ours, "Agrees": verdict, "Why": reason}
        self._add("claims", row)

    def extension(self, extension: str, how: str, result: str) -> None:
        self._add("extensions", {"Extension": extension, "How": how, "Result": result})

    def best(self, found: Mapping[str, optimaint.Optimum]) -> None:
        """The cheapest of the forms of policy, by the setting that chooses each, on one asset."""
        how, best = min(found.items(), key=lambda item: item[1].metrics["cost"].mean)
        row = {"How": how, "Cost": shown(best.metrics["cost"]), "Best policy found": best.policy}
        self._add("best", row)

    def _add(self, kind: str, row: dict[str, str]) -> None:
        print(" | ".join(row.values()), flush=True)
        self.verdicts.setdefault(kind, []).append(row)
        self.table(kind, self.verdicts[kind])
