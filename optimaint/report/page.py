"""The report: one HTML page with no script and nothing to fetch."""

import json
import re
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib.resources import files
from textwrap import shorten
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from optimaint.base.exhibit import Exhibit, Table
from optimaint.base.text import counted, sentences, stem
from optimaint.base.version import __version__
from optimaint.report.command import repeat_command
from optimaint.report.images import Drawn, inches_wide
from optimaint.report.views import decisions, kinds
from optimaint.report.views.brief import Brief
from optimaint.report.views.standing import figure
from optimaint.results.measures import measure
from optimaint.results.records import Front, Result

_SEARCH_FIGURES = ("convergence", "landscape")
_MOST_ROWS = 200
_ONE_PAGE_ROWS = 30
_FIRST_PAGE_ROWS = 12
_FIRST_PAGE_SENTENCES = 10
_LONGEST_HEADING = 240
_LONGEST_SETTING = 400
_LONGEST_TIP = 600

Part = Table | str
"""A table, or the name of an image."""


def exhibit_page(exhibit: Exhibit, images: Mapping[str, bytes], beside: Sequence[str]) -> str:
    """The page of a fit, advice, a profile or a tree. `beside` names the files to link to."""
    short = [table for table in exhibit.tables[:1] if len(table.rows) <= _ONE_PAGE_ROWS]
    first: list[Part] = [*short, *images, *exhibit.tables[len(short) :]]
    return _page(
        exhibit, Brief(exhibit.headline, lines=exhibit.lines), images, first, beside=beside
    )


def result_page(result: Result, images: Mapping[str, bytes], front: Drawn | None) -> str:
    """With the figure of a front, its policies show their details when pointed at."""
    brief, study = kinds.brief(result), result.study
    short = [table for table in brief.lead_tables if len(table.rows) <= _FIRST_PAGE_ROWS]
    long = [table for table in brief.lead_tables if table not in short]
    first: list[Part] = [*short, *filter(None, [brief.lead_figure]), *long]
    detail: list[Part] = []
    search = [name for name in images if name in _SEARCH_FIGURES]
    left = [name for name in images if name not in (*search, brief.lead_figure)]
    for table in brief.tables:
        detail.append(table)
        if stem(table.title) in left:
            detail.append(left.pop(left.index(stem(table.title))))
    return _page(
        result.exhibit(),
        brief,
        images,
        first,
        result=result,
        detail=[*detail, *left],
        method=[*brief.method_tables, *search],
        spots=_spots(result, front) if isinstance(result, Front) and front else [],
        ranged=bool(result.recommendation and result.recommendation.uncertainty),
        command=repeat_command(result),
        settings="\n".join(_setting_lines(study.settings)),
    )


def _page(
    exhibit: Exhibit, brief: Brief, images: Mapping[str, bytes], first: list[Part], **more: Any
) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"cut": _cut, "aside": _aside}
    template = files("optimaint.report").joinpath("page.html").read_text(encoding="utf-8")
    parts = sentences(brief.headline)
    is_long = len(brief.headline) > _LONGEST_HEADING and len(parts) > 2
    context = {
        "exhibit": exhibit,
        "brief": brief,
        "sentences": parts if is_long else [],
        "most_sentences": _FIRST_PAGE_SENTENCES,
        "images": {name: b64encode(image).decode() for name, image in images.items()},
        "inches": {name: round(inches_wide(image), 1) for name, image in images.items()},
        "first": first,
        "version": __version__,
    }
    absent: dict[str, Any] = {"result": None, "spots": [], "beside": []}
    return environment.from_string(template).render(absent | context | more)


def _cut(table: Table) -> tuple[list[list[str]], str]:
    """The rows to show, as text, and a word on any others."""
    others = len(table.rows) - _MOST_ROWS
    note = f"And {counted(others, 'more row')}: see the CSV files." if others > 0 else ""
    return replace(table, rows=table.rows[:_MOST_ROWS]).cells(), note


def _aside(cell: str) -> tuple[str, str]:
    """A cell's figure, and what follows it in brackets, which the page sets smaller."""
    found = len(cell) <= 80 and re.fullmatch(r"([^()]*\d[^()]*) (\([^()]*\d[^()]*\))", cell)
    return (found[1], found[2]) if found else (cell, "")


def _setting_lines(value: Any, key: str = "") -> Iterator[str]:
    """One line for each setting, by its dotted key. A record of weather would fill a book."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = {item.get("name", place): item for place, item in enumerate(value, 1)}
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _setting_lines(item, f"{key}.{name}" if key else str(name))
        return
    text = json.dumps(value, ensure_ascii=False)
    if len(text) > _LONGEST_SETTING:
        text = f"{text[:60]}… (whole in result.json)"
    yield f"{key} = {text}"


def _spots(front: Front, drawn: Drawn) -> list[dict[str, Any]]:
    """Where each policy lies on the image, in percent, and what to say about it."""
    means = [[point.metrics[m].mean for m in (front.against, "cost")] for point in front.front]
    places = drawn.places(means)
    in_widths = places * (1, drawn.height / drawn.width)
    apart = np.linalg.norm(in_widths[:, None] - in_widths, axis=2) + np.eye(len(places))
    shown = {
        q.name: measure(front.study, q.name)
        for q in front.study.metrics
        if q.group == "headline" or q.name == front.against
    }
    spots = []
    for point, (x, y), room in zip(front.front, places, apart.min(axis=1), strict=True):
        metrics = [f"{m.label}: {m.phrase(figure(point, n))}" for n, m in shown.items()]
        spots.append(
            {
                "left": f"{100 * x:.2f}",
                "bottom": f"{100 * y:.2f}",
                "width": f"{min(5, 100 * room):.2f}",  # never over a neighbour's
                "decision": shorten(
                    decisions.in_words(front.study, point.decision), _LONGEST_TIP, placeholder="…"
                ),
                "policy": point.policy if len(point.policy) <= _LONGEST_TIP else "",
                "metrics": metrics,
            }
        )
    return spots
