"""What each corporate action does to a number of shares and to the previous close (guideline sections 3.4 and 3.5)."""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import NamedTuple

from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.facts.kinds import Action, Tax
from indexledger.domain.methods.equity import level as formulas

DIVIDENDS = ("dividend", "special_dividend")
RATIOS = ("split", "capital_reduction", "par_value")
EXITS = ("merger", "takeover", "delisting", "nationalisation")
ORDER = (*DIVIDENDS, "rights", "spin_off", *RATIOS, *EXITS, "rename", "insolvency")
"""Several actions on one instrument and day apply in this order."""
EVENTS = frozenset({"spin_off", *EXITS, "rename", "insolvency"})
"""The actions that change who is a member, or how one is priced."""
_RANK = {type_: rank for rank, type_ in enumerate(ORDER)}


class Withholding(NamedTuple):
    percent: float = 0.0
    country: str = ""
    """Empty if the index is not taxed."""
    fact: Tax | None = None
    """None if the rate is the definition's."""


class Step(NamedTuple):
    """One action, or one day's dividends, with the numbers before and after it."""

    actions: Sequence[Action]
    q: float
    shares: float
    q_after: float
    shares_after: float
    value: float = 0.0
    """The net dividend D, the right's value r, or the shares that a spin-off gives."""
    taxes: Sequence[Withholding] = ()


def untaxed(_: Action) -> Withholding:
    return Withholding()


def apply(
    actions: Sequence[Action], q: float, shares: float, day: dt.date, tax_on: Callable[[Action], Withholding]
) -> list[Step]:
    """One instrument's actions on `day`, each applied to the `q` that the one before left.

    dividends  shares x q / (q - D), D = sum of amount x (1 - tax)                  q - sum of amount
    rights     shares x q / (q - r), r = (q - price - disadvantage) / (old/new + 1)  q - r
    spin_off   the other instrument gets shares x new / old                         q - price x new / old
    ratios     shares x new / old                                                   q x old / new

    `q` is the previous close, and like each amount and price it is in the share's currency.
    """
    if len(actions) > 1:
        actions = sorted(actions, key=lambda action: (_RANK.get(action.type, -1), action.key))
    steps = []
    if dividends := [action for action in actions if action.type in DIVIDENDS]:
        steps.append(_dividends(dividends, q, shares, day, [tax_on(dividend) for dividend in dividends]))
    for action in actions[len(dividends) :] if actions[0].type in _RANK else actions[:1]:
        if steps:
            q, shares = steps[-1].q_after, steps[-1].shares_after
        if action.type == "rights":
            steps.append(_rights(action, q, shares, day))
        elif action.type == "spin_off":
            steps.append(_spin_off(action, q, shares, day))
        elif action.type in RATIOS:
            new, old = ratio(action, day)
            steps.append(Step([action], q, shares, formulas.in_ratio(q, old, new), formulas.in_ratio(shares, new, old)))
        elif action.type not in _RANK:
            raise refusal(action, day, "is not an action on shares")
    return steps


def ratio(action: Action, day: dt.date) -> tuple[float, float]:
    """`new` and `old` stay two numbers, so that a whole number of shares comes out exact."""
    if not action.new or not action.old:
        raise refusal(action, day, "needs both new and old")
    return float(action.new), float(action.old)


def other_of(action: Action, day: dt.date) -> str:
    if not action.other or action.other == action.instrument:
        raise refusal(action, day, "needs another instrument in the column 'other'")
    return action.other


def spin_off_price(action: Action, day: dt.date) -> float:
    if action.price is None:
        raise refusal(action, day, "needs a price, which values the new shares until they trade")
    return float(action.price)


def describe(action: Action) -> str:
    return f"{action.type} of {action.instrument} on {action.ex_date}"


def refusal(action: Action, day: dt.date, fault: str) -> StoppedError:
    return stopped(day, [f"The {describe(action)} {fault}. Replace or withdraw it."])


def _dividends(actions: list[Action], q: float, shares: float, day: dt.date, taxes: list[Withholding]) -> Step:
    gross = net = 0.0
    for action, tax in zip(actions, taxes, strict=True):
        if action.amount is None:
            raise refusal(action, day, "needs an amount")
        amount = float(action.amount)
        gross += amount
        net += formulas.net_dividend(amount, tax.percent)
    if gross >= q:
        raise refusal(actions[0], day, f"pays {gross:.10g}, which is not less than the previous close of {q:.10g}")
    return Step(actions, q, shares, q - gross, formulas.shares_after_dividend(shares, q, net), net, taxes)


def _rights(action: Action, q: float, shares: float, day: dt.date) -> Step:
    new, old = ratio(action, day)
    right = formulas.value_of_right(q, float(action.price or 0), float(action.disadvantage or 0), new, old)
    if right <= 0:
        return Step([action], q, shares, q, shares, right)
    return Step([action], q, shares, q - right, formulas.shares_after_rights(shares, q, right), right)


def _spin_off(action: Action, q: float, shares: float, day: dt.date) -> Step:
    new, old = ratio(action, day)
    worth = formulas.in_ratio(spin_off_price(action, day), new, old)
    if worth >= q:
        raise refusal(action, day, f"is worth {worth:.10g}, which is not less than the previous close of {q:.10g}")
    return Step([action], q, shares, q - worth, shares, formulas.in_ratio(shares, new, old))
