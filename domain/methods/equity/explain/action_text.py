"""Writing out the arithmetic of actions. Every result is read from the calculation; none is worked out here."""

from collections.abc import Iterator
from decimal import Decimal

from indexledger.domain.engine.number_format import figure
from indexledger.domain.facts.kinds import Action
from indexledger.domain.methods.equity.actions.steps import Step
from indexledger.domain.methods.equity.actions.types import DIVIDENDS, EXITS, REMOVAL, describe
from indexledger.domain.methods.equity.pricing.reference import Withholding
from indexledger.domain.methods.equity.pricing.stretch import Reinvestment


def step_lines(step: Step, *, in_index: bool) -> Iterator[str]:
    """`in_index` says that cash is reinvested in the whole index."""
    action = step.actions[0]
    q, shares, value = figure(step.q), figure(step.shares), figure(step.value)
    q_after, shares_after = figure(step.q_after), figure(step.shares_after)
    yield f"The {' and the '.join(map(describe, step.actions))}, with previous close q = {q}:"
    yield from (f"  {remark}" for terms in step.terms for remark in terms.remarks)
    if action.type in DIVIDENDS:
        yield from _dividend_lines(step, in_index=in_index)
    elif action.type == "rights":
        yield from _subscription_lines(step) if in_index else _rights_lines(step)
    elif action.type == "spin_off":
        price = _sum(action.price, step.terms[0].price)
        yield f"  shares of {action.other}: shares x new / old = {shares} x {action.new} / {action.old} = {value}"
        yield f"  q - price x new / old = {q} - {price} x {action.new} / {action.old} = {q_after}"
    else:
        yield f"  shares x new / old = {shares} x {action.new} / {action.old} = {shares_after}"
        yield f"  q x old / new = {q} x {action.old} / {action.new} = {q_after}"


def reinvestment_lines(cash: Reinvestment) -> list[str]:
    value, paid, subscribed = figure(cash.value), figure(cash.paid), figure(cash.subscribed)
    return [
        "All shares are then multiplied by a factor. V is their value at the previous close, and paid and subscribed "
        "are the sums above, each times the previous day's fx:",
        f"  factor = V / (V - paid + subscribed) = {value} / ({value} - {paid} + {subscribed}) = {figure(cash.factor)}",
    ]


def event_line(event: Action) -> str:
    """For an event with no arithmetic of its own."""
    if event.type in EXITS:
        effect = "the day's latest price stands for as long as it is a member"
    elif event.type == "rename":
        effect = f"its shares and its carried price move to {event.other}"
    elif event.type == REMOVAL:
        price = "its latest price" if event.price is None else f"a price of {event.price}"
        effect = f"the committee takes it out at the close, at {price}"
    else:
        effect = "it counts at each day's own price, or at zero without one, until the next adjustment"
    return f"The {describe(event)}: {effect}."


def _dividend_lines(step: Step, *, in_index: bool) -> Iterator[str]:
    q, shares, net = figure(step.q), figure(step.shares), figure(step.value)
    amounts = [_sum(action.amount, terms.amount) for action, terms in zip(step.actions, step.terms, strict=True)]
    taxed = [(amount, tax) for amount, tax in zip(amounts, step.taxes, strict=True) if tax]
    if len(taxed) < len(amounts):
        yield f"  {'An ordinary dividend' if taxed else 'It'} is not reinvested, and only lowers q."
    if taxed:
        parts = " + ".join(f"{amount} x (1 - {figure(tax.percent / 100)})" for amount, tax in taxed)
        yield f"  D = amount x (1 - tax) = {parts} = {net}"
        yield from dict.fromkeys(f"  {_tax_source(tax)}" for _, tax in taxed)
        if in_index:
            yield f"  paid = shares x D = {shares} x {net} = {figure(step.paid)}"
        else:
            yield f"  shares x q / (q - D) = {shares} x {q} / ({q} - {net}) = {figure(step.shares_after)}"
    yield f"  q - amount = {q} - {' - '.join(amounts)} = {figure(step.q_after)}"


def _rights_lines(step: Step) -> Iterator[str]:
    (action,), (terms,) = step.actions, step.terms
    q, right = figure(step.q), figure(step.value)
    sums = (
        f"{_sum(action.price or Decimal(), terms.price)} - {_sum(action.disadvantage or Decimal(), terms.disadvantage)}"
    )
    arithmetic = f"({q} - {sums}) / ({action.old}/{action.new} + 1)"
    yield f"  r = (q - price - disadvantage) / (old/new + 1) = {arithmetic} = {right}"
    if step.value > 0:
        yield f"  shares x q / (q - r) = {figure(step.shares)} x {q} / ({q} - {right}) = {figure(step.shares_after)}"
        yield f"  q - r = {q} - {right} = {figure(step.q_after)}"
    else:
        yield "  The right is worth nothing, so nothing changes."


def _subscription_lines(step: Step) -> Iterator[str]:
    (action,), (terms,) = step.actions, step.terms
    new, old, price, shares = action.new, action.old, _sum(action.price, terms.price), figure(step.shares)
    if step.value <= 0:
        yield f"  The price of {price} is not below q, so nothing changes."
        return
    if terms.disadvantage:
        yield "  The index takes up its rights, so the disadvantage is not used."
    yield f"  shares x (1 + new / old) = {shares} x (1 + {new} / {old}) = {figure(step.shares_after)}"
    yield f"  subscribed = shares x new / old x price = {shares} x {new} / {old} x {price} = {figure(step.subscribed)}"
    arithmetic = f"({figure(step.q)} x {old} + {price} x {new}) / ({old} + {new})"
    yield f"  (q x old + price x new) / (old + new) = {arithmetic} = {figure(step.q_after)}"


def _sum(stated: Decimal | None, taken: float | None) -> str:
    """As the action wrote it, unless the calculation took another."""
    return str(stated) if stated is not None and float(stated) == taken else figure(taken or 0.0)


def _tax_source(tax: Withholding) -> str:
    if not tax.country:
        return "No tax is withheld in this index."
    source = f"the tax input of {tax.fact.date}" if tax.fact else "the definition"
    return f"Tax in {tax.country} is {figure(tax.percent)}%, from {source}."
