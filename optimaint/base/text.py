"""Numbers and names as a person should see them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from optimaint.base.times import MODEL_YEAR, lengths

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_DAYS = lengths("days", MODEL_YEAR)
_SPOKEN = (("years", 3), ("months", 3), ("days", 3), ("hours", 2))  # and the fewest that one says


def number(value: float, digits: int = 4) -> str:
    """At least `digits` significant digits, with thousands separated."""
    if value == 0 or not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def to_place(value: float, place: int) -> str:
    """`value` to the nearest 10 ** `place`, with thousands separated."""
    return f"{round(value, -place) + 0.0:,.{max(0, -place)}f}"


def place_of(value: float, digits: int = 1) -> int:
    """The power of ten of the last of `digits` significant digits."""
    return int(f"{value:.{digits - 1}e}".split("e")[1]) + 1 - digits


def rough(value: float, digits: int = 3) -> str:
    """At most `digits` significant digits, as in `11,500` or `0.25`."""
    return number(float(f"{value:.{digits}g}"), digits)


def money(amount: float, currency: str = "", digits: int = 3, *, place: int | None = None) -> str:
    """As in `£1.24m`, `-€310` or `4.2 million DKK`: to `digits`, or to a power of ten."""
    size = abs(float(f"{amount:.{digits}g}") if place is None else round(amount, -place))
    power = 9 if 1e9 <= size < 1e15 else 6 if 1e6 <= size < 1e9 else 0
    if place is None or not 1e-5 <= size < 1e15:
        figure = rough(size / 10**power, digits)
    else:
        figure = to_place(size / 10**power, place - power)
    sign = "-" if amount < 0 and size else ""
    if is_sign(currency):
        if not power and figure[-2:-1] == ".":  # no one writes £2.6
            figure += "0"
        return f"{sign}{currency}{figure}{ {0: '', 6: 'm', 9: 'bn'}[power] }"
    return f"{sign}{figure}{ {0: '', 6: ' million', 9: ' billion'}[power] } {currency}".strip()


def is_sign(currency: str) -> bool:
    """Whether it stands before the amount, as `£` and `US$` do, but not `kr`, `k€` or `M$`."""
    found = re.fullmatch(r"(?:[A-Z]{2,3}|[ACRST])?(.)", currency)
    return found is not None and unicodedata.category(found[1]) == "Sc"


def counted(count: float, noun: str, plural: str = "") -> str:
    """As in `1 policy` and `1,200 policies`. `plural` is for a noun that breaks the rules."""
    shown = f"{count:,}" if isinstance(count, int) else rough(count)
    return f"1 {noun}" if shown == "1" else f"{shown} {plural or _plural(noun)}"


def _plural(noun: str) -> str:
    if known := _measures().get(noun):
        return known
    if re.search("[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    return f"{noun}es" if re.search("(s|x|ch|sh)$", noun) else f"{noun}s"


def singular(unit: str) -> str:
    """One of a unit, as in `per inch` or `per cycle`. A symbol such as `km` or `ms` stays."""
    if known := next((one for one, many in _measures().items() if many == unit), None):
        return known
    if found := re.fullmatch(r"units of (.+)", unit):
        return found[1]
    for ending, one in (("[^aeiou]ies", "y"), ("(?:ss|x|ch|sh)es", "")):
        if re.fullmatch(rf"[\w ]+{ending}", unit):
            return unit[: -2 - len(one)] + one
    return unit[:-1] if re.fullmatch(r"[^\W\d][\w -]+[^su]s", unit) else unit


@cache
def _measures() -> dict[str, str]:
    """The plural of each unit of time or length that Babel knows, by its singular."""
    from babel import Locale
    from babel.units import format_unit

    found = {}
    for locale in (Locale("en"), Locale("en", "GB")):
        for unit in map(str, locale.unit_display_names):
            if unit.startswith(("duration-", "length-")):
                one, many = (format_unit(count, unit, locale=locale) for count in (1, 2))
                found[one.removeprefix("1 ")] = many.removeprefix("2 ")
    return found


def duration(value: float, unit: str) -> str:
    """As in `493 hours` or `11,500 hours (16 months)`. A unit such as `km` is only a label."""
    many = _measures().get(unit, unit)
    is_one = rough(value) == "1" and not unit.startswith("units of")
    given = f"{rough(value)} {singular(many) if is_one else many}".strip()
    if many not in _DAYS:
        return given
    days = value * _DAYS[many]
    spoken = next((name for name, fewest in _SPOKEN if days >= fewest * _DAYS[name]), many)
    if days >= MODEL_YEAR and days % MODEL_YEAR < 1e-6:
        spoken = "years"
    is_odd_hours = many == "hours" and days < 30 and days % 1  # 493 hours is clear as it is
    if _DAYS[spoken] <= _DAYS[many] or is_odd_hours:
        return given
    return f"{given} ({counted(float(f'{days / _DAYS[spoken]:.2g}'), singular(spoken))})"


def exact_duration(value: float, unit: str) -> str:
    """As `duration`, with every digit that the value has."""
    return duration(value, unit).replace(rough(value), number(value, 7), 1)


def listed(words: Sequence[str], last: str = "and") -> str:
    """As in `a, b and c`."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def abridged(words: Sequence[str], most: int = 8) -> str:
    """As `listed`, but of a long list only the first few."""
    return listed(words if len(words) <= most else [*words[:most], f"{len(words) - most:,} more"])


def sentences(text: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[^a-z\d])", text)


def stem(title: str) -> str:
    """A file's name, less its ending, from the first words of a title."""
    return "_".join(re.findall(r"[a-z0-9]+", title.lower().split(",")[0])[:6]) or "table"


def printable(text: str) -> str:
    """`text` without the characters that would steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def literal(text: str) -> str:
    """`text` escaped for matplotlib, which would read a pair of dollar signs as mathematics."""
    return text.replace("$", r"\$")
