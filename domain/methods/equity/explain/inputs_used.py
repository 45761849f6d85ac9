"""The recorded facts behind the numbers of one day's workings."""

import datetime as dt
from collections.abc import Iterable

from indexledger.domain.engine.inputs_used import Uses
from indexledger.domain.facts.kinds import Action, Decision, Price
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.market.fx import Conversion
from indexledger.domain.methods.equity.actions.steps import EVENTS, Step
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.pricing.inputs import Context


class Sources(Uses):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context

    def add_basket(self, basket: Basket, conversions: dict[str, Conversion], purpose: str) -> None:
        frozen = basket.frozen()
        for name, line in basket.lines().items():
            self.add(basket.status.get(name), f"sets how {name} is priced")
            until = self._context.calendar.on_or_after(frozen[name].ex_date) if name in frozen else basket.day
            if line.price:
                self.add_price(name, line.priced_on, basket.day, until, f"price of {name} {purpose}")
            self._add_reference(name, basket.day, f"currency of {name}", "currency")
        for currency, found in conversions.items():
            self.add(found.fixings[-1], f"converts {currency} {purpose}")

    def add_price(self, name: str, ordinal: int, day: dt.date, adjusted_until: dt.date, use: str) -> None:
        """The price, which may stand under a former identifier, and the actions that adjusted it since."""
        market, book, priced_on = self._context.market, self._context.book, dt.date.fromordinal(ordinal)
        renames = [rename for rename in book.lineage(name, day) if rename.ex_date > priced_on]
        names = [name, *(rename.instrument for rename in renames)]
        spin_off = book.arrival(names[-1], day, "spin_off")
        if spin_off and spin_off.ex_date == priced_on + ONE_DAY and not _has_price(market, names[-1], priced_on):
            self.add(spin_off, use)
        elif decision := market.series(Decision, "price", names[-1]).on(priced_on):
            self.add(decision, use)
        else:
            self.add_key(Price.kind, (str(priced_on), names[-1]), use)
        self.add_actions(renames, f"links {name} to its former identifier")
        for known_as in names:
            for action in book.of(known_as, priced_on, adjusted_until):
                if action.type == "spin_off" or action.type not in EVENTS:
                    self.add(action, f"adjusts the carried price of {name}")

    def add_step(self, step: Step, use: str) -> None:
        self.add_actions(step.actions, use)
        for action, tax in zip(step.actions, step.taxes, strict=False):
            if tax.country:
                self.add(tax.fact, f"withholding tax in {tax.country}")
                self._add_reference(action.instrument, action.ex_date, f"country of {action.instrument}", "country")

    def add_actions(self, actions: Iterable[Action], use: str) -> None:
        for action in actions:
            self.add(action, use)

    def _add_reference(self, name: str, day: dt.date, use: str, column: str) -> None:
        rows = (self._context.reference(*relative) for relative in self._context.relatives(name, day))
        self.add(next((row for row in rows if row and getattr(row, column)), None), use)


def _has_price(market: Market, name: str, day: dt.date) -> bool:
    return day in market.prices.by_day and name in market.prices.by_day[day].instruments


def price_date(basket: Basket, name: str) -> dt.date | None:
    """None if no market price stands behind the member's value."""
    column, status = basket.columns[name], basket.status.get(name)
    priced_on = dt.date.fromordinal(basket.priced_on.item(column))
    untraded = status is not None and status.type == "spin_off"
    return None if untraded or not basket.prices[column] else priced_on
