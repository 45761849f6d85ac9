"""Actions that cannot apply to a bond, that look wrong, or that will never apply."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterator

from indexledger.domain.engine.moved_actions import MOVED_WITHIN, earlier_twin, moved_breach
from indexledger.domain.engine.notes import Breach, Note, suspect
from indexledger.domain.errors import stopped
from indexledger.domain.facts.currencies import currency_meant
from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import over_limit
from indexledger.domain.methods.bond.instrument.redemptions import DISTRESS, IN_FULL, IN_PART, Instalment
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.valuation import Valuation

# Below this fraction of the issue, an amount is more likely a percentage, or in millions.
_SMALLEST_INSTALMENT = 0.001


def check_actions(context: Context, valuation: Valuation, breaches: list[Breach], notes: list[Note]) -> None:
    """Of the days' actions on the basket's bonds. What cannot be accepted goes to the context's problems."""
    basket, days, guards = valuation.opening, valuation.days, context.definition.guards
    applied = {payment.cause for payment in valuation.payments}
    for action in context.actions.between(basket.day + ONE_DAY, days[-1]):
        row, is_held = bisect_left(days, action.ex_date), action.instrument in basket.names
        if not is_held and action.instrument not in basket.departed:
            continue
        recent = context.actions.between(action.ex_date - MOVED_WITHIN, action.ex_date)
        if twin := earlier_twin(action, [one for one in recent if one.instrument == action.instrument]):
            suspect(guards.moved_actions, moved_breach(days[row], twin, action), breaches, notes)
        if not is_held:
            continue
        column = basket.names.index(action.instrument)
        if problems := list(_problems(context, valuation, column, action)):
            context.problems.add(stopped(days[row], problems))
        elif action in applied:
            for breach in _doubts(context, valuation, row, column, action):
                suspect(guards.redemption_prices, breach, breaches, notes)
        elif action.type not in DISTRESS:
            why = "already redeemed" if valuation.redeemed[row, column] else "in default"
            text = f"{_named(action)} does not apply: the bond is {why}"
            notes.append(Note(days[row], "warning", action.instrument, text))
    for removal in context.removals.between(basket.day + ONE_DAY, days[-1]):
        if removal not in applied:
            text = f"{removal.instrument} is not held, so its removal only keeps it out of later selections"
            notes.append(Note(days[bisect_left(days, removal.date)], "warning", removal.instrument or "", text))


def instalment_problems(one: Instalment, currency: str) -> Iterator[str]:
    yield from _currency_problems(one.action, currency)
    if one.amount > one.outstanding:
        yield (
            f"{_named(one.action)} repays {one.amount:,f}, and only {one.outstanding:,f} is outstanding."
            " Mend its amount, or the amount_outstanding in instruments."
        )


def _problems(context: Context, valuation: Valuation, column: int, action: Action) -> Iterator[str]:
    bond, currency = valuation.opening.bonds.item(column), valuation.opening.currencies[column]
    if action.type in IN_PART:
        for one in _instalments(context, bond, action):
            yield from instalment_problems(one, currency)
    elif action.type in IN_FULL:
        yield from _currency_problems(action, currency)
        row = context.terms.row_before(bond, action.ex_date)
        if action.amount is not None and action.amount < context.instalments.outstanding(bond, row, action.ex_date):
            yield (
                f"{_named(action)} has an amount of {action.amount:,f}, but a {action.type} redeems the whole bond."
                " Withdraw it, and import a partial_call, or the same with no amount."
            )
    elif action.type not in DISTRESS:
        yield f"{_named(action)} is not an action on bonds. Withdraw it."


def _currency_problems(action: Action, currency: str) -> Iterator[str]:
    """A price per 100 nominal is a percentage, so no rate can convert it."""
    if (stated := currency_meant(action.currency, currency)) != currency:
        yield (
            f"{_named(action)} is in {stated}, and the bond is in {currency}."
            f" Import it again in {currency}, with its price per 100 nominal."
        )


def _doubts(context: Context, valuation: Valuation, row: int, column: int, action: Action) -> Iterator[Breach]:
    basket, day = valuation.opening, valuation.days[row]
    bid = valuation.bids.item(row - 1, column) if row else basket.bids.item(column)
    if action.price is not None and over_limit(context.definition.guards, move := float(action.price) / bid - 1):
        text = f"{_named(action)} is at {action.price}, {move:+.1%} from the bid of {bid:.10g}. Is it per 100 nominal?"
        yield Breach(day, action.instrument, float(action.price), text)
    for one in _instalments(context, basket.bonds.item(column), action):
        if one.fraction < _SMALLEST_INSTALMENT:
            text = f"{_named(action)} repays only {one.amount:,f} of {one.outstanding:,f}. Is it the nominal, in full?"
            yield Breach(day, action.instrument, float(one.amount), text)


def _instalments(context: Context, bond: int, action: Action) -> list[Instalment]:
    return [one for one in context.instalments.between(bond, dt.date.min, action.ex_date) if one.action == action]


def _named(action: Action) -> str:
    return f"The {action.type} of {action.instrument} on {action.ex_date}"
