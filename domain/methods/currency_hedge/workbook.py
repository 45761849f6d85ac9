"""A currency hedge in spreadsheet formulas: the days, the forwards on each, and what each roll fixes."""

import datetime as dt
from collections.abc import Mapping

from indexledger.domain.facts.kinds import Underlying
from indexledger.domain.market.fx import major_unit
from indexledger.domain.methods.currency_hedge.level import Hedge, Leg, Quote, State, Valuation
from indexledger.domain.methods.currency_hedge.run import days_of
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings
from indexledger.domain.workbook.book import Book, Stage
from indexledger.domain.workbook.currencies import per_unit_of
from indexledger.domain.workbook.formulas import Formula, added, constant, greatest
from indexledger.domain.workbook.sheets import Column, Row, total

HedgeStage = Stage[HedgeSettings, State]

_RATE = "foreign / home"
_DAYS = (
    Column("date"),
    Column("last_roll", "date", "RT"),
    Column("next_roll", "date", "The next adjustment day"),
    Column("period_days", "days", "D: calendar days from RT to the next adjustment day"),
    Column("days_left", "days", "D - d. It is 0 on the day of a roll, also if that is not the scheduled one"),
    Column("underlying", "underlying's points", "UI(t)"),
    Column(
        "underlying_at_roll",
        "underlying's points",
        "UI(RT). If an amendment replaced the underlying, scaled to the new",
    ),
    Column("hedge_impact", "fraction", "HIM(t) = AF x the sum of the day's impacts"),
    Column("level", "index points", "HI(t) = HI(RT) x (UI(t) / UI(RT) + HIM(t))"),
)
_MARKS = (
    Column("date"),
    Column("currency"),
    Column("spot", _RATE, "S(t), inverted if it is quoted the other way"),
    Column("forward", _RATE, "F(t)"),
    Column("interpolated", _RATE, "IF(t) = S(t) + (F(t) - S(t)) x (D - d) / D"),
    Column("gain", "home / foreign", "1 / F(RT) - 1 / IF(t)"),
    Column("impact", "fraction", "The size that was sold x gain"),
)
_ROLLS = (
    Column("date"),
    Column("selection_day", "", "ST"),
    Column("level", "index points", "HI(RT)"),
    Column("level_before", "index points", "HI(RT-1). On the start date, the start level"),
    Column("adjustment_factor", "factor", "AF = HI(RT-1) / HI(RT)"),
)
_LEGS = (
    Column("date", "roll"),
    Column("currency"),
    Column("ratio", "fraction", "How much of the currency is hedged"),
    Column("weight", "fraction", "W(ST)"),
    Column("selection_spot", _RATE, "S(ST)"),
    Column("size", "foreign / point", "ratio x W(ST) x S(ST)"),
    Column("roll_forward", _RATE, "F(RT)"),
)


def write(book: Book[HedgeSettings, State]) -> None:
    sheets = _Sheets(book)
    if state := book.stages[0].task.state:
        sheets.open(state)
    for stage in book.stages:
        for day in days_of(stage.task):
            sheets.add_day(stage, day.state, day.valuation)


class _Sheets:
    before: Row
    roll: Row
    legs: dict[str, Row]
    underlying_at_roll: Formula

    def __init__(self, book: Book[HedgeSettings, State]) -> None:
        self.book, self.home = book, book.stages[0].task.definition.currency
        self.days = book.sheet("calculation", "Each day's hedge impact and level", _DAYS)
        self.marks = book.sheet("forwards", "What each currency's forward is worth on each day", _MARKS)
        self.rolls = book.sheet("rolls", "The levels and the adjustment factor that each roll fixes", _ROLLS)
        self.sold = book.sheet("sold", "The forwards that each roll sells", _LEGS)
        self.replacements = 0

    def open(self, state: State) -> None:
        close, hedge, carried = state.close, state.hedge, self.book.opening
        self.before = self.days.add(
            date=close.day,
            level=carried("level", close.level, "index points", date=close.day),
            underlying=carried("underlying", close.underlying, "underlying's points", date=close.day),
        )
        self._roll(
            hedge,
            carried("level at the roll", hedge.level, "index points", date=hedge.day),
            carried("level before the roll", hedge.level_before, "index points", date=hedge.day),
            carried("underlying at the roll", hedge.underlying, "underlying's points", date=hedge.day),
        )
        for leg in hedge.legs:
            values = {
                "ratio": (leg.ratio, "fraction"),
                "weight": (leg.weight, "fraction"),
                "selection_spot": (leg.selected.spot, _RATE),
                "roll_forward": (leg.rolled.forward, _RATE),
            }
            self._sell(
                hedge, leg, {name: carried(name, *each, leg.currency, hedge.day) for name, each in values.items()}
            )

    def add_day(self, stage: HedgeStage, state: State, valued: Valuation | None) -> None:
        close, hedge = state.close, state.hedge
        fact = self.book.market.all(Underlying).on(close.underlying_day)
        assert fact is not None
        row = self.days.add(date=close.day, underlying=self.book.input(fact)["level"])
        level = row.put("level", self._level(close.day, row, valued) if valued else stage.setting("start_level"))
        self.book.level(close.day, level)
        if hedge.day == close.day:
            self._roll(hedge, level, self.before["level"] if valued else level, row["underlying"])
            for leg in hedge.legs:
                self._sell(hedge, leg, self._terms(stage, hedge, leg))
                self.book.selected(hedge.selection_day, leg.currency, hedge.day, "hedged")
        self.before = row

    def _level(self, day: dt.date, row: Row, valued: Valuation) -> Formula:
        for change in valued.hedge.replacements[self.replacements :]:
            new = self.book.price(change.day, change.index)
            self.underlying_at_roll = self.underlying_at_roll * new / self.before["underlying"]
        self.replacements = len(valued.hedge.replacements)
        self.underlying_at_roll = row.put("underlying_at_roll", self.underlying_at_roll)
        end = row.put("next_roll", valued.end)
        period_days = row.put("period_days", end - row.put("last_roll", self.roll["date"]))
        left = greatest(end - row["date"], 0)
        # Version 1 rolls early, by a decision, with D still counted to the end of the month.
        days_left = row.put("days_left", left if left.value == valued.days_left else constant(0))
        impacts = []
        for mark in valued.marks:
            leg, own = self.legs[mark.leg.currency], self.marks.add(date=day, currency=mark.leg.currency)
            spot = own.put("spot", self._rate(mark.quote, "spot"))
            forward = own.put("forward", self._rate(mark.quote, "forward_1m"))
            interpolated = own.put("interpolated", spot + (forward - spot) * days_left / period_days)
            gain = own.put("gain", 1 / leg["roll_forward"] - 1 / interpolated)
            impacts.append(own.put("impact", leg["size"] * gain))
        impact = row.put("hedge_impact", self.roll["adjustment_factor"] * total(impacts))
        return self.roll["level"] * (row["underlying"] / self.underlying_at_roll + impact)

    def _roll(self, hedge: Hedge, level: Formula, level_before: Formula, underlying: Formula) -> None:
        row = self.rolls.add(date=hedge.day, selection_day=hedge.selection_day, level=level, level_before=level_before)
        row.put("adjustment_factor", row["level_before"] / row["level"])
        self.roll, self.legs, self.underlying_at_roll = row, {}, underlying
        self.replacements = len(hedge.replacements)

    def _terms(self, stage: HedgeStage, hedge: Hedge, leg: Leg) -> dict[str, Formula]:
        has_own_ratio = leg.currency in stage.task.settings.currency_ratios
        units = [name for name in sorted(hedge.weights.weights) if major_unit(name)[0] == leg.currency]
        return {
            "ratio": stage.setting(
                "method", *(("currency_ratios", leg.currency) if has_own_ratio else ("hedge_ratio",))
            ),
            "weight": added([self.book.input(hedge.weights, name)["weight"] for name in units]),
            "selection_spot": self._rate(leg.selected, "spot"),
            "roll_forward": self._rate(leg.rolled, "forward_1m"),
        }

    def _sell(self, hedge: Hedge, leg: Leg, terms: Mapping[str, Formula]) -> None:
        row = self.legs[leg.currency] = self.sold.add(date=hedge.day, currency=leg.currency, **terms)
        row.put("size", row["ratio"] * row["weight"] * row["selection_spot"])

    def _rate(self, quote: Quote, column: str) -> Formula:
        return per_unit_of(self.home, quote.fixing, self.book.input(quote.fixing)[column])
