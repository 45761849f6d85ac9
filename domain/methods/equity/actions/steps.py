"""What each corporate action does to a number of shares and to the previous close (guideline sections 3.4 and 3.5)."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from indexledger.domain.facts.kinds import Action
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.terms import spin_off_price, terms_of
from indexledger.domain.methods.equity.actions.types import DIVIDENDS, ORDER, RATIOS, Terms, ratio, refusal
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.pricing.reference import Withholding

_RANK = {type_: rank for rank, type_ in enumerate(ORDER)}


class Step(NamedTuple):
    """One action, or one day's dividends, with the numbers before and after it."""

    actions: Sequence[Action]
    q: float
    shares: float
    q_after: float
    shares_after: float
    value: float = 0.0
    """The net dividend D, the right's value r, or the shares that a spin-off gives."""
    terms: Sequence[Terms] = ()
    taxes: Sequence[Withholding | None] = ()
    """None for a dividend that is not reinvested."""
    paid: float = 0.0
    subscribed: float = 0.0
    """With `paid`: cash that the whole index takes or gives, in the share's currency."""


def apply(
    context: Context, actions: Sequence[Action], q: float, shares: float, day: dt.date, *, reinvests: bool = True
) -> list[Step]:
    """One instrument's actions on `day`, each applied to the previous close `q` as the one before left it.

    Unless it `reinvests`, a dividend only lowers `q`, and needs no tax rate.
    """
    if len(actions) > 1:
        actions = sorted(actions, key=lambda action: (_RANK.get(action.type, -1), action.key))
    if actions[0].type not in _RANK:
        raise refusal(actions[0], day, "is not an action on shares")
    steps = []
    if dividends := [action for action in actions if action.type in DIVIDENDS]:
        taxes = [context.withholding(dividend, day) if reinvests else None for dividend in dividends]
        steps.append(_dividends(context, dividends, q, shares, day, taxes))
    for action in actions[len(dividends) :]:
        if steps:
            q, shares = steps[-1].q_after, steps[-1].shares_after
        if action.type == "rights":
            steps.append(_rights(context, action, q, shares, day))
        elif action.type == "spin_off":
            steps.append(_spin_off(context, action, q, shares, day))
        elif action.type in RATIOS:
            new, old = ratio(action, day)
            steps.append(Step([action], q, shares, formulas.in_ratio(q, old, new), formulas.in_ratio(shares, new, old)))
    return steps


def _dividends(
    context: Context, actions: list[Action], q: float, shares: float, day: dt.date, taxes: list[Withholding | None]
) -> Step:
    terms = [terms_of(context, action) for action in actions]
    gross = net = 0.0
    for action, own, tax in zip(actions, terms, taxes, strict=True):
        if own.amount is None:
            raise refusal(action, day, "needs an amount")
        gross += own.amount
        net += 0.0 if tax is None else formulas.net_dividend(own.amount, tax.percent)
    if gross >= q:
        raise refusal(actions[0], day, f"pays {gross:.10g}, which is not less than the previous close of {q:.10g}")
    if context.settings.reinvests_in_index or not any(taxes):
        return Step(actions, q, shares, q - gross, shares, net, terms, taxes, paid=shares * net)
    return Step(actions, q, shares, q - gross, formulas.shares_after_dividend(shares, q, net), net, terms, taxes)


def _rights(context: Context, action: Action, q: float, shares: float, day: dt.date) -> Step:
    (new, old), terms = ratio(action, day), terms_of(context, action)
    price, subscribes = terms.price or 0.0, context.settings.reinvests_in_index
    right = formulas.value_of_right(q, price, 0.0 if subscribes else terms.disadvantage, new, old)
    if right <= 0:
        return Step([action], q, shares, q, shares, right, [terms])
    if subscribes:
        after = (
            formulas.price_after_subscribing(q, price, new, old),
            formulas.shares_after_subscribing(shares, new, old),
        )
        return Step([action], q, shares, *after, right, [terms], subscribed=formulas.in_ratio(shares, new, old) * price)
    return Step([action], q, shares, q - right, formulas.shares_after_rights(shares, q, right), right, [terms])


def _spin_off(context: Context, action: Action, q: float, shares: float, day: dt.date) -> Step:
    new, old = ratio(action, day)
    worth = formulas.in_ratio(spin_off_price(context, action, day), new, old)
    if worth >= q:
        raise refusal(action, day, f"is worth {worth:.10g}, which is not less than the previous close of {q:.10g}")
    received = formulas.in_ratio(shares, new, old)
    return Step([action], q, shares, q - worth, shares, received, [terms_of(context, action)])
