"""Currencies by code, sign or name, from the Unicode locale data that Babel carries."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import cache

_IN_USE_SINCE = date(2019, 1, 1)  # older codes, such as STD and MRO, now abbreviate other things
_CUSTOMARY = {
    "CAD": ("C$",), "CHF": ("Fr", "SFr"), "CNY": ("RMB",), "DKK": ("Dkr",), "INR": ("Rs",),
    "NOK": ("Nkr",), "RON": ("lei",), "SEK": ("Skr",), "SGD": ("S$",), "TRY": ("TL",),
}  # fmt: skip
"""Signs that people type, and the locale data lacks."""
_ORDINARY = {
    "all", "amd", "ang", "bam", "bob", "cup", "dop", "gel", "lsl", "mad", "mdl", "mop", "pen",
    "php", "ron", "rub", "sar", "scr", "sos", "ssp", "top", "try",
}  # fmt: skip
"""Codes that are also words or common abbreviations."""
_NO_NAMES = {"real", "reals", "mark", "marks", "gold"}
_SCALES = {
    "k": r"k|t|thousands?|x? ?1[,. ]?000|['’]?000s?",
    "M": r"m|mn|mio|mill?(?:ions?)?",
}


def may_be_same(a: str, b: str) -> bool:
    """Whether both can stand for one currency, as `SEK` and `kr` can, but not `SEK` and `NOK`."""
    if _plain(a) == _plain(b):
        return True
    (scale, first), (other_scale, second) = _unscaled(a), _unscaled(b)
    return scale == other_scale and bool(_meanings(first) & _meanings(second))


def distinct(spellings: Iterable[str]) -> list[str]:
    """One spelling for each currency among these: the one that leaves least open."""
    given = list(dict.fromkeys(spellings))
    if len(given) < 2:
        return given
    kept: list[str] = []
    for text in sorted(given, key=lambda text: len(_meanings(_unscaled(text)[1]))):
        if not any(may_be_same(text, other) for other in kept):
            kept.append(text)
    return sorted(kept)


@cache
def spelled(text: str) -> str | None:
    """`text` as a currency, if that is all it is: a code, a sign or a name, perhaps scaled."""
    scale, bare = _unscaled(text)
    if bare.upper() in _territories():
        return scale + bare.upper()
    if _has_sign(bare) or _is_letter_sign(bare) or _plain(bare) in _names():
        return f"{scale}{bare}"
    return None


def in_heading(heading: str) -> list[str]:
    """The currencies that a column's name states. A word of two meanings must stand apart."""
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])|_", " ", heading)
    apart = re.findall(r"[(\[]([^)\]]+)[)\]]", text) + re.findall(r"(?i)\b(?:in|en|em) (.+)", text)
    found = [spelled(part) for part in apart if _plain(part) not in _ORDINARY or part.isupper()]
    words = re.findall(r"[^\s()\[\],;:/'’*-]+", text)
    if not any(found):
        found = [_among_words(word, text, last=word == words[-1]) for word in words]
    scale = _scale_among(words)
    return [sign if _unscaled(sign)[0] else scale + sign for sign in found if sign]


def _among_words(word: str, heading: str, *, last: bool) -> str | None:
    if _plain(word) in _ORDINARY:
        return word if last and word.isupper() and not heading.isupper() else None
    if _is_marked(_unscaled(word)[1]):
        return spelled(word)
    if last and len(word.rstrip(".")) <= 3 and word.rstrip(".") in _letter_signs():
        return word
    return next(filter(_has_sign, word), None)  # as in `Cost€`


def _scale_among(words: list[str]) -> str:
    """The scale that a word of its own gives, as in `Cost (€, thousands)`."""
    longer = [word.lower() for word in words if len(word) > 1]
    return next((s for s, form in _SCALES.items() for w in longer if re.fullmatch(form, w)), "")


def _unscaled(text: str) -> tuple[str, str]:
    """`k` and `€` for `k€`, `M` and `SEK` for `MSEK`. Most have no scale."""
    text = text.strip()
    if text.upper() in _territories() or text == "T$":
        return "", text
    for scale, form in _SCALES.items():
        for pattern in (rf"(?:{form}) ?(.+)", rf"(.+?) ?(?:{form})"):
            found = re.fullmatch(pattern, text, re.IGNORECASE)
            if found and _takes_a_scale(found[1], text):
                return scale, found[1]
    return "", text


def _takes_a_scale(part: str, whole: str) -> bool:
    if _plain(part) in _ORDINARY:  # `kTRY` is scaled, and `tall` is not
        return part.isupper() and not (whole.isalpha() and whole.isupper())
    return _is_marked(part) or _plain(part) in ("kr", "ft", "zł", "kč")


def _plain(text: str) -> str:
    """Without case, full stops, spaces or marks of writing direction."""
    letters = unicodedata.normalize("NFKC", text).casefold()
    return "".join(c for c in letters if c not in ". " and unicodedata.category(c) != "Cf")


def _has_sign(text: str) -> bool:
    """Whether it is a character such as `€`, alone or after a country's letters."""
    found = re.fullmatch(r"(?:[A-Z]{1,3})?(.)", text)
    return found is not None and unicodedata.category(found[1]) == "Sc"


def _is_marked(text: str) -> bool:
    return _has_sign(text) or text.upper() in _territories()


def _is_letter_sign(text: str) -> bool:
    """Case counts, since `ft` and `km` are not `Ft` and `KM`."""
    bare = text.rstrip(".")
    if not 0 < len(bare) <= 5:
        return False
    return any(bare in (sign, sign.upper(), sign.capitalize()) for sign in _letter_signs())


def _meanings(text: str) -> set[str]:
    """The codes that `text` can stand for."""
    if text.upper() in _territories():
        return {text.upper()}
    plain = _plain(text)
    signed = {code for code, signs in _signs().items() if plain in map(_plain, signs)}
    return signed or _names().get(plain, set())


@cache
def _territories() -> dict[str, list[str]]:
    """Where each currency is or lately was legal tender."""
    from babel.core import get_global
    from babel.numbers import get_territory_currencies

    found: dict[str, list[str]] = {}
    for territory in get_global("territory_currencies"):
        for code in get_territory_currencies(territory, _IN_USE_SINCE, date.max):
            found.setdefault(code, []).append(territory)
    return found


@cache
def _signs() -> dict[str, set[str]]:
    """Each currency's signs, at home and abroad. Slow, since it opens a locale for each."""
    from babel import Locale, UnknownLocaleError
    from babel.numbers import get_currency_symbol

    found = {}
    for code, territories in _territories().items():
        signs = {get_currency_symbol(code, "en"), *_CUSTOMARY.get(code, ())}
        home = code[:2] if code[:2] in territories else territories[0]
        for language in ("und", "en"):
            with suppress(UnknownLocaleError):
                signs.add(get_currency_symbol(code, Locale.parse(f"{language}_{home}")))
        marks = {sign[-1] for sign in signs if _has_sign(sign)}
        signs |= marks | {prefix + mark for mark in marks for prefix in (code[:2], code)}
        found[code] = {sign for sign in signs - {code} if _plain(sign)}
    return found


@cache
def _letter_signs() -> set[str]:
    """A single letter is more often something else, as in `12K`. The rand's is the exception."""
    signs = {sign.rstrip(".\u200f") for signs in _signs().values() for sign in signs}
    return {sign for sign in signs if len(sign) > 1 or not sign.isascii() or sign == "R"}


@cache
def _names() -> dict[str, set[str]]:
    """The codes for each English name, whole or by its last word, as in `dollars`."""
    from babel.numbers import get_currency_name

    found: dict[str, set[str]] = {}
    for code in _territories():
        for name in (get_currency_name(code, count, "en") for count in (1, 2)):
            for form in {_plain(name), _plain(name.split()[-1])} - _NO_NAMES:
                if form.isalpha():
                    found.setdefault(form, set()).add(code)
    return found
