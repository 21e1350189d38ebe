"""The units in which a life is counted: those of time, with their lengths, and the others."""

import re
import unicodedata

CALENDAR_YEAR = 365.25
"""Days in a year of records, whose dates run through real leap years."""
MODEL_YEAR = 365.0
"""Days in a simulated year. Each has the same 8,760 hours, to which weather and seasons are tied.

The two differ by 0.07%. A month is a twelfth of either.
"""

_SPELLINGS = {  # in English, and in other languages
    "seconds": ("s|secs?|seconds?", "secondes|sekunden?|segundos|secondi"),
    "minutes": ("mins?|minutes?", "minuten|minutos|minuti"),
    "hours": ("hs?|hrs?|hours?", "heures?|stunden|horas"),
    "days": ("ds?|days?", "jours?|tagen?|dias|días"),
    "weeks": ("wks?|weeks?", "semaines?|wochen|semanas"),
    "months": ("mos?|months?", "mois|monaten?|meses"),
    "years": ("ys?|yrs?|years?", "ans|années|jahren?|años"),
}
_COUNTS = {
    "km": "kms?|kilomet(?:er|re|ro)s?|kilomètres?",
    "miles": "mi|miles?",
    "metres": "metres?|meters",
    "cycles": "cycles?|zyklen|ciclos",
    "kcycles": "kcycles?|kilocycles?",
    "revolutions": "revs?|revolutions?",
    "tonnes": "tonnes?",
    "ms": "ms|milliseconds?",
    **{name: name.lower() for name in ("kWh", "MWh", "GWh")},
    **{
        f"{noun}s": f"{noun}s?"
        for noun in ("actuation", "demand", "flight", "landing", "operation", "round")
    },
    **{f"{noun}s": f"{noun}s?" for noun in ("shot", "start", "stroke")},
}
UNITS = tuple(_SPELLINGS)


def lengths(unit: str, year: float) -> dict[str, float]:
    """Each unit of time as a number of `unit`, where a year has `year` days."""
    day = 86_400
    seconds = (1, 60, 3_600, day, 7 * day, year * day / 12, year * day)
    table = dict(zip(UNITS, seconds, strict=True))
    return {name: length / table[unit] for name, length in table.items()}


def time_named(word: str, *, foreign: bool = True) -> str | None:
    """The one of `UNITS` that `word` spells, if any."""
    word = _lower(word)
    for unit, (english, others) in _SPELLINGS.items():
        if re.fullmatch(english, word) or (foreign and re.fullmatch(others, word)):
            return unit
    return None


def count_named(word: str) -> str | None:
    """The usual name of a unit that is no time, such as `km` for `Kilometres`."""
    word = _lower(word)
    return next((unit for unit, names in _COUNTS.items() if re.fullmatch(names, word)), None)


def _lower(word: str) -> str:
    return unicodedata.normalize("NFKC", word).casefold().strip()
