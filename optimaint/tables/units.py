"""Units of time, and what else looks like a unit."""

import re
import unicodedata
from collections.abc import Callable

from optimaint.base.times import CALENDAR_YEAR, count_named, lengths, time_named

DAYS = lengths("days", CALENDAR_YEAR)
"""Days in each unit of time."""

_MULTIPLE = re.compile(r"x?\d+(?:e\d+)?|k|(?:hundred|thousand|million)s?")
_TWO_MEANINGS = re.compile(
    r"s|sec|second|min|minute|[hdy]s|mos|ms|mi|mile|meters|metre|cycle|revs?|"
    r"(?:actuation|flight|landing|shot|start|stroke)|(?:demand|operation|round)s?"
)
"""These are units only where a unit stands: not in `Min life`, `Second failure` or `Cycle time`."""
_ELIDED = re.compile(r"(?<=\w)['’]s\b|(?<=\w)\(s\)|\b[dl]['’](?=\w)")
_BRACKETED = re.compile(r"[(\[]\s*(?:in )?([^\W\d]+)\.?\s*[)\]]")
_SIZE = (  # the odd characters are what a wrong code page makes of "³"
    r"(?:(?:cubic|cu\.?|ac(?:re)?)[- _]?)?(?:[hkm]?m|м|met(?:er|re)s?|f(?:ee|oo)?t\.?|cbm|mcm|л|"
    r"[mg]?l|(?:mega|giga)?lit(?:er|re)s?|[tk]?af)\s?(?:\^|\*\*)?(?:3|[?\ufffdłі]{1,2}|â3)?"
)
_STEP = "s(?:e[ck](?:ond|onde|unde)?|eg)?|с(?:ек)?|min(?:ute)?|h(?:r|our)?|d(?:ay)?|j(?:our)?"
_PLAIN = (
    r"[-%gs]|°c|[cmuμ]?m|in(?:ch)?|ft|kg|ppm|°|deg[ct]?|degrees?|hpa|kn|kts?|knots?|k?cfs|cms|cu[ms]ecs?|"
    rf"(?:m3|ft3|ml|l(?=\W|_))[ _.]?(?:{_STEP})"
)


def lower(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def per(amount: str, time: str) -> str:
    """A pattern for the spellings of a rate: m/s, m per s, m s-1."""
    return rf"{amount}(?:[ _]?(?:/|per|p|par|pro)[ _]?(?:{time})|[ _.·*]?(?:{time})\^?[-−]1)"


def time_unit(text: str) -> str | None:
    """The unit of time that a column's name states, as a key of `DAYS`."""
    if _multiple(text) or any(map(count_named, _BRACKETED.findall(lower(text)))):
        return None
    return _stated(text, time_named)


def other_unit(text: str) -> str | None:
    """The unit that a column's name states if that is no time, such as `km` or `1000 cycles`."""
    if time_unit(text) or not (unit := _stated(text, count_named)):
        return None
    return f"units of {size} {unit}" if (size := _multiple(text)) else unit


def _multiple(text: str) -> str:
    """As written, the number of units that each entry counts."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=\d)[,. ](?=000)", "", lower(text)))
    size = " ".join(filter(_MULTIPLE.fullmatch, words)).removeprefix("x").removesuffix("s")
    return "1000" if size in ("k", "thousand", "000") else size


def _stated(text: str, named: Callable[[str], str | None]) -> str | None:
    """The one unit among the plain words, or else in brackets, after 'in' or at the end."""
    text = _ELIDED.sub(" ", lower(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)))
    plain = [word for word in re.findall(r"[^\W_]+", text) if not _TWO_MEANINGS.fullmatch(word)]
    last = re.findall(r"(?:^|[ _,])([^\W_]+)\.?$", text.strip())
    for words in (plain, _BRACKETED.findall(text), re.findall(r"\bin (\w+)", text) + last):
        if found := set(filter(None, map(named, words))):
            return found.pop() if len(found) == 1 else None
    return None


def is_unit(text: str) -> bool:
    """Whether `text` is a unit and nothing else, as in a row of units under a header."""
    bare = lower(text).strip("()[] ")
    if time_named(bare) or count_named(bare) in ("km", "miles", "cycles", "ms"):
        return bare != "cycle"  # which heads a column of its own
    return any(re.fullmatch(names, bare) for names in (_PLAIN, per(_SIZE, _STEP)))
