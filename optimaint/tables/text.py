"""From the bytes of a file to text, whatever its encoding and line ends."""

import codecs
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from optimaint.base.errors import InputError
from optimaint.tables import code_pages
from optimaint.tables.words import option

MAX_BYTES = 250_000_000

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]
ENCODINGS = (*_CODE_PAGES, "cp1257", *code_pages.NAMES)
_ALPHABETS = {  # the letters that each language adds to English, the likeliest code page first
    "cp1252": "äöüßé àâæçéèêëîïôœùûü áéíñóúü áâãàçéêíóôõú àèéìòù æøåé åäöé éëïèöü "
    "áðéíóúýþæö àçèéíïòóúü",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "çğıöşüİâ",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
}
_SIGNS = re.compile(r"(?i)(?:m|ft)[²³ł](?![a-gi-rt-z])|(?<!\w)[¿¡]|[°µºª«»‘’´“”„–—…£€§×±·\xa0]")
_IN_WORD = re.compile(r"(?<=[^\W\d])[^\0-\x7f]|[^\0-\x7f](?=[^\W\d])")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
STRAY = re.compile("[\udc80-\udcff]")


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of a file, with no byte-order mark and with every line ending in a line feed."""
    return plain(decode(read_bytes(path), path, encoding)[0])


def plain(text: str) -> str:
    """`text` with Unix line ends, and without the marks that some editors put at either end."""
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path) -> bytes:
    """The content of a file of at most `MAX_BYTES`."""
    try:
        status = path.stat()
        content = b""
        if status.st_size <= MAX_BYTES:
            with path.open("rb") as stream:
                content = stream.read(MAX_BYTES + 1)  # a pipe does not tell its size
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    except OSError as error:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.") from None
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except ValueError:
        raise InputError(f"{str(path)!r} is not the name of a file.") from None
    if max(status.st_size, len(content)) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    return content


def decode(content: bytes, path: Path, encoding: str | None = None) -> tuple[str, str]:
    """The text, with its byte-order mark and line ends as they are, and its encoding."""
    marked = _marked(content)
    encoding = marked or encoding or _unmarked_utf16(content)
    if encoding is None:
        _refuse_binary(content[:8192].decode("latin-1"), path)
        return _guess(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(
            f"'{encoding}' is not a known encoding. Examples: utf-8, utf-16, cp1252, cp1251."
        ) from None
    except UnicodeError:
        if marked == "utf-8":
            return _mend_utf8(content), marked
        way_out = "It is damaged." if marked else f"Name its encoding with {option('encoding')}."
        raise InputError(f"{path} is not {encoding} text. {way_out}") from None
    _refuse_binary(text[:8192], path)
    return text, encoding


def declared(start: bytes, encoding: str | None) -> str | None:
    """The encoding of a file that starts so, unless it must be guessed."""
    return _marked(start) or encoding or _unmarked_utf16(start)


def _marked(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def is_binary(start: str) -> bool:
    archive = start.startswith(("PK\x03\x04", "%PDF-", "\x1f\x8b"))
    return archive or len(_CONTROL.findall(start)) > 0.03 * len(start)


def _refuse_binary(start: str, path: Path) -> None:
    if is_binary(start):
        raise InputError(f"{path} is not a text file. Unpack it, or save it as text.")


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:4096:2], content[1:4096:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.05 * len(low):
            return name
    return None


def mended(text: str) -> str:
    """UTF-8 into which an editor has put a few Windows letters, which were kept as surrogates."""
    if text.isascii():
        return text
    return STRAY.sub(
        lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text
    )


def _mend_utf8(content: bytes) -> str:
    return mended(content.decode("utf-8", "surrogateescape"))


def _guess(content: bytes) -> tuple[str, str]:
    try:
        return content.decode("utf-8"), "utf-8"
    except UnicodeError:
        pass
    for name in likely_encodings(content.splitlines()):
        try:
            return _mend_utf8(content) if name == "utf-8" else content.decode(name), name
        except UnicodeError:
            continue
    return content.decode("latin-1"), "latin-1"


def likely_encodings(lines: Iterable[bytes]) -> list[str]:
    """For lines that are not pure UTF-8; the likeliest first."""
    # Rows of digits say nothing about a code page, and drown the few words that do.
    words = b"\n".join(islice((line for line in lines if not line.isascii()), 200))[:50_000]
    as_utf8 = words.decode("utf-8", "surrogateescape")
    if sum(not letter.isascii() for letter in as_utf8) >= 2 * len(STRAY.findall(as_utf8)):
        return ["utf-8"]
    candidates = sorted(_ALPHABETS, key=lambda name: _strangeness(words, name))
    if re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}", words):  # not Latin letters
        from charset_normalizer import from_bytes

        matches = from_bytes(words, cp_isolation=_CODE_PAGES)
        candidates = [match.encoding for match in matches] + candidates
    return [*filter(None, [code_pages.recognise(words)]), *candidates]


def _strangeness(words: bytes, code_page: str) -> int:
    """How many letters no one language of the code page would have, as in 'Przep³yw'."""
    text = _SIGNS.sub(" ", words.decode(code_page, "replace"))
    letters = [letter if letter == "İ" else letter.lower() for letter in _IN_WORD.findall(text)]
    misplaced = len(re.findall(r"[ìù][a-z]|[a-z]þ\b|\bð|[a-z]ý[a-z]+ý", text))
    alphabets = _ALPHABETS[code_page].split()
    return misplaced + min(sum(letter not in known for letter in letters) for known in alphabets)
