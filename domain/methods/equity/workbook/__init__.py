"""An equity index in spreadsheet formulas. The calculation says what happened, and the formulas give every number."""

from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.run import Fold
from indexledger.domain.methods.equity.workbook.holdings import Carrier, Line, Lines
from indexledger.domain.methods.equity.workbook.layout import Sheets
from indexledger.domain.methods.equity.workbook.rebalances import after_rebalance, after_removal
from indexledger.domain.methods.equity.workbook.sources import EquityBook, Sources
from indexledger.domain.workbook.sheets import Row, total


def write(book: EquityBook) -> None:
    sheets, lines = Sheets(book), Lines()
    if state := book.stages[0].task.state:
        lines = _opening_lines(book, basket := state.basket.unpacked())
    for stage in book.stages:
        fold = Fold(stage.task)
        sources = Sources(book, stage, fold.context, sheets)
        if state and not sheets.days.rows:
            _add_opening_day(sources, basket, lines)
        for close in fold.closes():
            if close.valuation is None:
                today = sheets.days.add(date=close.basket.day, level=stage.setting("start_level"))
                book.level(close.basket.day, today["level"])
            else:
                carrier = Carrier(sources, close.valuation.stretch, lines, sheets.holdings)
                for place, day in enumerate(close.valuation.stretch.days, start=1):
                    before, today = sheets.days.rows[-1], sheets.days.add(date=day)
                    book.level(day, today.put("level", carrier.value(place, today, before)))
                lines = carrier.lines
            if close.composition is not None:
                lines = after_rebalance(sources, close.composition, today, lines)
            elif close.removal is not None:
                lines = after_removal(sources, close.removal, today, lines)


def _opening_lines(book: EquityBook, basket: Basket) -> Lines:
    lines, day = basket.lines(), basket.day
    shares = [book.opening("shares", line.shares, "shares", name, day) for name, line in lines.items()]
    prices = [book.opening("price", line.price, line.currency, name, day) for name, line in lines.items()]
    return dict(zip(lines, map(Line, shares, prices), strict=True))


def _add_opening_day(sources: Sources, basket: Basket, lines: Lines) -> None:
    """What the opening basket was worth, which is the last level before the period."""
    values = []
    for (name, line), currency in zip(lines.items(), basket.currencies, strict=True):
        row: Row = sources.sheets.holdings.add(date=basket.day, instrument=name, remark="opening", **line._asdict())
        values.append(sources.put_value(row, row["shares"], currency, basket.day))
        lines[name] = Line(row["shares"], row["price"])
    sources.sheets.days.add(date=basket.day, level=total(values))
