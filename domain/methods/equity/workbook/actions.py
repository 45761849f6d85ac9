"""Corporate actions as formulas: a row for each, with the shares and the previous close before and after it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from indexledger.domain.facts.kinds import Action
from indexledger.domain.methods.equity.actions.steps import Step, apply
from indexledger.domain.methods.equity.actions.types import DIVIDENDS
from indexledger.domain.methods.equity.pricing.reference import Withholding
from indexledger.domain.methods.equity.workbook.sources import Sources
from indexledger.domain.workbook.formulas import Formula, added, constant, greatest, when
from indexledger.domain.workbook.sheets import Row


@dataclass
class Adjusted:
    """One instrument after some of a day's actions. `shares` is None where only its price matters."""

    q: Formula
    shares: Formula | None
    received: list[tuple[str, Formula]] = field(default_factory=list)
    paid: list[Formula] = field(default_factory=list)
    subscribed: list[Formula] = field(default_factory=list)


class Actions:
    def __init__(self, sources: Sources) -> None:
        self._sources, self._sheet = sources, sources.sheets.actions
        self._in_index = sources.context.settings.reinvests_in_index

    def applied(self, day: dt.date, steps: Sequence[Step], own: Adjusted, to: str) -> Adjusted:
        """`steps` only say which actions there are, in which order, and which tax each bears."""
        for step in steps:
            action = step.actions[0]
            types = " and ".join(dict.fromkeys(each.type for each in step.actions))
            row = self._sheet.add(date=day, instrument=action.instrument, type=types, applied_to=to)
            own.q = row.put("close_before", own.q)
            if own.shares is not None:
                own.shares = row.put("shares_before", own.shares)
            if action.type in DIVIDENDS:
                self._dividends(step, row, own)
            elif action.type == "rights":
                self._rights(action, row, own)
            elif action.type == "spin_off":
                self._spin_off(action, row, own)
            else:
                new, old = self._sources.ratio(action)
                own.q, own.shares = own.q * old / new, None if own.shares is None else own.shares * new / old
            own.q = row.put("close_after", own.q)
            if own.shares is not None:
                own.shares = row.put("shares_after", own.shares)
        return own

    def carried(self, price: Formula, actions: Sequence[Action]) -> Formula:
        """A price from before these actions, as it is carried after them."""
        context = self._sources.context
        for day, group in groupby(actions, context.applies_on):
            steps = apply(context, list(group), price.value, 1.0, day, reinvests=False)
            price = self.applied(day, steps, Adjusted(price, None), "carried price").q
        return price

    def _dividends(self, step: Step, row: Row, own: Adjusted) -> None:
        amounts = [self._sources.money(action, "amount") for action in step.actions]
        q, gross = own.q, row.put("amount", added(amounts))
        own.q = q - gross
        amounts = amounts if len(amounts) > 1 else [gross]
        nets = [self._net(amount, tax) for amount, tax in zip(amounts, step.taxes, strict=True) if tax is not None]
        if own.shares is None or not nets:
            return
        net = row.put("net_dividend", added(nets))
        if self._in_index:
            own.paid.append(row.put("paid", own.shares * net))
        else:
            own.shares = own.shares * q / (q - net)

    def _net(self, amount: Formula, tax: Withholding) -> Formula:
        return amount * (1 - self._sources.tax(tax) / 100) if tax.country else amount

    def _rights(self, action: Action, row: Row, own: Adjusted) -> None:
        (new, old), q, shares = self._sources.ratio(action), own.q, own.shares
        price = row.put("amount", self._sources.money(action, "price"))
        gap = q - price if self._in_index else q - price - row.put("disadvantage", self._sources.disadvantage(action))
        right = row.put("right", greatest(gap / (old / new + 1), 0))
        own.q = q - right
        if shares is not None and self._in_index:
            own.shares = when(right > 0, shares * (old + new) / old, shares)
            own.subscribed.append(row.put("subscribed", when(right > 0, shares * new / old * price, constant(0))))
        elif shares is not None:
            own.shares = shares * q / (q - right)

    def _spin_off(self, action: Action, row: Row, own: Adjusted) -> None:
        new, old = self._sources.ratio(action)
        own.q = own.q - row.put("amount", self._sources.money(action, "price") * new / old)
        if own.shares is not None:
            own.received.append((action.other or "", row.put("received", own.shares * new / old)))
