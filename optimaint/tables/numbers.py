"""Numbers as they are typed: decimal commas, grouped thousands, a flag or a unit beside them."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from optimaint.tables.units import is_unit


class Stored(str):
    """A number that a workbook or JSON holds as a number, so that its point is a decimal point."""


_NUMBER = re.compile(
    r"(?P<before>e ?)?(?P<sign>[-+−–(]?)"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
    r"(?P<power>[eE][-+]?\d{1,3})?(?P<minus>[-)]?) ?(?P<after>[^\d\s.,:/_-].{0,24})?",
    re.ASCII,
)
PLAIN = re.compile(r"-?\d{1,15}(?:([.,])(?:\d\d?|\d{4,20}))?", re.ASCII)  # and unlike 1,234
_FLAG = re.compile(r"[(\[]?(?:[ABDEPRaebp](?:[ :,]?[eE])?|[*#?!]{1,2})[)\]]?")
_SPELLING = {
    ".": re.compile(r"\d*\.?\d*|[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"\d*,?\d*|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_MISSING = re.compile(
    r"[-–—_.*?/ ]*|n[./]?[ad]\.?|nan|null|none|nil|missing|unknown|[-+]?inf(?:inity)?"
    r"|#.*[!?]|#n/?[av]",
    re.IGNORECASE,
)


@lru_cache(maxsize=4096)
def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or says that it is."""
    return _MISSING.fullmatch(cell) is not None


@lru_cache(maxsize=65_536, typed=True)
def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes a number of it."""
    if (plain := PLAIN.fullmatch(cell)) and not isinstance(cell, Stored):
        return dict.fromkeys(plain[1] or ".,", float(cell.replace(",", ".")))
    match = _NUMBER.fullmatch(cell) if len(cell) < 60 else None
    if not match or (match["sign"] == "(") != (match["minus"] == ")"):
        return {}
    if match["after"] and not (_FLAG.fullmatch(match["after"]) or is_unit(match["after"])):
        return {}
    if isinstance(cell, Stored):
        return dict.fromkeys(".,", float(cell)) if math.isfinite(float(cell)) else {}
    return _under_each_mark(match)


def _under_each_mark(match: re.Match[str]) -> dict[str, float]:
    digits = re.sub("[ '’]", "", match["digits"])
    sign = "-" if match["minus"] or match["sign"] not in ("", "+") else ""
    values = {}
    for mark, thousands in (".,", ",."):
        grouped_twice = thousands in digits and (match["power"] or digits != match["digits"])
        if _SPELLING[mark].fullmatch(digits) and not grouped_twice:
            bare = digits.replace(thousands, "").replace(",", ".")
            values[mark] = float(sign + bare + (match["power"] or ""))
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def read_all(cells: list[str], mark: str) -> list[float]:
    """The values of cells that are all numbers under this decimal mark."""
    text = "\n".join(cells)
    if re.search(r"[^\d.,\n-]|[^\n]-", text, re.ASCII):
        values = {cell: readings(cell)[mark] for cell in set(cells)}
        return [values[cell] for cell in cells]
    text = text.replace(",", "") if mark == "." else text.replace(".", "").replace(",", ".")
    return list(map(float, text.split("\n")))


def unit_beside(cell: str) -> str:
    """The unit typed after a number, if any."""
    match = None if PLAIN.fullmatch(cell) else _NUMBER.fullmatch(cell)
    after = match and match["after"]
    return after if after and readings(cell) and not _FLAG.fullmatch(after) else ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    return {mark for cell in cells if len(values := readings(cell)) == 1 for mark in values}


def whole(cell: str) -> int | None:
    """The cell as a whole number, such as a year or a month."""
    match = re.fullmatch(r"(\d{1,14})(?:[.,]0{1,2})?|([12])[,. ](\d{3})", cell, re.ASCII)
    return int(match[1] or match[2] + match[3]) if match else None
