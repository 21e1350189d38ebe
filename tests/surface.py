"""The public surface as lines of text. Run this file at a release to add today's to the record."""

import dataclasses
import inspect
import json
import math
import tempfile
import typing
from contextlib import chdir
from datetime import datetime, timedelta
from pathlib import Path

import click
import pydantic
from click.testing import CliRunner

import optimaint
from optimaint.cli import main

RECORD = Path(__file__).with_name("released_surface.txt")
TUTORIAL = Path(__file__).parents[1] / "problems" / "tutorial"
FLEET = Path(__file__).with_name("format_1") / "fleet"
STUDIES = {name: name for name in ("blade", "shm", "shm-case2", "hydro", "fleet", "windfarm")}
STUDIES |= {"yard": FLEET / "yard.toml"}
DOCUMENTED = {  # classes whose other members are internal
    "Model": "name settings_type decisions metrics simulate arrange check describe effort exact "
    "assumptions caveats figures",
    "Settings": "",
    "ModelSettings": "",
    "Study": "settings changed",
    "StudyProblem": "decision",
    "BladeProblem": "decision",
    "FleetProblem": "decision",
    "HydroProblem": "decision",
    "MonitoringProblem": "decision",
}
MADE_BY_US = {"Study", "Fit", "Comparison", "Evaluation", "Front", "Optimum", "Ranking", "Sweep"}
COMMANDS = [
    "init hydro plant.toml",
    "evaluate blade --at T_r=200 L_p=50 k=1 --samples 16",
    "evaluate hydro --at y1=0.1 y2=0.02 --set current.y1=0.1 current.y2=0.08 --samples 16",
    "optimize shm --set campaigns=1 --samples 64",
    "compare shm --set campaigns=1 --samples 64 --grid-levels 3",
    "pareto shm --set campaigns=1 --samples 64",
    "sensitivity shm --at t1=11 --samples 16",
    "sensitivity hydro --set periods=2 --vary plant.price=20 --samples 16",
    "advise blade --at T_r=200 L_p=50 k=1 --state crack=31 since_routine=40",
    "advise hydro --at y1=0.1 y2=0.02 --state ages=[300,420,90] readings=[40,12,65] month=4",
    "advise shm --at t1=5 t2=11 --state flags=[false]",
    "tree shm --at t1=11",
    "profile shm --at t1=11",
    "profile hydro --at y1=0.1 y2=0.02 --set periods=12",
    "fit inflow gauge.csv",
    "fit hazard turbine-log.csv",
    "fit bands turbine-log.csv",
    "fit pod trials.csv",
    "fit crack cracks.csv",
]
DIE = """
model = "fleet"
current = { "die.age" = 50 }
uncertain = { "components.die.life.median" = { low = 60, high = 100 } }

[[components]]
name = "die"
life = { law = "lognormal", median = 80, sigma = 0.35 }
corrective = { cost = 5200 }
preventive = { cost = 800 }
policy = "age"  # so that the keys do not depend on what a search finds
age = [45, 50]
"""
FLEET_COMMANDS = {  # by the name under which their keys are recorded
    "evaluate yard": "evaluate yard.toml --samples 16",
    "evaluate windfarm": "evaluate windfarm --set units=2 horizon=2000 --samples 16",
    "optimize fleet": "optimize die.toml --samples 16 --method grid --grid-levels 3",
    "pareto fleet": "pareto die.toml --samples 16 --exact",
    "advise yard": "advise yard.toml",
    "profile yard": "profile yard.toml --samples 16",
    "fit hazard each": "fit hazard work-orders.csv --each-component",
    "fit repairs": "fit repairs work-orders.csv --component drive",
    "fit weather": "fit weather site.csv --max-wave 2 --max-wind 12 --window 6",
}


def arguments(owner, function):
    """Each argument with its place and default. A required one is marked, so none can be added."""
    for place, given in enumerate(inspect.signature(function).parameters.values()):
        if given.name == "self":
            continue
        if given.kind is given.VAR_KEYWORD:
            for options in typing.get_args(given.annotation):
                yield from (f"{owner}({name}=)" for name in options.__annotations__)
            continue
        if given.kind is not given.KEYWORD_ONLY:
            yield f"{owner}({given.name}) at {place}"
        yield f"{owner}({given.name}=)"
        if given.default is given.empty:
            yield f"{owner}({given.name}) is required"
        elif isinstance(given.default, bool | int | float | str):
            yield f"{owner}({given.name}) defaults to {given.default!r}"


def members(name, kind):
    if name not in MADE_BY_US and not issubclass(kind, Exception | optimaint.Settings):
        yield from arguments(name, kind)
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind))
    if issubclass(kind, Exception):
        yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:-2])
        return
    yield from (f"{name}.{m} is required" for m in getattr(kind, "__abstractmethods__", ()))
    public = [member for member in dir(kind) if not member.startswith("_")]
    for member in DOCUMENTED[name].split() if name in DOCUMENTED else public:
        yield f"{name}.{member}"
        if inspect.isfunction(method := getattr(kind, member)):
            yield from arguments(f"{name}.{member}", method)


def python_names():
    for name in optimaint.__all__:
        yield name
        thing = getattr(optimaint, name)
        if inspect.isclass(thing):
            yield from members(name, thing)
        elif callable(thing):
            yield from arguments(name, thing)


def attributes():
    """Documented members that only an instance has."""
    problem = optimaint.FleetProblem(samples=16)
    for thing, names in (
        (problem, "study"),
        (problem.study, "name current at_most at_least model"),
    ):
        yield from (f"{type(thing).__name__}.{n}" for n in names.split() if hasattr(thing, n))


def flags(command=main, line="optimaint"):
    yield line
    for place, given in enumerate(p for p in command.params if isinstance(p, click.Argument)):
        yield f"{line} argument {place}"
        if given.required:
            yield f"{line} argument {place} is required"
    for option in (p for p in command.params if isinstance(p, click.Option)):
        for flag in (*option.opts, *option.secondary_opts):
            form = " VALUE" * (not option.is_flag) + " is required" * option.required
            yield f"{line} {flag}{form}"
            yield from (f"{line} {flag} {choice}" for choice in getattr(option.type, "choices", ()))
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{line} {name}")


def keys(value, path):
    """Estimates and a result's context are the same everywhere, so each is opened only once."""
    is_first = path.startswith("evaluate blade")
    if isinstance(value, dict) and ("stderr" not in value or (is_first and path.endswith("cost"))):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key not in (("settings", "changes") if is_first else ("study", "run")):
                yield from keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")


def settings_keys(kind, path):
    for key in kind.model_fields:
        yield f"{path}.{key}"
        for group in groups(kind.model_fields[key].annotation):
            yield from settings_keys(group, f"{path}.{key}")


def groups(annotation):
    """The tables that a setting may be, in a list or as one of several forms."""
    if inspect.isclass(annotation) and issubclass(annotation, pydantic.BaseModel):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from groups(inner)


def studies():
    for name, source in STUDIES.items():
        model = optimaint.load_study(source).model
        yield from settings_keys(model.settings_type, f"{model.name} setting ")
        yield from (f"{name} metric {m.name}" for m in model.metrics())
        yield from (f"{name} decision {d.name}: {d.unit}" for d in model.decisions())


def json_keys():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        _write_records()
        _write_fleet()
        named = [(" ".join(line.split()[:2]), line) for line in COMMANDS]
        for name, line in [*named, *FLEET_COMMANDS.items()]:
            result = CliRunner().invoke(main, [*line.split(), "--json"], catch_exceptions=False)
            assert result.exit_code == 0, (line, result.output)
            yield from keys(json.loads(result.stdout), f"{name} JSON ")


def _write_records():
    for name in ("gauge.csv", "turbine-log.csv"):
        Path(name).write_bytes((TUTORIAL / name).read_bytes())
    trials = (f"{size},{int(size + 7 * math.sin(size * size) > 20)}" for size in range(1, 41))
    Path("trials.csv").write_text("\n".join(["size,hit", *trials]))
    cracks = (
        f"{item},{year},{(1 + item / 9) * math.exp(year * (0.2 + 0.03 * math.sin(item))):.3f}"
        for item in range(8)
        for year in range(1, 9)
    )
    Path("cracks.csv").write_text("\n".join(["specimen,years,crack (mm)", *cracks]))


def _write_fleet():
    for source in (FLEET / "yard.toml", FLEET / "yard-register.csv", TUTORIAL / "work-orders.csv"):
        Path(source.name).write_bytes(source.read_bytes())
    Path("die.toml").write_text(DIE)
    hours = (
        f"{datetime(2021, 1, 1) + timedelta(hours=hour)},{9 + 6 * math.sin(hour / 17):.1f},"
        f"{1.6 + math.sin(hour / 29):.2f}"
        for hour in range(8760)
    )
    Path("site.csv").write_text("\n".join(["time,wind speed (m/s),wave height (m)", *hours]))


def surface():
    parts = (python_names, attributes, flags, studies, json_keys)
    return {line.strip() for part in parts for line in part()}


def released():
    return set(RECORD.read_text("utf-8").splitlines())


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(released() | surface())) + "\n", encoding="utf-8")
