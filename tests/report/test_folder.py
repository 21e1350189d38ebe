import csv
import html
import json
import re
import shlex
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import optimaint
from optimaint.base.files import write_atomically
from optimaint.base.sheets import table_csv

NAME = "<b>=1+1 $x"
RUNS = [
    "evaluate blade --at T_r=200 L_p=40 k=0.9 --samples 64 --no-common-random-numbers",
    "optimize hydro --samples 256 --max failures=2 --set current.y1=0.1 current.y2=0.05 --seed 4",
    "compare shm --samples 1024 --set campaigns=[0,2] --grid-levels 5",
    "pareto hydro --samples 256 --against outages --set policy=constant",
    "sensitivity hydro --samples 256 --vary policy=constant,inflow",
    "sensitivity shm --at t1=11 --exact --change 0.2",
]


@pytest.mark.parametrize("line", RUNS)
@pytest.mark.slow
def test_a_folder_is_complete_and_its_command_repeats_the_run(command, line):
    printed = command(f"{line} --json --out run")
    page = Path("run/report.html").read_text(encoding="utf-8")
    assert json.loads(Path("run/result.json").read_text()) == printed
    assert page.count("data:image/png") == len(list(Path("run").glob("*.png"))) > 0
    result = optimaint.load_result("run")
    assert json.loads(json.dumps(result.to_dict())) == printed
    with Path("run/result.csv").open(encoding="utf-8") as table:
        assert len(list(csv.DictReader(table))) == len(result.rows())
    axes = Figure().add_subplot()
    assert result.plot(axes) is axes and axes.has_data() and "<table>" in result._repr_html_()

    _, name, *words = shlex.split(html.unescape(re.findall("<pre>(optimaint .*)</pre>", page)[0]))
    assert command(f"{name} --json", *words) == printed


@pytest.mark.parametrize("line", [RUNS[1], "tree shm --at t1=6.4"])
@pytest.mark.slow
def test_the_report_is_rebuilt_as_it_was(command, line):
    command(f"{line} --out run")
    page = Path("run/report.html").read_bytes()
    Path("run/report.html").unlink()
    command("report run/result.json")
    assert Path("run/report.html").read_bytes() == page


def test_the_page_opens_with_the_recommendation_and_the_saving(command):
    command(f"{RUNS[1]} --out run")
    page = Path("run/report.html").read_text(encoding="utf-8").split("<body>")[1]
    order = ["Maintain turbine", "Cost: ", "Saving against", "Cost by cause", "Assumptions"]
    places = [page.index(text) for text in (*order, "To repeat this run")]
    assert places == sorted(places) and "synthetic stand-in" in page


def test_a_name_stays_text_everywhere(command):
    names = ["--set", f"components.1.name={NAME}", "components.2.name==2+2 $a^$"]
    state = "--state ages=[900,30,30] bands=[3,1,1] month=1"
    assert NAME in command(f"advise hydro --at y1=0.2 y2=0.01 {state} --out run", *names)
    page = Path("run/report.html").read_text(encoding="utf-8")
    assert html.escape(NAME) in page and NAME not in page
    (table,) = Path("run").glob("risk*.csv")
    cells = [row[0] for row in csv.reader(table.read_text(encoding="utf-8").splitlines())]
    assert cells[1:3] == [NAME, "'=2+2 $a^$"]

    name = f"{NAME} $y^$"
    settings = {"components.1.name": name}
    result = optimaint.evaluate("hydro", {"y1": 0.2, "y2": 0.01}, settings=settings, samples=64)
    axes = result.plot(Figure().add_subplot(), "events")
    axes.figure.draw_without_rendering()  # as mathematics, the name would not parse
    assert axes.get_yticklabels()[2].get_text().replace("\\$", "$") == f"Failures of {name}"


def test_numbers_are_not_escaped_in_a_csv():
    assert table_csv(["@a", "b"], [[-1.5, "-x"]]) == "'@a,b\n-1.5,'-x\n"


@pytest.mark.parametrize(
    "damage", [{"format": 2}, {"kind": "other"}, {"metrics": {}}, {"study": None}, {"decision": 3}]
)
def test_a_damaged_result_is_refused(command, damage):
    saved = command("evaluate shm --exact --json")
    Path("result.json").write_text(json.dumps(saved | damage))
    assert "result.json" in command("report result.json", status=2)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(optimaint.InputError, match="No space"):
        write_atomically(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
