"""All-day events as an iCalendar file (RFC 5545)."""

import hashlib
import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

_LONGEST_LINE = 75  # bytes
_FIRST_EDITION = datetime(2025, 1, 1, tzinfo=UTC)  # 31 bits of seconds last until 2093
_editions = [0]


class Event(NamedTuple):
    key: str
    """The same in every edition of a plan, so that a calendar moves the event and adds no other."""
    day: date
    summary: str
    description: str


def calendar_text(events: Iterable[Event]) -> str:
    """The file's text, with its own line ends: write it without translating them."""
    edition = _next_edition()
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//optimaint//plan//EN"]
    for event in events:
        lines += [
            "BEGIN:VEVENT",
            f"UID:{hashlib.sha256(event.key.encode()).hexdigest()[:32]}@optimaint",
            f"SEQUENCE:{edition}",
            f"DTSTAMP:{_FIRST_EDITION + timedelta(seconds=edition):%Y%m%dT%H%M%SZ}",
            f"DTSTART;VALUE=DATE:{event.day:%Y%m%d}",
            f"DTEND;VALUE=DATE:{event.day + timedelta(days=1):%Y%m%d}",
            f"SUMMARY:{_escaped(event.summary)}",
            f"DESCRIPTION:{_escaped(event.description)}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    return "".join(f"{_folded(line)}\r\n" for line in [*lines, "END:VCALENDAR"])


def _next_edition() -> int:
    """A calendar moves an event only for a higher SEQUENCE.

    A plan cannot know which earlier ones were imported, so editions are numbered by the clock.
    """
    now = int((datetime.now(UTC) - _FIRST_EDITION).total_seconds())
    _editions[0] = max(now, _editions[0] + 1)
    return _editions[0]


def _escaped(text: str) -> str:
    """Whatever a name holds stays text, and can start no property or event of its own."""
    lines = re.sub(r"([\\;,])", r"\\\1", text).splitlines()
    return re.sub(r"[\x00-\x1f\x7f]", " ", "\\n".join(lines))


def _folded(line: str) -> str:
    rest, pieces = line.encode(), []
    while len(rest) > _LONGEST_LINE:
        cut = _LONGEST_LINE
        while rest[cut] & 0xC0 == 0x80:  # never within a character
            cut -= 1
        pieces.append(rest[:cut])
        rest = b" " + rest[cut:]
    return b"\r\n".join([*pieces, rest]).decode()
