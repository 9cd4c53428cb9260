"""From a CSV, TSV or xlsx file to a grid of text cells under a header."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from .text import RESAVE, find_encoding, quote, some

MAX_BYTES = 500_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
HEADER_ROWS = 100

# Given the first rows: how many headers the best of them has, its position, and those headers.
HeaderFinder = Callable[[list[list[str]]], tuple[int, int, list[str]]]


class Stored(str):
    """A fraction that a workbook holds as a number, so that its point is a decimal point."""


@dataclass
class Grid:
    """The cells below a header."""

    source: str  # the file, as messages call it
    headers: list[str]
    cells: np.ndarray  # text, padded with "" to the widest row
    rows: np.ndarray  # each row's number in the file
    widths: np.ndarray  # each row's length before padding
    separator: str  # empty for a workbook


def read_grid(path: Path, find_header: HeaderFinder, notes: list[str]) -> Grid:
    """Read a file with the separator, or from the sheet, that shows the best header."""
    source = str(path)
    try:
        with open(os.path.expanduser(path), "rb") as file:
            _limit(source, size=(size := os.fstat(file.fileno()).st_size))
            data = file.read(-1 if size else MAX_BYTES + 1)  # a pipe tells no size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", error)
        raise InputError(f"Cannot read {source}: {cause}. Name a CSV or xlsx file.") from None
    _limit(source, size=len(data))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source} is an old .xls workbook, or has a password. {RESAVE}")
    if re.match(rb"(\xef\xbb\xbf)?\s*(%PDF|<\?xml|<!doctype|<html|<table|\[?\s*\{)", data, re.I):
        raise InputError(f"{source} is a web page, PDF, XML or JSON, not a table. {RESAVE}")
    reader = _read_workbook if data.startswith(b"PK\x03\x04") else _read_text
    return reader(data, source, find_header, notes)


def _read_text(data: bytes, source: str, find_header: HeaderFinder, notes: list[str]) -> Grid:
    _limit(source, rows=max(data.count(b"\n"), data.count(b"\r")), cells=data.count(b","))
    encoding = find_encoding(data, source, notes)

    def rows(separator: str, strict: bool = False) -> Iterator[list[str]]:
        lines = io.TextIOWrapper(io.BytesIO(data), encoding, "replace", newline="")
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
        number = 0
        try:
            for row in reader:
                number += 1
                yield row
        except csv.Error:
            if strict:
                raise InputError(
                    f"{source}, row {number + 1}: a quotation mark is not closed at the end of "
                    "its cell, or the cell is far too long. Close or delete the quotation."
                ) from None

    found = {mark: find_header(list(islice(rows(mark), HEADER_ROWS))) for mark in ",;\t|"}
    separator = max(found, key=lambda mark: (found[mark][0], len(found[mark][2])))
    return _grid(rows(separator, strict=True), found[separator], source, separator, notes)


def _read_workbook(data: bytes, source: str, find_header: HeaderFinder, notes: list[str]) -> Grid:
    from openpyxl import load_workbook

    def rows(sheet: Any) -> Iterator[list[str]]:
        sheet.reset_dimensions()  # some programs record a wrong size
        for row in sheet.iter_rows():
            cells = [_cell_text(cell) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            yield cells

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _limit(source, size=sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            found = {s.title: find_header(list(islice(rows(s), HEADER_ROWS))) for s in sheets}
            title = max(found, key=lambda name: found[name][0])
            if others := [name for name in found if name != title and found[name][0] > 1]:
                notes.append(f"read the sheet {title!r} only, not {some(others, repr)}.")
            return _grid(rows(book[title]), found[title], source, "", notes)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl share no base class
        raise InputError(f"{source} is damaged, or is not an xlsx workbook. {RESAVE}") from error


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if value % 1:
        return Stored(value)
    zeros = cell.number_format or ""
    return str(int(value)).zfill(0 if zeros.strip("0") else len(zeros))


def _grid(
    rows: Iterable[list[str]],
    header: tuple[int, int, list[str]],
    source: str,
    separator: str,
    notes: list[str],
) -> Grid:
    known, position, headers = header
    flat: list[str] = []  # a list for every row would keep the garbage collector busy
    lengths: list[int] = []
    titles = []
    for number, row in enumerate(rows, start=1):
        if number > position + 1 and known:
            flat += row
            lengths.append(len(row))
            if len(flat) > MAX_CELLS or number > MAX_ROWS:
                _limit(source, rows=number, cells=len(flat))
        elif text := " ".join(row).strip():
            if not known:
                raise InputError(
                    f"{source}: no header was recognised in its first {HEADER_ROWS} rows, which "
                    f"begin {quote(text)}. Head the columns district, patients, deaths and "
                    "hospitals, or name each with --column, as in --column patients=HEADER."
                )
            titles += [number] * (number <= position)
    if not known:
        raise InputError(f"{source} is empty. Give it a header and one row for each district.")
    if titles:
        notes.append(f"set aside the text above the header (row {some(titles)}).")
    widths = np.array(lengths, dtype=int)
    width = max(len(headers), widths.max(initial=0))
    _limit(source, cells=width * len(widths))
    cells = np.full((len(widths), width), "", dtype=object)
    cells[np.arange(width) < widths[:, None]] = np.array(flat, dtype=object)
    return Grid(source, headers, cells, np.arange(len(widths)) + position + 2, widths, separator)


def _limit(source: str, size: int = 0, rows: int = 0, cells: int = 0) -> None:
    if size > MAX_BYTES or rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(
            f"{source} is too large: the limits are {MAX_BYTES // 10**6} MB (once unpacked), "
            f"{MAX_ROWS:,} rows and {MAX_CELLS:,} cells. Keep one row for each district, and "
            "only the columns that are needed."
        )
