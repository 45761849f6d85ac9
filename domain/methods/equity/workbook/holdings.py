"""Carrying a basket from day to day in formulas: a row for each member on each day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.equity.actions.events import Opening
from indexledger.domain.methods.equity.actions.types import EXITS, decision_behind
from indexledger.domain.methods.equity.pricing.stretch import Adjustment, Stretch, adjustments
from indexledger.domain.methods.equity.workbook.actions import Actions, Adjusted
from indexledger.domain.methods.equity.workbook.sources import Sources
from indexledger.domain.workbook.currencies import times
from indexledger.domain.workbook.formulas import Formula, added, constant
from indexledger.domain.workbook.sheets import Row, Sheet, sum_down, total


class Line(NamedTuple):
    shares: Formula
    price: Formula


Lines = dict[str, Line]


class Carrier:
    """`sheet` gets the rows: those of the index itself, or those of provisional shares."""

    def __init__(self, sources: Sources, stretch: Stretch, lines: Lines, sheet: Sheet) -> None:
        self._sources, self._actions, self._sheet, self._stretch = sources, Actions(sources), sheet, stretch
        self._opening: Opening = stretch.opening
        self._basket = stretch.opening.basket
        self._due: dict[dt.date, dict[str, Adjustment]] = defaultdict(dict)
        for adjustment in adjustments(sources.context, stretch, stretch.days[0]):
            self._due[adjustment.day][self._basket.names[adjustment.column]] = adjustment
        self.lines = self._opened(lines)

    def provisional(self) -> Lines:
        """The decrement and the reinvestment multiply all shares alike, so they would cancel out."""
        for place in range(1, len(self._stretch.days) + 1):
            self._carry(place, self._rows(place), *self._adjusted(place, None, "provisional shares"), None)
        return self.lines

    def value(self, place: int, today: Row, before: Row) -> Formula:
        """The level of the stretch's day at `place`, which counts from 1."""
        sources, day = self._sources, self._stretch.days[place - 1]
        fee, basis = sources.stage.setting("method", "decrement_percent"), sources.context.settings.decrement_day_count
        days = today.put("days", today["date"] - before["date"])
        decrement = today.put("decrement", 1 - fee / 100 * days / DAYS_A_YEAR[basis])
        rows, (shares, adjusted) = self._rows(place), self._adjusted(place, decrement, "index shares")
        has_cash = any(own.paid or own.subscribed for own in adjusted.values())
        self._carry(
            place, rows, shares, adjusted, self._reinvest(place, rows, adjusted, today, before) if has_cash else None
        )
        for row, currency in zip(rows.values(), self._basket.currencies, strict=True):
            sources.put_value(row, row["shares"], currency, day)
        return total([row["value"] for row in rows.values()])

    def _opened(self, before: Lines) -> Lines:
        """Under the day's identifiers and currencies, with a line of no shares for each new spin-off."""
        opening, lines = self._opening, Lines()
        for former, line in sorted(before.items(), key=lambda item: (item[0] in opening.renamed, item[0])):
            name = opening.renamed.get(former, former)
            lines[name] = Line(lines[name].shares + line.shares, lines[name].price) if name in lines else line
        for name, currency in zip(self._basket.names, self._basket.currencies, strict=True):
            if name not in lines:
                spin_off = next(e for e in opening.events if e.type == "spin_off" and self._now(e.other or "") == name)
                lines[name] = Line(constant(0), self._sources.money(spin_off, "price"))
            if was := opening.restated.get(name):
                price = self._sources.restated(lines[name].price, was.currency, currency, self._stretch.days[0])
                lines[name] = Line(lines[name].shares, price)
        return {name: lines[name] for name in self._basket.names}

    def _rows(self, place: int) -> dict[str, Row]:
        return {name: self._sheet.add(date=self._stretch.days[place - 1], instrument=name) for name in self.lines}

    def _adjusted(
        self, place: int, decrement: Formula | None, to: str
    ) -> tuple[dict[str, Formula], dict[str, Adjusted]]:
        day, adjusted = self._stretch.days[place - 1], {}
        shares = {name: times(line.shares, decrement) for name, line in self.lines.items()}
        for name, adjustment in self._due[day].items():
            q = self._latest(name, place, adjustment.q_priced_on)
            own = adjusted[name] = self._actions.applied(day, adjustment.steps, Adjusted(q, shares[name]), to)
            shares[name] = shares[name] if own.shares is None else own.shares
        for child, received in (each for own in adjusted.values() for each in own.received):
            held = shares[self._now(child)]
            shares[self._now(child)] = held + received if held.value else received
        return shares, adjusted

    def _reinvest(
        self, place: int, rows: Mapping[str, Row], adjusted: Mapping[str, Adjusted], today: Row, before: Row
    ) -> Formula:
        eve, decrement = self._day_before(place), today["decrement"]
        rates = {name: self._sources.fx(own, eve) for name, own in zip(rows, self._basket.currencies, strict=True)}
        value = before["level"] * decrement
        if self._opening.renamed or self._opening.restated:
            values = {
                name: times(line.shares * decrement * line.price, rates[name]) for name, line in self.lines.items()
            }
            value = total([rows[name].put("value_before", each) for name, each in values.items()])
        value = today.put("value_before", value)
        for name, own in adjusted.items():
            for column, cash in (("paid", own.paid), ("subscribed", own.subscribed)):
                if cash:
                    rows[name].put(column, times(added(cash), rates[name]))
        paid, subscribed = (
            today.put(column, sum_down(list(rows.values()), column)) for column in ("paid", "subscribed")
        )
        return today.put("reinvestment", value / (value - paid + subscribed))

    def _carry(
        self,
        place: int,
        rows: Mapping[str, Row],
        shares: Mapping[str, Formula],
        adjusted: Mapping[str, Adjusted],
        reinvestment: Formula | None,
    ) -> None:
        for (name, row), priced_on in zip(rows.items(), self._stretch.priced_on[place].tolist(), strict=True):
            price, remark = self._price(name, place, priced_on, adjusted.get(name))
            self.lines[name] = Line(row.put("shares", times(shares[name], reinvestment)), row.put("price", price))
            if remark := "; ".join(filter(None, [self._event(name, place), remark])):
                row.put("remark", remark)

    def _price(self, name: str, place: int, priced_on: int, adjusted: Adjusted | None) -> tuple[Formula, str]:
        day, status = self._stretch.days[place - 1], self._basket.status.get(name)
        if (removal := self._opening.removals.get(name)) and removal.price is not None:
            return self._sources.book.input(decision_behind(removal))["price"], "the committee's price"
        if status and status.type == "insolvency" and not self._sources.book.has_price(day, name):
            return constant(0), "insolvent, with no price"
        price = self._latest(name, place, priced_on)
        if priced_on == day.toordinal():
            return price, ""
        if adjusted is not None:
            actions = [action for step in self._due[day][name].steps for action in step.actions]
            later = [action for action in actions if action.ex_date.toordinal() > priced_on]
            price = adjusted.q if len(later) == len(actions) else self._actions.carried(price, later)
        if status and status.type == "spin_off" and priced_on < status.ex_date.toordinal():
            return price, "the spin-off's stated price"
        how = f"frozen by its {status.type} at" if status and status.type in EXITS else "carries"
        return price, f"{how} the price of {dt.date.fromordinal(priced_on)}"

    def _latest(self, name: str, place: int, priced_on: int) -> Formula:
        """The price of that date if it came after the last close, and otherwise what that close left."""
        day, rename = dt.date.fromordinal(priced_on), self._opening.former.get(name)
        quoted_as = rename.instrument if rename and day < rename.ex_date else name
        is_new = day > self._day_before(place) and self._sources.book.has_price(day, quoted_as)
        return self._sources.book.price(day, quoted_as) if is_new else self.lines[name].price

    def _event(self, name: str, place: int) -> str:
        due = self._due[self._stretch.days[place - 1]].get(name)
        actions = [action for step in due.steps for action in step.actions] if due else []
        actions += [event for event in self._opening.events if self._now(event.instrument) == name]
        named = (f"renamed from {action.instrument}" if action.type == "rename" else action.type for action in actions)
        return ", ".join(dict.fromkeys(named))

    def _now(self, name: str) -> str:
        return self._opening.renamed.get(name, name)

    def _day_before(self, place: int) -> dt.date:
        return self._stretch.days[place - 2] if place > 1 else self._basket.day
