"""A table in our own columns, and the reading of its cells as dates, numbers and text."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, compress
from typing import TypeVar

import numpy as np

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.decoding import ASSUMED
from indexledger.adapters.readers.formats.grid import Cell, Percentage, text_of
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table import dates, numbers, time_stamps
from indexledger.adapters.readers.table.body import Body
from indexledger.adapters.readers.table.column_mapping import Layout
from indexledger.adapters.readers.table.faults import Advice, Faults
from indexledger.adapters.readers.table.numbers import Number, is_gap

T = TypeVar("T")

DATE_COLUMNS = ("date", "ex_date", "month", "issue_date", "first_coupon_date", "last_coupon_date", "maturity")
NUMBER_COLUMNS = (
    "price", "bid", "ask", "weight", "amount", "new", "old", "disadvantage", "dividend", "split", "coupon", "frequency",
    "amount_outstanding", "ex_dividend_days", "base_cpi", "spot", "forward_1m", "forward_points", "rate", "level",
    "value", "shares", "free_float",
)  # fmt: skip
_DAYS_FROM_1900_TO_1904 = dt.timedelta(1462)
_SEPARATOR = (
    "Check --separator, and that values which hold it are quoted. If every row has more columns than are named, "
    "--column reads one all the same."
)
_FLAG_OF = {**dict.fromkeys(DATE_COLUMNS, "--date-order"), **dict.fromkeys(NUMBER_COLUMNS, "--decimal")}
_SAMPLE_ROWS = 2_000
_MANGLED_NAME = re.compile(r"[0-9]([.,][0-9]+)?E\+[0-9]+|#(REF!|VALUE!|NAME\?|DIV/0!|NUM!|formula .*)")


class CellError(ValueError):
    """What is wrong with a cell, as the end of a sentence that starts with its value."""


class Sheet:
    """A place is a row of the long table: the blocks of a wide one follow each other."""

    def __init__(self, body: Body, layout: Layout, name_column: str | None, options: ReadOptions) -> None:
        self.body, self.layout, self.options = body, layout, options
        self.file = body.grid.file
        self.how = {**body.grid.how, **body.how, **layout.how}
        self.warnings = [*body.warnings, *layout.warnings]
        self.rows = np.tile(body.rows, len(layout.blocks))
        self.bad: set[int] = set()
        self._faults = Faults(self.file)
        self.advice = Advice(body, self.unread)
        height = len(body.rows)
        self.cells: dict[str, list[Cell]] = {}
        for name in {name: None for block in layout.blocks for name in block.places}:
            parts: list[list[Cell]] = [
                body.columns[b.places[name]] if name in b.places else [""] * height for b in layout.blocks
            ]
            self.cells[name] = parts[0] if len(parts) == 1 else list(chain.from_iterable(parts))
        if name_column is not None and layout.blocks[0].name is not None:
            self.cells[name_column] = list(chain.from_iterable([b.name or ""] * height for b in layout.blocks))
        self._check_row_lengths()
        self._order = self._date_order()
        self.mark = self._decimal_mark()

    def __len__(self) -> int:
        return len(self.rows)

    def title(self, name: str, place: int = 0) -> str:
        column = self.layout.blocks[place // len(self.body.rows)].places.get(name)
        return name if column is None else self.body.title(column)

    def flag_for(self, name: str, read_as: str) -> str:
        """The flag that would take the column now read as `read_as` for `name`."""
        return self.body.flag(name, next(b.places[read_as] for b in self.layout.blocks if read_as in b.places))

    def unread(self) -> list[int]:
        read = {place for block in self.layout.blocks for place in block.places.values()}
        return [column for column in self.body.titled() if column not in read]

    def dates(self, name: str, *, required: bool) -> list[dt.date | None]:
        def read(cell: Cell) -> dt.date | None:
            if is_gap(cell) and not required:
                return None
            if self.options.timezone and (local := time_stamps.date_in(self.options.timezone, cell, self._order)):
                cell, self.how["time zone"] = local, self.options.timezone
            elif self.body.grid.serials_from_1904 and dates.is_serial(cell) and (day := dates.parse_date(cell, "dmy")):
                cell, self.how["dates"] = day + _DAYS_FROM_1900_TO_1904, "Excel serials, counted from 1904"
            if name == "month":
                found = dates.parse_month(cell, self._order)
            else:
                found = dates.parse_date(cell, self._order, future=name in ("maturity", "last_coupon_date"))
            if found is None:
                is_other_order = any(dates.parse_date(cell, order) for order in ("dmy", "mdy"))
                raise CellError(f"is not {self.how['dates']}, as the others are" if is_other_order else "is not a date")
            return found

        return self.converted(name, read)

    def numbers(self, name: str) -> list[Number | None]:
        def read(cell: Cell) -> Number | None:
            if (number := numbers.parse_number(cell, self.mark)) or is_gap(cell):
                return number
            is_other_mark = numbers.looks_like_number(text_of(cell))
            raise CellError("is not a number" + f" with a decimal {self.mark}; see --decimal" * is_other_mark)

        return self.converted(name, read)

    def texts(
        self, name: str, *, required: bool = False, may_be_empty: bool = False, tidy: Callable[[str], str] = str
    ) -> list[str | None]:
        """`NA` and `NULL` are text: they are tickers too."""

        def read(cell: Cell) -> str | None:
            text = unicodedata.normalize("NFC", text_of(cell))
            if is_gap(text) and text != "NA" and not (required and text.isalpha()):
                if required and not may_be_empty:
                    raise CellError(f"is no {name}")
                return None
            if len(text) > limits.CELL_CHARACTERS:
                raise CellError(f"is past the limit of {limits.CELL_CHARACTERS:,} characters in a cell")
            if _MANGLED_NAME.fullmatch(text):
                raise CellError("was damaged by a spreadsheet. Format the column as text, and enter it again")
            if not text.isascii() and self.how.get("encoding") == ASSUMED:
                self.warn_once("It is not UTF-8", f" and was read as cp1252. If '{text}' is wrong, give --encoding.")
            if not isinstance(cell, str) and name == "instrument":
                self.warn_once("Instruments are stored as numbers", f", such as {text}: leading zeros may be lost.")
            # Both are ways to keep a spreadsheet from treating text as a number or a formula.
            quoted = re.fullmatch(r'="([^"]+)"', text)
            return tidy(quoted[1] if quoted else text.removeprefix("'") or text)

        texts = self.converted(name, read)
        spellings: dict[str, str] = {}
        for text in sorted(filter(None, set(texts))) if required else ():
            if (other := spellings.setdefault(text.casefold().rstrip("."), text)) != text:
                self.warn_once("Two names are nearly the same", f", and are read as different: {other} and {text}.")
        return texts

    def converted(self, name: str, read: Callable[[Cell], T | None]) -> list[T | None]:
        """Each distinct cell is read once. One that cannot be gives None, and a fault for each of its rows."""
        if name not in self.cells:
            return [None] * len(self)
        # A percentage equals the plain number with its digits, so it is set apart as text.
        cells = self.cells[name]
        if "sheet" in self.how:
            point = "." if self.mark == "point" else ","
            cells = [f"{c:f}%".replace(".", point) if isinstance(c, Percentage) else c for c in cells]
        values: dict[Cell, T | None] = dict.fromkeys(cells)
        errors = {}
        for cell in values:
            try:
                values[cell] = read(cell)
            except CellError as error:
                errors[cell] = str(error)
        for place in compress(range(len(cells)), map(errors.__contains__, cells)) if errors else ():
            self.fault(place, name, errors[cells[place]])
        return list(map(values.__getitem__, cells))

    def fault(self, place: int, name: str | None, text: str, way_out: str | None = None, rows: int = 1) -> None:
        """`way_out` names the flags to try if most rows have this fault."""

        def line() -> str:
            if name not in self.cells or name is None:
                return f": {name} {text}" if name else f": {text}"
            value = text_of(self.cells[name][place])
            shown = f"'{value[:60]}{'...' * (len(value) > 60)}'" if value else "an empty cell"
            return f", column '{self.title(name, place)}': {shown} {text}"

        self.bad.add(place)
        column = self.layout.blocks[place // len(self.body.rows)].places.get(name or "")
        if way_out is None:
            way_out = "" if name is None or "--" in text else self.advice.for_column(name, _FLAG_OF.get(name))
        self._faults.add(self.rows.item(place), (f"{name} {column}", way_out), line, rows)

    def raise_faults(self) -> None:
        self._faults.refuse(len(self.body.rows))

    def warn_once(self, start: str, rest: str) -> None:
        if not any(warning.startswith(start) for warning in self.warnings):
            self.warnings.append(start + rest)

    def _check_row_lengths(self) -> None:
        """In text, a cell too many or too few moves the others into the wrong columns."""
        body = self.body
        if not body.is_as_written:
            return
        read = {place for block in self.layout.blocks for place in block.places.values()}
        width = 1 + max(n for n in {0, *read, *body.titled()} if n < len(body.grid.columns))
        lengths = np.array(body.grid.lengths)[body.rows - 1]
        # A comma may be part of a value. Another separator that every row has once more only ends a nameless column.
        is_meant = body.grid.separator not in (",", " ") or bool(self.options.columns)
        may_have_slipped = body.grid.separator and not (is_meant and lengths.min() == lengths.max())
        for column in body.columns[width : len(body.grid.columns)]:
            for place in compress(range(len(column)), map(text_of, column)):
                if may_have_slipped:
                    self.fault(
                        place, None, "it has more cells than the header, as if a value held a separator", _SEPARATOR
                    )
                else:
                    self.warn_once("Cells with no header", f" are not read, such as in row {body.rows[place]}.")
        if body.grid.separator and len(short := np.flatnonzero(lengths < width)):
            if set(range(width)) - read or body.grid.separator == " ":
                for place in short.tolist():
                    self.fault(place, None, f"it has only {lengths[place]} of the header's {width} cells", _SEPARATOR)
            else:
                self.warnings.append(f"Row {body.rows[short[0]]} ends early. Its last cells are read as empty.")

    def _read_columns(self, names: Sequence[str]) -> list[list[Cell]]:
        places = {place for block in self.layout.blocks for name, place in block.places.items() if name in names}
        return [self.body.columns[place] for place in sorted(places)]

    def _date_order(self) -> str:
        distinct: set[Cell] = set().union(*self._read_columns(DATE_COLUMNS))
        order, said = dates.date_order(self.file, distinct, self.options.date_order)
        if distinct:
            self.how["dates"] = said
        if self.options.timezone is None:
            self.warnings += filter(None, [time_stamps.early_date_warning(self.file, distinct, order)])
        elif not any(time_stamps.moment_of(cell, order) for cell in distinct):
            self.warnings.append("--timezone is not used: no date has a time with a zone.")
        return order

    def _decimal_mark(self) -> str:
        if not (used := self._read_columns(NUMBER_COLUMNS)):
            return "point"
        body = self.body
        others: Iterable[Cell] = (cell for column in body.columns for cell in column[:_SAMPLE_ROWS])
        hints = {}
        if body.grid.separator == "," or self.how.get("format", "").startswith("JSON"):
            hints["."] = "point"
        elif body.grid.separator == ";" and re.match(r"\d+\.\d+\.|\d\d-\d\d-", text_of(body.columns[body.key][0])):
            # Semicolons with German or Danish dates come from a locale in which no comma marks thousands.
            hints[","] = "comma"
        self.how["decimal"] = self.options.decimal or numbers.decimal_mark(self.file, used, others, hints)
        return self.how["decimal"]
