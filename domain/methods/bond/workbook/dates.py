"""A spreadsheet's date functions."""

import datetime as dt

from indexledger.domain.market.calendars import add_months, month_end
from indexledger.domain.workbook.formulas import Formula, Operand, all_of, call, constant, when

_DAY_ZERO = dt.date(1899, 12, 30)


def day_of_month(date: Formula) -> Formula:
    return call("DAY", _date(date).day, date)


def months_on(date: Formula, months: Operand, *, to_month_end: bool) -> Formula:
    found = add_months(_date(date), round(constant(months).value))
    found = month_end(found.year, found.month) if to_month_end else found
    return call("EOMONTH" if to_month_end else "EDATE", (found - _DAY_ZERO).days, date, months)


def days_between(since: Formula, until: Formula, day_count: str | None) -> Formula:
    """Spreadsheets differ on the American DAYS360 in February, so bond basis starts from the European one."""
    if day_count not in ("30/360", "30E/360"):
        return until - since
    first, last = _date(since), _date(until)
    days = 360 * (last.year - first.year) + 30 * (last.month - first.month) + min(last.day, 30) - min(first.day, 30)
    european = call("DAYS360", days, since, until, 1)
    if day_count == "30E/360":
        return european
    return european + when(all_of(day_of_month(until).equals(31), day_of_month(since) < 30), 1, 0)


def _date(serial: Formula) -> dt.date:
    return _DAY_ZERO + dt.timedelta(round(serial.value))
