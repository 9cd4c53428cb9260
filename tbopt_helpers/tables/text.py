"""Text as people save it: its encoding, its stray characters and its spellings."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError

RESAVE = "Save it from the spreadsheet as 'CSV UTF-8' or as .xlsx."
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\ufeff]")
_ACCENTS = re.compile(r"[\u0300-\u036f]")


def find_encoding(data: bytes, source: str, notes: list[str]) -> str:
    """The encoding that a file declares, or else the one in which it reads as words."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if not marked and max(even, odd) > len(head) / 8 + 4 * min(even, odd):
        marked = "utf-16-be" if even > odd else "utf-16-le"
    if len(_INVISIBLE.findall(head.decode(marked or "ascii", "ignore"))) > 4 + len(head) / 25:
        raise InputError(f"{source} is a binary file, not a table. {RESAVE}")
    try:
        data.decode(marked or "utf-8")
        return marked or "utf-8"
    except UnicodeDecodeError as error:
        start = error.start
    sample = data[start : start + 100_000]
    if not marked and _is_korean(data, start):
        notes.append("not UTF-8, so read as Korean (CP949); check the names.")
        return "cp949"
    # Western words never run to four accented letters, and the other patterns are UTF-8's own.
    foreign = re.search(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample)
    if not (marked or foreign or re.search(rb"\xc3[\x80-\xbf]|\xe2\x80", data)):
        notes.append("not UTF-8, so read as Latin-1 (Windows-1252); check the names.")
        return "cp1252"
    row = data.count(b"\n", 0, start) + 1
    raise InputError(
        f"{source}, row {row}: the text's encoding is damaged, mixed, or none of UTF-8, UTF-16, "
        f"CP949 and Latin-1. {RESAVE}"
    )


def _is_korean(data: bytes, start: int) -> bool:
    """Whether CP949 gives whole Hangul words; Latin-1 gives lone syllables among letters."""
    try:
        text = data.decode("cp949")[max(0, start // 2 - 2) :]
    except UnicodeDecodeError:
        return False
    first = re.search(r"[^\x00-\x7f]", text)
    sample = text[max(0, first.start() - 1) :][:100_000] if first else text
    words = re.findall(r"(?<![A-Za-z])[가-힣]+(?![A-Za-z])", sample)
    return sum(map(len, words)) >= 0.8 * len(re.findall(r"[^\W\x00-\x7f]", sample))


def tidy(text: str) -> str:
    """Drop invisible characters and spare spaces, and store each accent in one way."""
    if text.isascii() and text.isalnum():
        return text
    if not text.isprintable():
        text = _INVISIBLE.sub("", text)
    return unicodedata.normalize("NFC", " ".join(text.split()))


def fold(text: str) -> str:
    """A name without its case, accents and final full stop, for comparing spellings."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text)))
    return text.casefold().rstrip(".")


def each(function: Callable[[str], Any], cells: Any, dtype: type = object) -> np.ndarray:
    """Apply a function to a column of text, calling it once for each distinct cell."""
    where, distinct = pd.factorize(np.asarray(cells, dtype=object))
    return np.array([function(cell) for cell in distinct], dtype=dtype)[where]


def some(items: Sequence[Any] | np.ndarray, show: Callable[[Any], str] = str, most: int = 5) -> str:
    """List the first few items and count the others, to keep a message short."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(show(item) for item in items[:most]) + rest


def quote(text: str) -> str:
    """Quote a cell in a message, cut short if it is long."""
    return repr(text[:40] + "…" * (len(text) > 40))
