"""The manual's commands and snippets, run as printed but on fewer samples."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from optimaint import load_study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUN_ELSEWHERE = ("logs", "tutorial", "recipes")
SIMULATING = ("evaluate", "optimize", "compare", "pareto", "sensitivity")


def blocks(page):
    return re.findall(r"^```(sh|python|toml)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[] if page.stem == "README" else pytest.mark.slow)
        for page in PAGES
        if blocks(page) and not page.stem.startswith(RUN_ELSEWHERE)
    ],
    ids=lambda page: page.stem,
)
def test_the_examples_run(page, command):
    if page.stem == "records":  # its snippet goes on from the tutorial
        shutil.copytree(ROOT / "problems" / "tutorial", ".", dirs_exist_ok=True)
        command("init hydro plant.toml")
    for language, text in blocks(page):
        if language == "sh":
            for program, name, *words in (shlex.split(x, comments=True) for x in text.splitlines()):
                assert program == "optimaint"
                assert command(name, *words, *["--samples", "512"] * (name in SIMULATING))
        elif language == "toml":
            assert load_study(_saved("example.toml", text)).model.metrics()
        else:
            runpy.run_path(_saved("example.py", text))


def _saved(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def test_the_reference_is_that_of_todays_settings():
    reference = runpy.run_path(str(ROOT / "docs" / "tools" / "reference.py"))
    assert reference["PAGE"].read_text("utf-8") == reference["page"](), (
        "run docs/tools/reference.py"
    )


@pytest.mark.parametrize("page", [*PAGES, ROOT / "results" / "README.md"], ids=lambda p: p.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
