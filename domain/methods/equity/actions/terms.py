"""An action's sums of money in the share's currency, and the disadvantage of a rights issue that gives none."""

import datetime as dt
from decimal import Decimal

from msgspec import structs

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.number_format import figure
from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.facts.currencies import SHARED_SIGNS, currency_meant
from indexledger.domain.facts.kinds import Action, Fx
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import conversion, major_unit
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.types import RATIOS, Terms, describe, ratio, refusal
from indexledger.domain.methods.equity.pricing.inputs import Context

_CLOSED_AT_MOST = dt.timedelta(days=7)


def terms_of(context: Context, action: Action) -> Terms:
    if not draws_on_other_facts(context, action):
        amount, price = (None if sum_ is None else float(sum_) for sum_ in (action.amount, action.price))
        return Terms(amount, price, float(action.disadvantage or 0))
    if action.key not in context.terms:
        context.terms[action.key] = _Working(context, action).terms()
    return context.terms[action.key]


def draws_on_other_facts(context: Context, action: Action) -> bool:
    if action.currency is not None and action.currency != context.currency(action.instrument, action.ex_date):
        return True
    return _takes_last_dividend(context, action)


def spin_off_price(context: Context, action: Action, day: dt.date) -> float:
    """In the parent's currency."""
    if (price := terms_of(context, action).price) is None:
        raise refusal(action, day, "needs a price, which values the new shares until they trade")
    return price


def _takes_last_dividend(context: Context, action: Action) -> bool:
    return action.type == "rights" and action.disadvantage is None and context.settings.takes_last_dividend


class _Working:
    def __init__(self, context: Context, action: Action) -> None:
        self.context, self.action, self.day = context, action, context.applies_on(action)
        self.currency = context.currency(action.instrument, action.ex_date)
        self.remarks: list[str] = []
        self.fixings: list[Fx] = []
        self.actions: list[Action] = []
        self.notes: list[Note] = []
        self.breaches: list[Breach] = []

    def terms(self) -> Terms:
        action = self.action
        amount, price, disadvantage = (
            None if sum_ is None else self._converted(sum_, action)
            for sum_ in (action.amount, action.price, action.disadvantage)
        )
        if _takes_last_dividend(self.context, action):
            disadvantage = self._last_dividend()
        found = tuple(self.remarks), tuple(self.fixings), tuple(self.actions), tuple(self.notes), tuple(self.breaches)
        return Terms(amount, price, disadvantage or 0.0, *found)

    def _last_dividend(self) -> float:
        """N is the last dividend paid (section 3.5.2), for one of today's shares."""
        name, ex_date = self.action.instrument, self.action.ex_date
        history = self.context.book.history(name, dt.date.min, ex_date)
        paid_on = max((action.ex_date for action in history if action.type == "dividend"), default=None)
        if paid_on is None:
            self.remarks.append("No ordinary dividend is on record, so the disadvantage is 0.")
            return 0.0
        amount = 0.0
        for action in history:
            if action.type == "dividend" and action.ex_date == paid_on:
                amount += self._converted(action.amount or Decimal(), action)
                self.actions.append(action)
        since = [action for action in history if action.type in RATIOS and paid_on <= action.ex_date < ex_date]
        for action in since:
            new, old = ratio(action, self.day)
            amount = formulas.in_ratio(amount, old, new)
        self.actions += since
        after = "".join(f", after the {describe(action)}" for action in since)
        self.remarks.append(f"The disadvantage is the last ordinary dividend, of {paid_on}{after}: {figure(amount)}.")
        return amount

    def _converted(self, sum_: Decimal, action: Action) -> float:
        stated = currency_meant(action.currency, self.context.currency(action.instrument, action.ex_date))
        if stated == self.currency or not sum_:
            return float(sum_)
        if stated in SHARED_SIGNS:
            raise refusal(action, self.day, f"is in '{stated}', and the share in {self.currency}: give its currency")
        (source, source_units), (target, target_units) = major_unit(stated), major_unit(self.currency)
        if source == target:
            value = float(sum_ * Decimal(target_units) / Decimal(source_units))
            self.remarks.append(f"{sum_} {stated} is {figure(value)} {self.currency}.")
            return value
        calendar = self.context.calendar
        eve = calendar.shift(self.day, -1) if self.day - _CLOSED_AT_MOST > calendar.first else self.day - ONE_DAY
        stated_fx, own_fx = self._rate(stated, eve), self._rate(self.currency, eve)
        value = float(sum_) * stated_fx / own_fx
        arithmetic = f"{sum_} x {figure(stated_fx)} / {figure(own_fx)} = {figure(value)}"
        self.remarks.append(f"{sum_} {stated} in {self.currency}, at the rates of {eve} = {arithmetic}")
        return value

    def _rate(self, currency: str, eve: dt.date) -> float:
        context, purpose = self.context, f"For the {describe(self.action)}"
        try:
            found = conversion(context.definition, context.market, context.calendar, currency, [eve])
        except StoppedError as error:
            if error.day is None:
                raise
            raise stopped(self.day, [f"{purpose}: {problem}" for problem in error.problems]) from None
        self.fixings += filter(None, found.fixings)
        self.notes += [Note(self.day, "fallback", note.subject, f"{purpose}: {note.text}") for note in found.notes]
        self.breaches += [
            structs.replace(breach, date=self.day, text=f"{purpose}: {breach.text}") for breach in found.breaches
        ]
        return float(found.factors[0])
