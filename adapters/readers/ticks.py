"""Ticks, as CSV or JSON Lines. They arrive as a stream, so each line stands alone, and a bad one stops nothing."""

import codecs
import csv
import datetime as dt
import json
import re
from collections.abc import Iterator

from indexledger.adapters.readers.table.header_aliases import ALIASES, word_of
from indexledger.domain.facts.validation import LARGEST, SMALLEST

_LONGEST_LINE = 10_000
_PRICE = re.compile(r"[0-9]{1,19}(?:\.[0-9]{1,25})?(?:[eE][+-]?[0-9]{1,2})?")
_JSON = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_HEADERS = [ALIASES["prices"][name] for name in ("date", "instrument", "price")]

Parsed = tuple[dt.datetime, str, str, float]
"""The time in UTC, the instrument, and the price as written and as a number."""


class TickReader:
    def __init__(self) -> None:
        self._decoder: codecs.IncrementalDecoder | None = None
        self._rest, self._row = "", 0
        self._separator: str | None = None
        self._places, self._width = [0, 1, 2], 3

    def feed(self, chunk: bytes) -> Iterator[tuple[int, str, Parsed | str]]:
        """Each whole line's number, its text, and its tick or what is wrong. An empty chunk is the end."""
        if self._decoder is None:
            encoding = "utf-16" if chunk[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
            self._decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        text = self._rest + self._decoder.decode(chunk, final=not chunk)
        lines = text.split("\n" if "\n" in text or text.count("\r") < 2 else "\r")
        self._rest = lines.pop()[: _LONGEST_LINE + 1] if chunk else ""
        for line in lines:
            self._row += 1
            if (line := line.strip()) and (parsed := self._parse(line)) is not None:
                yield self._row, line, parsed

    def _parse(self, line: str) -> Parsed | str | None:
        if len(line) > _LONGEST_LINE:
            return "malformed: too long"
        try:
            if (cells := self._json(line) if line[0] == "{" else self._csv(line)) is None:
                return None
            when, name, price = cells
        except (ValueError, LookupError, csv.Error, RecursionError, AttributeError):
            return "malformed: not a time, an instrument and a price"
        try:
            time = dt.datetime.fromisoformat(when)
            if time.tzinfo is None:
                return "malformed: the time has no zone"
            time = time.astimezone(dt.UTC)
        except (ValueError, OverflowError):
            return "malformed: the time is not like 2024-03-01T09:00:15+01:00"
        if not name or not _PRICE.fullmatch(price) or not SMALLEST <= (value := float(price)) <= LARGEST:
            return "malformed: no instrument, or no price above zero"
        return time, name, price, value

    def _json(self, line: str) -> tuple[str, str, str]:
        tick = _JSON.decode(line)
        return tick["time"].strip(), tick["instrument"].strip(), tick["price"].strip()

    def _csv(self, line: str) -> tuple[str, str, str] | None:
        separator = self._separator or next((mark for mark in "\t;" if mark in line), ",")
        cells = next(csv.reader([line], delimiter=separator)) if '"' in line else line.split(separator)
        if not line[0].isdigit():
            words = list(map(word_of, cells))
            places = [next((words.index(word) for word in known if word in words), -1) for known in _HEADERS]
            if min(places) >= 0:
                self._separator, self._places, self._width = separator, places, len(cells)
                return None
        if len(cells) != self._width:
            raise ValueError(line)
        when, name, price = self._places
        number = cells[price].replace(",", ".") if separator == ";" else cells[price]
        return cells[when].strip(), cells[name].strip(), number.strip()
