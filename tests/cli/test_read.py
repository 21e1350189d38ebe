import tomllib
from datetime import date, timedelta
from pathlib import Path

import click
import pytest

from optimaint.cli import read


@pytest.fixture(autouse=True)
def orders(command):
    days = [(n % 3, date(2021, 1, 1) + timedelta(11 * n + n * n % 7)) for n in range(60)]
    rows = [f"P-{p},{day},{'ZS' if n % 5 == 4 else 'ZB'}" for n, (p, day) in enumerate(days)]
    Path("orders.csv").write_text("\n".join(["pump,date,work type", *rows]))


def test_a_fit_that_stops_writes_the_proposal_and_keeps_the_users_edits(command):
    assert "A proposal is in orders.reading.toml" in command("fit hazard orders.csv", status=2)
    proposal, line = Path("orders.reading.toml"), "fit hazard orders.csv --reading"
    assert "still has questions" in command(f"{line} {proposal}", status=2)
    text = proposal.read_text().replace('"ZB" = "?"', '"ZB" = "failure"')
    proposal.write_text(edited := text.replace('"*" = "?"', '"*" = "nothing"'))
    assert command(f"{line} {proposal} --json")["failures"] == 45
    assert "orders.reading-2.toml" in command("fit hazard orders.csv", status=2)
    assert proposal.read_text() == edited


def test_the_proposal_shows_columns_entries_and_lives(command):
    text = command("read orders.csv")
    assert tomllib.loads(text)["events"] == {"ZB": "?", "ZS": "?", "*": "?"}
    assert "# 48 rows" in text and "'P-0', 'P-1', 'P-2'" in text and "The lives of 'P-" in text


def test_answers_settle_it_and_no_reading_is_written_over(command):
    assert "45 ended in a failure" in command("read orders.csv --answer 1 --out r.toml")
    assert command("fit repairs orders.csv --reading r.toml --json")["failures"] == 45
    assert "exists" in command("read orders.csv --out r.toml", status=2)
    assert "no question" in command("read orders.csv --answer 1 --answer 1", status=2)


def test_at_a_terminal_it_asks_until_the_answer_is_one(command, monkeypatch):
    typed = iter(["ZB", "1 2r"])
    monkeypatch.setattr(read, "_at_terminal", lambda: True)
    monkeypatch.setattr(click, "prompt", lambda *_, **__: next(typed))
    assert tomllib.loads(command("read orders.csv"))["events"] == {"ZB": "failure", "ZS": "renewal"}
