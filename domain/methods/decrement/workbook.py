"""A decrement in spreadsheet formulas: one row a day."""

from indexledger.domain.facts.kinds import Underlying
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.decrement.level import Close
from indexledger.domain.methods.decrement.settings import DecrementSettings
from indexledger.domain.workbook.book import Book, Stage
from indexledger.domain.workbook.formulas import Formula
from indexledger.domain.workbook.sheets import Column, Row

_COLUMNS = (
    Column("date"),
    Column("days", "days", "Calendar days since the last level"),
    Column("underlying", "underlying's points", "UI(t)"),
    Column(
        "underlying_before", "underlying's points", "UI(t-1). After an amendment that replaces it, the new underlying's"
    ),
    Column("gross", "index points", "level(t-1) x UI(t) / UI(t-1)"),
    Column("decrement", "index points", "A year's decrement x days / days a year"),
    Column("level", "index points", "gross - decrement"),
)


def write(book: Book[DecrementSettings, Close]) -> None:
    sheet = book.sheet("calculation", "Each day's return and decrement", _COLUMNS)
    before: Row | None = None
    source = None
    if state := book.stages[0].task.state:
        before, source = sheet.add(date=state.day), state.source
        before.put("level", book.opening("level", state.level, "index points", date=state.day))
        before.put("underlying", book.opening("underlying", state.underlying, "underlying's points", date=state.day))
        last_day = state.day
    for stage in book.stages:
        name = stage.task.settings.underlying
        for fact in book.market.all(Underlying).between(stage.first, stage.task.through):
            row = sheet.add(date=fact.date, underlying=book.input(fact)["level"])
            if before is None:
                row.put("level", stage.setting("start_level"))
            else:
                successor = book.price(last_day, name) if name and source and name != source else None
                _step(stage, before, row, before["underlying"] if successor is None else successor)
            book.level(fact.date, row["level"])
            before, source, last_day = row, name, fact.date


def _step(stage: Stage[DecrementSettings, Close], before: Row, row: Row, underlying_before: Formula) -> None:
    settings = stage.task.settings
    days = row.put("days", row["date"] - before["date"])
    gross = row.put("gross", before["level"] * row["underlying"] / row.put("underlying_before", underlying_before))
    a_year: Formula = stage.setting("method", "decrement")
    if settings.unit == "percent":
        a_year = (gross if settings.percent_of == "gross_level" else before["level"]) * a_year / 100
    row.put("level", gross - row.put("decrement", a_year * days / DAYS_A_YEAR[settings.day_count]))
