"""The recorded facts behind the numbers of one day's workings."""

import datetime as dt
from collections.abc import Iterable

from indexledger.domain.facts import Action, Decision, Fact, Price
from indexledger.domain.methods.contract import Used
from indexledger.domain.methods.equity.actions import EVENTS, Step
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.context import Context
from indexledger.domain.methods.exchange_rates import Conversion


class Sources:
    """Each fact once, with all its uses."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._uses: dict[tuple[str, tuple[str, ...]], dict[str, None]] = {}

    def used(self) -> list[Used]:
        return [Used(kind, key, "; ".join(uses)) for (kind, key), uses in self._uses.items()]

    def add(self, fact: Fact | None, use: str) -> None:
        if fact is not None:
            self._uses.setdefault((fact.kind, fact.key), {})[use] = None

    def add_basket(self, basket: Basket, conversions: dict[str, Conversion], purpose: str) -> None:
        for name, line in basket.lines().items():
            status = basket.status.get(name)
            self.add(status, f"sets how {name} is priced")
            frozen = basket.frozen().get(name)
            until = self._context.calendar.on_or_after(frozen.ex_date) if frozen else basket.day
            if line.price:
                owner = price_date(basket, name) is not None
                self.add_price(name, line.priced_on, basket.day, until, f"price of {name} {purpose}" if owner else "")
            self._add_reference(name, basket.day, f"currency of {name}", "currency")
        for currency, found in conversions.items():
            self.add(found.fixings[-1], f"converts {currency} {purpose}")

    def add_price(self, name: str, ordinal: int, day: dt.date, adjusted_until: dt.date, use: str) -> None:
        """The price, which may stand under a former identifier, and the actions that adjusted it since."""
        market, book, priced_on = self._context.market, self._context.book, dt.date.fromordinal(ordinal)
        renames = book.lineage(name, day)
        names = [name, *(rename.instrument for rename in renames)]
        on_record = market.prices.by_day[priced_on].instruments if priced_on in market.prices.by_day else ()
        place = sum(rename.ex_date > priced_on for rename in renames)
        place = next((p for p in (place, *range(len(names))) if names[p] in on_record), place)
        if decision := market.series(Decision, "price", names[place]).on(priced_on):
            self.add(decision, use)
        elif use and names[place] in on_record:
            self._uses.setdefault((Price.kind, (str(priced_on), names[place])), {})[use] = None
        for rename in renames[:place]:
            self.add(rename, f"links {name} to its former identifier")
        for known_as in names[: place + 1]:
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


def price_date(basket: Basket, name: str) -> dt.date | None:
    """None if no market price stands behind the member's value."""
    column, status = basket.columns[name], basket.status.get(name)
    priced_on = dt.date.fromordinal(basket.priced_on.item(column))
    untraded = status is not None and status.type == "spin_off"
    return None if untraded or not basket.prices[column] else priced_on
