"""Options that several commands share, and the NAME=VALUE pairs that they take."""

import re
import tomllib
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import click

from optimaint.base.errors import InputError
from optimaint.base.times import MODEL_YEAR, lengths, time_named
from optimaint.study.spelling import read_float

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
_SECONDS = lengths("seconds", MODEL_YEAR)


def read_value(text: str, parse_float: Callable[[str], float] = float) -> Any:
    """A TOML value, in which bare words stand for text."""
    text = text.strip()
    try:
        (value,) = tomllib.loads(f"value = {text}", parse_float=parse_float).values()
    except (ValueError, RecursionError):
        if re.fullmatch(r"\[[^][]*\]", text):
            return [read_value(item) for item in text[1:-1].split(",")]
        if re.fullmatch(r"[+-]?(\.\d+|\d+\.)([eE][+-]?\d+)?", text):
            return float(text)
        return {"true": True, "false": False}.get(text.lower(), text)
    return text if hasattr(value, "isoformat") else value


def split_pair(flag: str, pair: str) -> tuple[str, str]:
    name, equals, text = pair.partition("=")
    if not (name.strip() and equals and text.strip()):
        raise InputError(f"{flag} takes NAME=VALUE, with no space around the sign (got '{pair}').")
    return name.strip(), text


def _read_pairs(_: click.Context, option: click.Parameter, pairs: Sequence[str]) -> Any:
    values: dict[str, Any] = {}
    for pair in pairs:
        name, text = split_pair(option.opts[0], pair)
        if name in values and option.name != "settings":
            raise InputError(f"{option.opts[0]} gives {name} twice.")
        values[name] = read_value(text, read_float if option.name == "settings" else float)
    return values or None


def _read_seconds(_: click.Context, option: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    amount, word = re.split(r"(?=[a-z ]*$)", text.lower(), maxsplit=1)
    with suppress(ValueError, KeyError):
        return float(amount) * _SECONDS[time_named(word or "s") or ""]
    raise InputError(f"{option.opts[0]} takes seconds, or a time such as 5min (got '{text}').")


def pairs(flag: str, name: str, metavar: str, help: str) -> Decorator:
    return click.option(flag, name, multiple=True, metavar=metavar, callback=_read_pairs, help=help)


class Command(click.Command):
    """Lets one flag take several pairs, as in `--at y1=0.1 y2=0.08`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = {option.opts[0] for option in self.params if option.callback is _read_pairs}
        spread: list[str] = []
        for word in args:
            if spread[-2:-1] and spread[-2] in flags and re.match(r"\w[^=/\\]*=", word):
                spread.append(spread[-2])
            spread.append(word)
        return super().parse_args(ctx, spread)


def stacked(*decorators: Decorator) -> Decorator:
    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


settings = pairs("--set", "settings", "KEY=VALUE", "Change a setting, as in costs.downtime=60.")
study = stacked(click.argument("study"), settings)
decision = pairs("--at", "decision", "NAME=VALUE", "A decision of the policy, as in y1=0.1.")
limits = stacked(
    pairs("--max", "at_most", "METRIC=VALUE", "Allow at most this value of a metric."),
    pairs("--min", "at_least", "METRIC=VALUE", "Require at least this value of a metric."),
)
grid_levels = click.option("--grid-levels", type=int, help="The grid's values for each decision.")
simulation = stacked(
    click.option("--seed", type=int, help="Seed of every random number.  [default: 0]"),
    click.option("--samples", type=int, help="Replications behind each reported figure."),
    click.option(
        "--precision",
        type=float,
        metavar="SHARE",
        help="Add replications until the cost's interval is within this share, as in 0.001.",
    ),
    click.option(
        "--exact/--no-exact",
        default=None,
        help="Insist on formulas, or on simulation.  [default: formulas where a fleet has them]",
    ),
    click.option(
        "--no-common-random-numbers",
        "common_random_numbers",
        is_flag=True,
        callback=lambda _context, _option, off: not off,
        help="Give every policy scenarios of its own.",
    ),
    click.option(
        "--time-limit",
        callback=_read_seconds,
        metavar="SECONDS",
        help="Stop a search then, and give its best so far. A time such as 5min will do.",
    ),
    click.option("--jobs", type=int, help="Threads; they never change a result.  [default: all]"),
    click.option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask cluster."),
)
resume = click.option("--resume", is_flag=True, help="Take up the search that --out holds.")
