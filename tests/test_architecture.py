import ast
import re
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import optimaint

PACKAGE = Path(optimaint.__file__).parent
MODELS = tuple(f"models.{p.parent.name}" for p in sorted(PACKAGE.glob("models/*/__init__.py")))
FOR_ALL = {"base", "laws"}
MAY_IMPORT = {
    "base": set(),
    "laws": set(),
    "tables": set(),
    "records": {"tables"},
    "fits": {"records", "tables"},
    "protocol": set(),
    "kernels": {"protocol"},
    "models": {"protocol"},
    **{model: {"protocol", "kernels", "models", "fits", "records", "tables"} for model in MODELS},
    "montecarlo": {"protocol"},
    "search": {"protocol", "montecarlo"},
    "results": {"protocol", "montecarlo", "tables"},
    "study": {"protocol", "results", "tables", "fits", *MODELS},
    "analyses": {"protocol", "montecarlo", "search", "results", "study", "fits"},
    "report": {"protocol", "montecarlo", "results", "study"},
    "cli": {"results", "study", "analyses", "report", "fits"},
}
FLEET_MAY_IMPORT = {
    "settings": set(),
    "importing": {"settings"},
    "sizing": {"settings"},
    "policy": {"settings", "sizing"},
    "simulation.state": set(),
    "simulation.rules": {"simulation.state"},
    "simulation": {"settings", "sizing", "policy", "simulation.state", "simulation.rules"},
    "exact": {"settings", "policy"},
    "splitting": {"settings", "sizing", "policy"},
    "describing": {"settings", "sizing", "policy"},
    "planning": {"settings", "policy", "simulation", "simulation.state", "exact", "describing"},
}
TOPS = ("optimaint", "tests", "docs", "benchmarks", "problems", "results")


def module_name(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


SOURCES = {
    module_name(path): ast.parse(path.read_text(encoding="utf-8"))
    for path in sorted(PACKAGE.rglob("*.py"))
    if path.parent != PACKAGE
}


def imports(tree):
    """Dotted names within the package, also those imported late or only for their types."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                if (name := f"{prefix}{alias.name}").startswith("optimaint."):
                    yield name.removeprefix("optimaint.")


def imported_modules(tree):
    return {name if name in SOURCES else name.rpartition(".")[0] for name in imports(tree)} - {""}


def layer(module):
    return ".".join(module.split(".")[: 2 if module.startswith(MODELS) else 1])


def fleet_folder(module):
    within = [name for name in FLEET_MAY_IMPORT if f"{module}.".startswith(f"models.fleet.{name}.")]
    return max(within, key=len, default=None)


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def private_reaches(tree):
    """Private names that the module imports, or uses on something that it does not define."""
    own = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    own |= {node.attr for node in attributes if ast.unparse(node.value) in ("self", "cls")}
    names = [name.rpartition(".")[2] for name in imports(tree)]
    names += [node.attr for node in attributes if node.attr not in own]
    libraries = ("_asdict", "_fields", "_make", "_replace", "_evaluate", "_repr_html_", "_cache")
    return [name for name in names if re.match("_[^_]", name) and name not in libraries]


@pytest.mark.parametrize("name", MAY_IMPORT)
def test_imports_run_one_way(name):
    trees = [tree for module, tree in SOURCES.items() if layer(module) == name]
    used = {layer(module) for tree in trees for module in imported_modules(tree)}
    assert trees and used <= MAY_IMPORT[name] | FOR_ALL | {name}


@pytest.mark.parametrize("name", FLEET_MAY_IMPORT)
def test_the_fleets_folders_import_one_way(name):
    trees = [tree for module, tree in SOURCES.items() if fleet_folder(module) == name]
    used = {fleet_folder(module) for tree in trees for module in imported_modules(tree)}
    assert trees and used <= FLEET_MAY_IMPORT[name] | {name, None}


def test_what_applies_a_reading_knows_none_of_the_rules_that_propose_one():
    home = "records.maintenance."
    appliers = [name for name in SOURCES if name.startswith(home) and ".proposing" not in name]
    guessing = {
        name for name in appliers if any(".proposing" in each for each in imports(SOURCES[name]))
    }
    assert len(appliers) > 20 and guessing == {f"{home}reader"}


def test_no_folder_holds_more_files_than_a_reader_can_take_in():
    files = [path for top in TOPS for path in (PACKAGE.parent / top).rglob("*") if path.is_file()]
    counts = Counter(path.parent for path in files if not path.name.startswith((".", "__")))
    crowded = {folder.name for folder, count in counts.items() if count > 16}
    assert crowded <= {"__pycache__"}


def test_the_manual_names_files_and_functions_that_exist():
    manual = (PACKAGE.parent / "docs" / "architecture.md").read_text(encoding="utf-8")
    files = [path for top in TOPS for path in (PACKAGE.parent / top).rglob("*.py")]
    named = re.findall(r"`([\w/]+\.py)`((?:[:,] `\w+`)*)", manual)
    assert len(named) > 30
    for name, functions in named:
        texts = [p.read_text("utf-8") for p in files if p.as_posix().endswith(f"/{name}")]
        assert texts, name
        for function in re.findall(r"\w+", functions):
            assert any(re.search(rf"(def|class) {function}\b", t) for t in texts), function


def test_every_folder_is_a_known_layer():
    assert {layer(module) for module in SOURCES} == set(MAY_IMPORT)


def test_no_files_import_each_other_in_a_circle():
    assert circle({"a": {"b"}, "b": {"c"}, "c": {"a"}})
    assert circle({module: imported_modules(tree) for module, tree in SOURCES.items()}) == []


def test_only_the_catalogue_names_a_model():
    names = {model.removeprefix("models.") for model in MODELS}
    for module, tree in SOURCES.items():
        if layer(module) not in MODELS and not module.endswith(".catalogue"):
            texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
            assert not texts & names, module
            assert not set(map(layer, imported_modules(tree))) & set(MODELS), module


def test_no_module_reaches_into_private_names():
    assert private_reaches(ast.parse("from optimaint.a import _b\nstudy._c")) == ["_b", "_c"]
    found = {module: private_reaches(tree) for module, tree in SOURCES.items()}
    assert {module: names for module, names in found.items() if names} == {}


def test_every_public_name_exists_and_is_documented():
    manual = (PACKAGE.parent / "docs" / "python.md").read_text(encoding="utf-8")
    for name in optimaint.__all__:
        assert getattr(optimaint, name).__doc__ and f"`{name}" in manual, name
