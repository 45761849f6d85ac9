"""Dates as people write them. Which of day and month comes first is decided once, for the whole file."""

import datetime as dt
import re
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache

from indexledger.adapters.readers.formats.grid import Cell, text_of
from indexledger.adapters.readers.table.languages import DATE_FILLERS, MONTHS, WEEKDAYS, plain
from indexledger.domain.errors import InvalidInputError

_TIME = re.compile(
    r"(?:t|,?\s+)(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?\s?(?:[ap]m|uhr)?\s?(?:[a-z]{1,4})?(?:[+-][\d:]+)?$"
)
_FIRST_WORD = re.compile(r"([^\W\d]+)\.?,?\s+(.+)")
# As in 2024M01D15, 2024年1月15日 and 2024. 01. 15.
_LETTERED = re.compile(r"([0-9]{4})(?:m|[年년.] ?)([0-9]{1,2})(?:[月월]|(?:d|[月월.] ?)([0-9]{1,2})[日일.]?)")
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/. ]?)([0-9]{2}|(?<=[-/. ])[0-9])\2([0-9]{2}|(?<=[-/. ])[0-9])")
# No date with its year first has 19 or 20 for a month.
_YEAR_LAST = re.compile(r"([0-9]{2})([0-9]{2})((?:19|20)[0-9]{2})")
_THREE_NUMBERS = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})\.?")
_SERIAL = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")
UNIX_TIME = re.compile(r"([0-9]{9,10})(?:\.0+)?|(?:/date\()?([0-9]{9,10})[0-9]{3}(?:(?:[+-][0-9]{4})?\)/)?")
_LONGER_PERIOD = re.compile(
    r"(?:1[89]|2[0-3])[0-9]{2}(?:[-/ ]?(?:[qhskt]0?[1-4]|m13|jj00|kw0[1-4]))?|[qhskt][1-4][-/ ]?[0-9]{4}"
)
_MONTH = re.compile(
    r"(?P<y>[0-9]{4})(?:[-/. ]|-?m|(?=[0-9]{2}))(?P<m>[0-9]{1,2})|(?P<n>[0-9]{1,2})[-/.](?P<z>[0-9]{4})"
)
_EXCEL_EPOCH, _UNIX_EPOCH = dt.date(1899, 12, 30), dt.date(1970, 1, 1)
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_CENTURY_PIVOT = 70


@lru_cache(maxsize=4096)
def looks_like_date(text: str) -> bool:
    """Serial numbers do not, since prices look the same."""
    if not 6 <= len(text) <= 60 or _SERIAL.fullmatch(text) or _YEAR_LAST.fullmatch(text):
        return False
    if text[0] != "/" and UNIX_TIME.fullmatch(text):
        return False
    is_month = not re.fullmatch(r"[0-9.]+", text) and _month(_bare(text)) is not None
    return is_month or any(parse_date(text, order) for order in ("dmy", "mdy"))


def parse_date(cell: Cell, order: str, *, future: bool = False) -> dt.date | None:
    """A time stamp gives the date that it shows, in its own zone. With `future`, every short year is in the 2000s."""
    if isinstance(cell, dt.date):
        found: dt.date | None = cell
    elif len(text := _bare(cell)) > 60:
        return None
    elif parts := _YEAR_FIRST.fullmatch(text):
        found = _date(parts[1], parts[3], parts[4])
    elif parts := _THREE_NUMBERS.fullmatch(text):
        by_letter = dict(zip(order, parts.group(1, 3, 4), strict=True))
        found = _date(by_letter["y"], by_letter["m"], by_letter["d"], future)
    elif parts := _SERIAL.fullmatch(text):
        found = _EXCEL_EPOCH + dt.timedelta(int(parts[1]))
    elif parts := UNIX_TIME.fullmatch(text):
        found = _UNIX_EPOCH + dt.timedelta(int(parts[1] or parts[2]) // 86_400)
    else:
        found = _with_month_name(text, future)
    return found if found and 1800 <= found.year <= 2400 else None


def parse_month(cell: Cell, order: str) -> dt.date | None:
    """The first day of a month that is written alone, or as any of its days."""
    found = parse_date(cell, order)
    return found.replace(day=1) if found else _month(_bare(cell))


def date_order(file: str, cells: Collection[Cell], stated: str | None) -> tuple[str, str]:
    """The order that reads the most cells, and how to say what was found. A tie that matters is refused."""
    texts = sorted({_bare(cell) for cell in cells if not isinstance(cell, dt.date)})
    doubtful = [text for text in texts if _THREE_NUMBERS.fullmatch(text)]
    if not doubtful:
        is_counted = any(_SERIAL.fullmatch(text) or UNIX_TIME.fullmatch(text) for text in texts)
        return "dmy", "Excel serials or Unix time" if is_counted else "as written"
    if stated is not None:
        return stated, _ORDERS[stated]
    read = {order: [parse_date(text, order) for text in doubtful] for order in _ORDERS}
    valid = {order: [date for date in dates if date] for order, dates in read.items()}
    order = "mdy" if len(valid["mdy"]) > len(valid["dmy"]) else "dmy"
    # Nobody writes the month first with full stops.
    is_tie = len(valid["mdy"]) == len(valid["dmy"]) and any(
        "." not in text and one != other for text, one, other in zip(doubtful, read["dmy"], read["mdy"], strict=True)
    )
    if is_tie:
        example = next(
            text for text, *both in zip(doubtful, read["dmy"], read["mdy"], strict=True) if len(set(both)) > 1
        )
        raise InvalidInputError(
            f"{file}: dates such as {example} could be day first or month first. Give --date-order dmy or "
            "--date-order mdy."
        )
    if len(valid["ymd"]) == len(valid[order]) == len(doubtful) and valid["ymd"] != valid[order]:
        spans = [max(valid[one]) - min(valid[one]) for one in ("ymd", order)]
        if spans[0] < spans[1] or (len(doubtful) == 1 and "-" in doubtful[0]):
            raise InvalidInputError(
                f"{file}: dates such as {doubtful[0]} may start with the year. Give --date-order ymd or "
                f"--date-order {order}."
            )
    return order, _ORDERS[order]


def is_serial(cell: Cell) -> bool:
    return not isinstance(cell, dt.date) and _SERIAL.fullmatch(_bare(cell)) is not None


def is_longer_period(text: str) -> bool:
    """A year, a half or a quarter, as statistics offices list them among months."""
    return _LONGER_PERIOD.fullmatch(text.lower()) is not None


def month_named(text: str) -> int | None:
    return MONTHS.get(plain(text)) if len(text) < 20 else None


def _bare(cell: Cell) -> str:
    text = text_of(cell)[:100].lower().removeprefix("'").removeprefix('="').removesuffix('"')
    if parts := _YEAR_LAST.fullmatch(text):
        return "/".join(parts.groups())
    if isinstance(cell, Decimal):
        return text.removesuffix(".0")
    text = _TIME.sub("", " ".join(text.replace("\u2011", "-").replace("\u2013", "-").split()))
    if parts := _LETTERED.fullmatch(text):
        return "-".join(filter(None, parts.groups()))
    # "Mar" is a weekday in three languages, but only where a whole date follows it.
    if (parts := _FIRST_WORD.fullmatch(text)) and plain(parts[1]) in WEEKDAYS:
        is_whole = _YEAR_FIRST.fullmatch(parts[2]) or _THREE_NUMBERS.fullmatch(parts[2]) or _named_parts(parts[2])[0]
        text = parts[2] if is_whole else text
    return text


def _date(year: str, month: str | int, day: str, future: bool = False) -> dt.date | None:
    century = 0 if len(year) == 4 else 2000 if future or int(year) < _CENTURY_PIVOT else 1900
    try:
        return dt.date(century + int(year), int(month), int(day)) if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None


def _named_parts(text: str) -> tuple[int | None, list[str]]:
    words = [word for word in map(plain, re.findall(r"[^\W\d]+", text)) if word and word not in DATE_FILLERS]
    return MONTHS.get(words[0]) if len(words) == 1 else None, re.findall(r"[0-9]+", text)


def _with_month_name(text: str, future: bool) -> dt.date | None:
    month, numbers = _named_parts(text)
    if month is None or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _date(year, month, day, future)


def _month(text: str) -> dt.date | None:
    if parts := _MONTH.fullmatch(text):
        found = _date(parts["y"] or parts["z"], parts["m"] or parts["n"], "1")
    else:
        month, numbers = _named_parts(text)
        found = _date(numbers[0], month, "1") if month and len(numbers) == 1 else None
    return found if found and 1800 <= found.year <= 2400 else None
