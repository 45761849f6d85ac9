"""A volatility target in spreadsheet formulas: the funds, the basket's volatility, the exposure and the level."""

import datetime as dt
import math
from itertools import pairwise

from indexledger.domain.facts.kinds import Rate
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.volatility_target.basket import Basket
from indexledger.domain.methods.volatility_target.level import State
from indexledger.domain.methods.volatility_target.settings import VolatilitySettings
from indexledger.domain.workbook.book import Book, Stage
from indexledger.domain.workbook.formulas import Formula, all_of, call, constant, greatest, least, ln, sqrt, when
from indexledger.domain.workbook.sheets import Cell, Column, Row, block, sum_product, total

VolatilityStage = Stage[VolatilitySettings, State]

_DAYS = (
    Column("date"),
    Column("days", "days", "Calendar days since t-1"),
    Column("rate", "percent", "The latest fixing on the day that the definition names, plus the spread"),
    Column("performance", "fraction", "exposure(t-1) x (basket(t) / basket(t-1) - 1)"),
    Column("interest", "fraction", "What was lent, or if negative borrowed, x rate x days / days a year"),
    Column("fee", "fraction", "A year's fee x days / days a year"),
    Column("level", "index points", "level(t-1) x (1 + performance + interest - fee)"),
    Column("volatility", "a year", "The volatility that sets this day's exposure"),
    Column("wanted", "factor", "The smaller of the cap and target / volatility"),
    Column("exposure", "factor", "Held from this close to the next. Within the band, the one before stays"),
)
_BASKET = (
    Column("date", "", "The window reaches back before the period, and is read again after an amendment"),
    Column("ratio", "factor", "basket(t) / basket(t-1): the sum of the funds' parts"),
    Column("log_return", "fraction"),
    Column("volatility", "a year", "The root of days a year x the mean square of the window's log returns"),
    Column("second_volatility", "a year", "The same for the second window"),
)
_FUNDS = (
    Column("date"),
    Column("instrument"),
    Column("weight", "fraction"),
    Column("nav", "a share"),
    Column("nav_before", "a share", "On the calculation day before"),
    Column("part", "factor", "weight x nav / nav_before"),
)
_WINDOW = (Column("estimate"), Column("weight", "factor", "Oldest return first. Each is decay x the next"))
_ESTIMATES = ("volatility", "second_volatility")


def write(book: Book[VolatilitySettings, State]) -> None:
    sheets = _Sheets(book)
    before = None
    if state := book.stages[0].task.state:
        close = state.close
        level = book.opening("level", close.level, "index points", date=close.day)
        exposure = book.opening("exposure", close.exposure.value, "factor", date=close.day)
        before = sheets.days.add(date=close.day, level=level, exposure=exposure)
    for stage in book.stages:
        before = sheets.add_stage(stage, before)


class _Sheets:
    def __init__(self, book: Book[VolatilitySettings, State]) -> None:
        self.book = book
        self.days = book.sheet("calculation", "Each day's level and exposure", _DAYS)
        self.basket = book.sheet("basket", "The basket's returns and their volatility", _BASKET)
        self.funds = book.sheet("funds", "Each fund's part in the basket's return", _FUNDS)
        self.window = book.sheet("window", "What each return in a window weighs", _WINDOW)

    def add_stage(self, stage: VolatilityStage, before: Row | None) -> Row | None:
        task, settings = stage.task, stage.task.settings
        basket, needed = Basket(task.definition, settings, task.market), settings.history_days
        base = task.state.close.day if task.state else task.definition.start_date
        days = [day for day, _ in basket.days_before(base, needed)] + [base]
        days += [
            day for day, navs in basket.open_days(stage.first, task.through) if day > base and not basket.missing(navs)
        ]
        returns = dict(enumerate((self._return(stage, *pair) for pair in pairwise(days)), start=1))
        weights = [self._weights(stage, number) for number in range(len(settings.windows))]
        for place in range(needed + (before is not None), len(days)):
            day, row = days[place], self.days.add(date=days[place])
            if before is None:
                row.put("level", stage.setting("start_level"))
            else:
                self._step(stage, before, row, returns[place]["ratio"], days[place - settings.rate_lag])
            row.put("volatility", _volatility(stage, returns, place - settings.volatility_lag, weights))
            _expose(stage, before, row)
            self.book.level(day, row["level"])
            before = row
        return before

    def _return(self, stage: VolatilityStage, day_before: dt.date, day: dt.date) -> Row:
        parts = []
        for fund in stage.task.settings.funds:
            row = self.funds.add(date=day, instrument=fund, weight=stage.setting("method", "weights", fund))
            nav, nav_before = row.put("nav", self.book.price(day, fund)), self.book.price(day_before, fund)
            parts.append(row.put("part", row["weight"] * (nav / row.put("nav_before", nav_before))))
        row = self.basket.add(date=day, ratio=total(parts))
        row.put("log_return", ln(row["ratio"]))
        return row

    def _weights(self, stage: VolatilityStage, number: int) -> list[Cell]:
        """None are needed where all returns weigh the same."""
        settings = stage.task.settings
        length, decay = settings.windows[number]
        if decay == 1:
            return []
        factor = stage.setting("method", "second_decay" if number and settings.second_decay else "decay")
        rows = [self.window.add(estimate=_ESTIMATES[number]) for _ in range(length)]
        weight = constant(1)
        for row in reversed(rows):
            weight = row.put("weight", weight) * factor
        return [row["weight"] for row in rows]

    def _step(self, stage: VolatilityStage, before: Row, row: Row, ratio: Formula, fixing_day: dt.date) -> None:
        settings, exposure = stage.task.settings, before["exposure"]
        fixing = self.book.market.series(Rate, settings.rate).latest(fixing_day)
        assert fixing is not None
        days = row.put("days", row["date"] - before["date"])
        rate = row.put("rate", self.book.input(fixing)["rate"] + stage.setting("method", "rate_spread_percent"))
        cash = 1 - exposure if settings.return_type == "total" else -exposure
        performance = row.put("performance", exposure * (ratio - 1))
        interest = row.put("interest", cash * rate / 100 * days / DAYS_A_YEAR[settings.rate_day_count])
        fee = row.put("fee", stage.setting("method", "fee_percent") / 100 * days / DAYS_A_YEAR[settings.fee_day_count])
        row.put("level", before["level"] * (1 + performance + interest - fee))


def _volatility(stage: VolatilityStage, returns: dict[int, Row], end: int, weights: list[list[Cell]]) -> Formula:
    estimates = []
    for name, (length, _), weighed in zip(_ESTIMATES, stage.task.settings.windows, weights, strict=False):
        window = [returns[place]["log_return"] for place in range(end - length + 1, end + 1)]
        squares = call("SUMSQ", math.fsum(each.value**2 for each in window), block(window))
        count = call("COUNT", length, block(window))
        mean = sum_product(weighed, window, window) / total(weighed) if weighed else squares / count
        estimates.append(returns[end].put(name, sqrt(stage.setting("method", "days_a_year") * mean)))
    return greatest(*estimates) if len(estimates) > 1 else estimates[0]


def _expose(stage: VolatilityStage, before: Row | None, row: Row) -> None:
    cap, target, band = (
        stage.setting("method", f"{name}_percent") / 100 for name in ("max_exposure", "target", "band")
    )
    exposure = when(row["volatility"] > 0, least(cap, target / row["volatility"]), cap)
    if before is not None and stage.task.settings.band_percent:
        wanted, held = row.put("wanted", exposure), before["exposure"]
        exposure = when(all_of(held <= cap, abs(wanted - held) <= band), held, wanted)
    row.put("exposure", exposure)
