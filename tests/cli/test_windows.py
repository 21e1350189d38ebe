"""On Windows no shell expands a command's words, and Click would do it in the shell's place."""

import os
import runpy
import sys
from types import SimpleNamespace

import click
import pytest

import optimaint.cli


def as_script():
    optimaint.cli.main()


def as_module():
    runpy.run_module("optimaint", run_name="__main__")


@pytest.mark.parametrize("start", [as_script, as_module])
def test_a_pattern_stays_and_a_path_finds_its_home(start, tmp_path, monkeypatch):
    windows = SimpleNamespace(**vars(os) | {"name": "nt"})  # pathlib must keep the real one
    for module in (click.core, optimaint.cli):
        monkeypatch.setattr(module, "os", windows, raising=False)
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE", "LOGS"):
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "leaks.csv").touch()
    seen = []
    words = click.Argument(["words"], nargs=-1)
    echo = click.Command("echo", params=[words], callback=lambda words: seen.extend(words))
    monkeypatch.setitem(optimaint.cli.main.commands, "echo", echo)
    monkeypatch.setattr(sys, "argv", ["optimaint", "echo", "*leak*", "~/a.csv", "$LOGS/b.csv"])
    with pytest.raises(SystemExit, match="0"):
        start()
    assert seen == ["*leak*", f"{tmp_path}/a.csv", f"{tmp_path}/b.csv"]
