"""Finds the formulas of an xlsx workbook whose results were never stored."""

import io
import re
import zipfile
from xml.etree import ElementTree

_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)(?<!/)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(<(?:\w+:)?(?:v|is)\b[^>]*>([^<]*))?"
)
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * int(26**k) for k, letter in enumerate(reversed(letters)))


def unstored(content: bytes, sheet: str) -> dict[int, list[int]]:
    """Their lines, by column counted from 0. Programs that cannot calculate store nothing, or 0."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        try:
            book = archive.read("xl/workbook.xml")
            cells = archive.read(_part(book, archive.read("xl/_rels/workbook.xml.rels"), sheet))
        except (KeyError, ElementTree.ParseError):  # ods and xlsb
            return {}
    formulas = _FORMULA.findall(cells) if re.search(rb"[<:]f[ >]", cells) else []
    zeros = b'fullCalcOnLoad="1"' in book and all(value == b"0" for *_, value in formulas)
    found: dict[int, list[int]] = {}
    for attributes, stored, value in formulas:
        is_text = stored and re.search(rb't="(?:str|inlineStr)"', attributes)
        if (zeros or not (value or is_text)) and (address := _ADDRESS.search(attributes)):
            found.setdefault(column_number(address[1]) - 1, []).append(int(address[2]))
    return found


def _part(book: bytes, links: bytes, sheet: str) -> str:
    """Where the archive keeps the sheet."""
    sheets = {e.get("name"): e for e in ElementTree.fromstring(book).iterfind(".//{*}sheet")}
    keys = {name.rpartition("}")[2]: key for name, key in sheets[sheet].attrib.items()}
    target = {e.get("Id"): e.get("Target", "") for e in ElementTree.fromstring(links)}[keys["id"]]
    return target[1:] if target.startswith("/") else f"xl/{target}"
