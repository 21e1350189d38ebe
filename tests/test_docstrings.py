"""What `help` shows: each public parameter is described, and each example runs as printed."""

import doctest
import inspect
import re
from typing import get_args

import pytest

import optimaint

FUNCTIONS = [name for name in optimaint.__all__ if inspect.isfunction(getattr(optimaint, name))]
MADE_BY_USERS = ["Decision", "Effort", "Metric", "Model", "Streams"]
CALLED = FUNCTIONS + MADE_BY_USERS + [n for n in optimaint.__all__ if n.endswith("Problem")]


def parameters(called):
    for name, parameter in inspect.signature(called).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from get_args(parameter.annotation)[0].__annotations__
        else:
            yield name


@pytest.mark.parametrize("name", CALLED)
def test_each_parameter_is_described_once(name):
    called = getattr(optimaint, name)
    text = inspect.getdoc(called.__init__ if name.endswith("Problem") else called)
    section = re.search(r"^Parameters\n-+\n(.*?)(\n\n|\Z)", text, re.S | re.M)[1]
    entries = re.findall(r"^([\w, ]+) : .+\n    \S", section, re.M)
    assert sorted(", ".join(entries).split(", ")) == sorted(parameters(called))


@pytest.mark.slow
@pytest.mark.parametrize("name", CALLED)
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(optimaint, name))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert any(step.want for step in example.examples)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed
