import subprocess
import sys

import pytest

from optimaint.base.currencies import distinct, in_heading, may_be_same

SAME = (
    "EUR=€ SEK=kr NOK=kr. DKK=Kr AUD=A$ AUD=$ A$=$ AU$=A$ USD=US$ USD=$ GBP=£ HUF=Ft PLN=zł "
    "huf=HUF JPY=¥ CNY=¥ ZAR=R CZK=Kč euros=€ k€=kEUR MSEK=Mkr CAD=C$ credits=Credits BRL=R$"
)
DIFFERENT = "HUF=€ SEK=NOK A$=US$ AUD=USD kr=€ $=£ k€=€ M$=$ kSEK=MSEK credits=€ Ft=zł EUR="


@pytest.mark.parametrize("pair", [*SAME.split(), *DIFFERENT.split()])
def test_which_spellings_may_be_one_currency(pair):
    a, b = pair.split("=")
    assert may_be_same(a, b) == may_be_same(b, a) == (pair in SAME.split())


@pytest.mark.parametrize(
    ("heading", "currency"),
    [
        ("Cost (HUF)", "HUF"),
        ("cost_huf", "HUF"),
        ("TotalCostSEK", "SEK"),
        ("Cost [Ft]", "Ft"),
        ("Cost kr", "kr"),
        ("Cost (zł)", "zł"),
        ("Cost (A$)", "A$"),
        ("Cost€", "€"),
        ("Cost (EUR, net)", "EUR"),
        ("Cost in euros", "euros"),
        ("Cost (TRY)", "TRY"),
        ("Cost in PEN", "PEN"),
        ("Cost MAD", "MAD"),
        ("Cost (k€)", "k€"),
        ("Cost (MSEK)", "MSEK"),
        ("Cost (EUR '000)", "kEUR"),
        ("Cost in thousands ($)", "k$"),
        ("ALL costs (€)", "€"),
    ],
)
def test_a_heading_states_its_currency(heading, currency):
    assert in_heading(heading) == [currency]


@pytest.mark.parametrize(
    "heading",
    [
        "Cost",
        "ALL COSTS",
        "COST ALL",
        "Cost (all)",
        "Top cost",
        "TOP cost",
        "Mop cost",
        "Cost of pen",
        "Std cost",
        "MRO cost",
        "Cost (real)",
        "Cost (net)",
        "Cost (km)",
        "Cost (A)",
        "Cost in total",
        "Cost of mops",
        "Cost (tall)",
    ],
)
def test_an_ordinary_word_is_no_currency(heading):
    assert in_heading(heading) == []


def test_the_closest_spelling_stands_for_the_others():
    assert distinct(["$", "AUD", "A$"]) == ["AUD"]
    assert distinct(["kr", "SEK", "NOK"]) == ["NOK", "SEK"]


def test_the_command_line_starts_without_babel():
    code = "import sys, optimaint.cli, optimaint.base.currencies; sys.exit('babel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
