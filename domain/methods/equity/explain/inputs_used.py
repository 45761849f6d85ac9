"""The recorded facts behind the numbers of one day's workings."""

import datetime as dt
from collections.abc import Iterable

from indexledger.domain.engine.inputs_used import Uses
from indexledger.domain.facts.kinds import Action, Decision, Fact, Price
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.market.fx import Conversion
from indexledger.domain.methods.equity.actions.types import EVENTS, EXITS, REMOVAL, decision_behind
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.pricing.stretch import Adjustment, Stretch


class Sources(Uses):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context

    def add(self, fact: Fact | None, use: str) -> None:
        super().add(decision_behind(fact) if isinstance(fact, Action) and fact.type == REMOVAL else fact, use)

    def add_basket(self, basket: Basket, conversions: dict[str, Conversion], purpose: str) -> None:
        for name in basket.names:
            self.add_prices(basket, [name], purpose)
            self.add_currencies([name], basket.day)
        self.add_rates(conversions, purpose)

    def add_prices(self, basket: Basket, names: Iterable[str], purpose: str) -> None:
        for name in names:
            column, event = basket.columns[name], basket.status.get(name)
            self.add(event, f"sets how {name} is priced")
            until = self._context.applies_on(event) if event and event.type in EXITS else basket.day
            if basket.prices[column] and not _is_decided(event):
                self.add_price(name, basket.priced_on.item(column), basket.day, until, f"price of {name} {purpose}")

    def add_currencies(self, names: Iterable[str], day: dt.date) -> None:
        for name in names:
            self._add_reference(name, day, f"currency of {name}", "currency")

    def add_rates(self, conversions: dict[str, Conversion], purpose: str, row: int = -1) -> None:
        for currency, found in conversions.items():
            self.add(found.fixings[row], f"converts {currency} {purpose}")

    def add_previous_rates(self, stretch: Stretch, row: int) -> None:
        day = dt.date.fromordinal(stretch.ordinals.item(row - 1))
        self.add_rates(self._context.conversions(tuple(stretch.conversions), [day]), "in the cash that is reinvested")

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

    def add_adjustment(self, name: str, adjustment: Adjustment, use: str) -> None:
        eve = min(action.ex_date for step in adjustment.steps for action in step.actions) - ONE_DAY
        self.add_price(name, adjustment.q_priced_on, adjustment.day, eve, f"previous close of {name}")
        for step in adjustment.steps:
            self.add_actions(step.actions, use)
            for terms in step.terms:
                self.add_actions(terms.actions, f"gives the disadvantage of the rights of {name}")
                for fixing in terms.fixings:
                    self.add(fixing, f"converts an action of {name}")
            for action, tax in zip(step.actions, step.taxes, strict=False):
                if tax and tax.country:
                    self.add(tax.fact, f"withholding tax in {tax.country}")
                    self._add_reference(action.instrument, action.ex_date, f"country of {action.instrument}", "country")

    def add_actions(self, actions: Iterable[Action], use: str) -> None:
        for action in actions:
            self.add(action, use)

    def _add_reference(self, name: str, day: dt.date, use: str, column: str) -> None:
        rows = (self._context.reference(*relative) for relative in self._context.relatives(name, day))
        self.add(next((row for row in rows if row and getattr(row, column)), None), use)


def _is_decided(status: Action | None) -> bool:
    return status is not None and status.type == REMOVAL and status.price is not None


def _has_price(market: Market, name: str, day: dt.date) -> bool:
    return day in market.prices.by_day and name in market.prices.by_day[day].instruments


def price_date(basket: Basket, name: str) -> dt.date | None:
    """None if no market price stands behind the member's value."""
    column, status = basket.columns[name], basket.status.get(name)
    priced_on = dt.date.fromordinal(basket.priced_on.item(column))
    untraded = status is not None and status.type == "spin_off"
    return None if untraded or _is_decided(status) or not basket.prices[column] else priced_on
