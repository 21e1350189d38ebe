"""The names of time zones. One that several places use is never taken for sure."""

from collections.abc import Collection

from optimaint.base.errors import InputError
from optimaint.tables.account import Account
from optimaint.tables.words import quote, some

Zone = int | str | None
"""As a cell gives it: seconds east of Greenwich, a name, or not at all."""

_HOURS = {
    -10: "HST",
    -9: "AKST",
    -8: "AKDT",
    -7: "PDT MST",
    -6: "MDT",
    -5: "CDT EST",
    -4: "EDT",
    -3.5: "NST",
    -3: "ADT BRT",
    -2.5: "NDT",
    -2: "BRST",
    0: "Z UT UTC GMT WET",
    1: "CET MEZ MET WEST WAT",
    2: "CEST MESZ MEST EET SAST CAT",
    3: "EEST MSK EAT",
    7: "WIB ICT",
    8: "AWST HKT SGT",
    9: "JST KST",
    9.5: "ACST",
    10: "AEST",
    10.5: "ACDT",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}
_KNOWN = {name: round(hours * 3600) for hours, names in _HOURS.items() for name in names.split()}
_AMERICAN = {"ADT", "EST", "EDT", "CDT", "MST", "MDT", "PDT"}
_SHARED = {  # the likeliest hours, and the names beside which they are sure
    "AST": (-4, _AMERICAN),
    "CST": (-6, _AMERICAN),
    "PST": (-8, _AMERICAN),
    "BST": (1, {"GMT", "UTC"}),
}


def offsets(zones: Collection[Zone], where: str, account: Account | None) -> dict[Zone, int | None]:
    """Seconds east of Greenwich for each of a column's zones; None for times to take as written."""
    found = {zone: _offset(zone, zones) for zone in zones}
    stated = [zone for zone in zones if zone is not None]
    unsure = [zone for zone in stated if isinstance(zone, str) and found[zone] is None]
    if unsure and len(stated) > 1:
        raise InputError(
            f"{where}: the time zone {some(unsure)} is not known or has several meanings, and "
            "other rows have another. Write an offset such as +01:00 in its place."
        )
    if account is None:
        return found
    if unsure and unsure[0] in _SHARED:  # another column may have its summer time
        hours = _SHARED[unsure[0]][0]
        found[unsure[0]] = hours * 3600
        account.doubt(f"The time zone {quote(unsure[0])} was taken for UTC{hours:+}.")
    elif unsure:
        account.doubt(f"The time zone {quote(unsure[0])} is not known, so its times count as UTC.")
    if None in found and any(found.values()):
        account.doubt("Some times have a zone and some have none. Those with none count as UTC.")
    return found


def _offset(zone: Zone, beside: Collection[Zone]) -> int | None:
    if not isinstance(zone, str):
        return zone
    if zone in _SHARED and not _SHARED[zone][1].isdisjoint(beside):
        return _SHARED[zone][0] * 3600
    return _KNOWN.get(zone)
