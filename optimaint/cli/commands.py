"""The commands that work on a study. Each passes its options to one public function."""

from pathlib import Path
from typing import Any

import click

import optimaint
from optimaint.base.errors import InputError
from optimaint.cli import options
from optimaint.cli.options import Command, read_value, split_pair, stacked
from optimaint.cli.output import Output, json_flag, output_options, say_written

_searching = stacked(options.limits, options.simulation, options.resume, output_options)


@click.command(cls=Command)
@stacked(options.study, options.decision, options.simulation, output_options)
def evaluate(output: Output, **arguments: Any) -> None:
    """Cost and reliability of one policy.

    Without --at, the policy is the saved result's, or the study's current one.
    """
    output.simulate(optimaint.evaluate, **arguments)


@click.command(cls=Command)
@options.study
@click.option("--method", type=click.Choice(["ga", "grid"], case_sensitive=False), default="ga")
@options.grid_levels
@click.option("--bound", is_flag=True, help="Say how far the winner is from the best of any form.")
@click.option(
    "--robust", is_flag=True, help="Minimise the cost averaged over the uncertain inputs."
)
@_searching
def optimize(output: Output, **arguments: Any) -> None:
    """Find the cheapest policy."""
    output.search(optimaint.optimize, **arguments)


@click.command(cls=Command)
@stacked(options.study, options.grid_levels, _searching)
def compare(output: Output, **arguments: Any) -> None:
    """Run the GA beside the grid."""
    output.search(optimaint.compare, **arguments)


@click.command(cls=Command)
@options.study
@click.option("--against", metavar="METRIC", help="The other axis.  [default: the second metric]")
@_searching
def pareto(output: Output, **arguments: Any) -> None:
    """Trace the front of cost against reliability."""
    output.search(optimaint.pareto, **arguments)


@click.command(cls=Command)
@options.study
@options.pairs("--state", "state", "NAME=VALUE", "A part of the present state.")
@stacked(options.decision, options.simulation, output_options)
def advise(output: Output, state: dict[str, Any] | None, **arguments: Any) -> None:
    """Say what to do today, and why.

    The policy is that of --at, or the saved result's, or the study's current one, or else the
    optimum. A state looks like one of these:

    \b
      --state crack=31 since_routine=40
      --state 'flags=[false,true]'
      --state 'ages=[300,420,90]' 'readings=[40,12,65]' month=4
      --state record=inspections.xlsx start=2012
    """
    output.simulate(optimaint.advise, state=state or {}, **arguments)


@click.command(cls=Command)
@options.study
@click.option("--vary", metavar="KEY=A,B,...", help="Optimise again at each value of a setting.")
@click.option("--change", type=float, help="For a ranking: the share to move by.  [default: 0.1]")
@stacked(options.decision, _searching)
def sensitivity(output: Output, vary: str | None, change: float | None, **arguments: Any) -> None:
    """Sweep one setting, or rank them all by their effect on cost.

    Today's policy is that of --at, or the saved result's, or the study's current one, or else the
    optimum.
    """
    if vary is None:
        if any([arguments.pop("at_most"), arguments.pop("at_least")]):
            raise InputError("--max and --min apply only to a sweep: add --vary.")
        arguments |= {} if change is None else {"change": change}
        output.search(optimaint.rank, **arguments)
    elif change is not None:
        raise InputError("--change applies only to a ranking: leave out --vary.")
    else:
        key, text = split_pair("--vary", vary)
        values = read_value(f"[{text}]")
        if not isinstance(values, list):
            raise InputError(f"--vary takes values between commas, as in {key}=1,2,5.")
        output.search(optimaint.sweep, key=key, values=values, **arguments)


@click.command(cls=Command)
@stacked(options.study, options.decision, output_options)
def tree(output: Output, **arguments: Any) -> None:
    """The decision tree for one campaign, and the value of information.

    Give its time with --at t1=YEAR. By default it is that of a saved or current policy with one
    campaign, or else when monitoring costs least.
    """
    output.prepare()
    output.show(optimaint.tree(**arguments))


@click.command(cls=Command)
@stacked(options.study, options.decision, options.simulation, output_options)
def profile(output: Output, **arguments: Any) -> None:
    """A policy's costs and risks over time: the budget for each year.

    The policy is chosen as for advise.
    """
    output.simulate(optimaint.profile, **arguments)


@click.command(cls=Command)
@click.argument("name")
@click.argument("file", required=False)
@options.settings
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@json_flag
def init(name: str, file: str | None, settings: Any, force: bool, as_json: bool) -> None:
    """Write a commented study file to edit.

    NAME is the study to start from. FILE is NAME.toml by default.
    """
    path = file or f"{Path(name).stem}.toml"
    optimaint.init_study(name, path, settings=settings, force=force)
    say_written(path, as_json, f". Edit it, and then run: optimaint optimize {path}")


@click.command(cls=Command)
@click.argument("result")
@click.option("--out", metavar="DIR", help="Write the page here, and not beside the result.")
@click.option("--force", is_flag=True, help="Replace the report of another result.")
@json_flag
def report(result: str, out: str | None, force: bool, as_json: bool) -> None:
    """Rebuild report.html from a saved result, or from its folder."""
    say_written(optimaint.rebuild_report(result, out, force=force), as_json)


ALL = (init, evaluate, optimize, compare, pareto, advise, sensitivity, tree, profile, report)
