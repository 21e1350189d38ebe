"""What `make run` does, on few samples."""

import re
import runpy
from pathlib import Path

import pytest

PROBLEMS = Path(__file__).parents[1] / "problems"


@pytest.mark.slow
def test_one_page_links_each_papers_comparison_and_front(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(PROBLEMS)
    runpy.run_path(str(PROBLEMS / "papers.py"))["main"](tmp_path, "256")
    links = re.findall(r'(?:href|src)="(\w+/[^"]+)"', (tmp_path / "index.html").read_text("utf-8"))
    assert len(links) == 12 and all((tmp_path / link).is_file() for link in links)
    assert len(re.findall(r"GA wins|grid wins|a tie", capsys.readouterr().out)) == 3
