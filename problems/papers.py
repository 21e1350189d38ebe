"""The three papers: for each, the GA beside the grid and a Pareto front, and one page for all.

python problems/papers.py FOLDER [SAMPLES]
"""

import sys
from pathlib import Path

from jinja2 import Environment
from recording import shown

import optimaint

PAPERS = {  # the subject, the authors, and the unit of the cost
    "blade": ("Wind blade cracks", "Zhu, Fouladirad and Bérenguer", "per unit time"),
    "shm": ("Monitoring schedule", "Nithin and Omenzetter", "£ over the life"),
    "hydro": ("Hydro unit", "Qian and Wu", "$ a day"),
}
HEADER = ("Paper", "GA's cost", "Grid's cost", "GA less grid", "Replications: GA, grid")


class Reporter:
    """Says so when a search stops to compile its simulator."""

    def __init__(self):
        self.has_told = False

    def __call__(self, stage, share):
        if stage.startswith("Compiling") and not self.has_told:
            print(f"  {stage}...", flush=True)
            self.has_told = True


def row(name, both):
    subject, _, unit = PAPERS[name]
    costs = [shown(best.metrics["cost"]) for best in (both.ga, both.grid)]
    effort = ", ".join(f"{best.search.replications / 1e6:.2g}m" for best in (both.ga, both.grid))
    verdict = {"ga": "GA wins", "grid": "grid wins", "tie": "a tie"}[both.winner]
    return (f"{subject}, {unit}", *costs, f"{shown(both.difference)}: {verdict}", effort)


def run(name, folder, samples):
    subject, authors, _ = PAPERS[name]
    print(f"\n{subject} ({authors})", flush=True)
    options = {"samples": samples, "progress": Reporter()}
    print("  The GA beside the grid", flush=True)
    both = optimaint.compare(name, **options)
    optimaint.save(both, folder / name / "compare")
    print(f"    {both.recommendation.policy}\n  The Pareto front", flush=True)
    front = optimaint.pareto(name, **options)
    optimaint.save(front, folder / name / "front")
    print(f"    {len(front.front)} policies", flush=True)
    return {"name": name, "subject": subject, "authors": authors, "both": both, "front": front}


def main(folder, samples=None):
    folder = Path(folder)
    papers = [run(name, folder, samples and int(samples)) for name in PAPERS]
    rows = [row(paper["name"], paper["both"]) for paper in papers]
    template = Path(__file__).with_name("papers.html").read_text(encoding="utf-8")
    page = Environment(autoescape=True).from_string(template)
    text = page.render(papers=papers, header=HEADER, rows=rows, version=optimaint.__version__)
    (folder / "index.html").write_text(text, encoding="utf-8")
    print("\nCosts on fresh scenarios, with 95% intervals:\n")
    for cells in (HEADER, ["---"] * len(HEADER), *rows):
        print(f"| {' | '.join(cells)} |")
    print(f"\nOpen {folder / 'index.html'}")


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    sys.stdout.reconfigure(errors="replace")
    main(*sys.argv[1:])
