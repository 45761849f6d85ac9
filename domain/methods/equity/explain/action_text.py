"""Writing out the arithmetic of actions. Every result is read from the calculation; none is worked out here."""

from collections.abc import Iterator

from indexledger.domain.engine.number_format import figure
from indexledger.domain.facts.kinds import Action
from indexledger.domain.methods.equity.actions.steps import DIVIDENDS, EXITS, Step, Withholding, describe


def step_lines(step: Step) -> Iterator[str]:
    action = step.actions[0]
    q, shares, value = figure(step.q), figure(step.shares), figure(step.value)
    q_after, shares_after = figure(step.q_after), figure(step.shares_after)
    yield f"The {' and the '.join(map(describe, step.actions))}, with previous close q = {q}:"
    if action.type in DIVIDENDS:
        pairs = list(zip(step.actions, step.taxes, strict=True))
        yield f"  D = amount x (1 - tax) = {' + '.join(_net(*pair) for pair in pairs)} = {value}"
        yield from dict.fromkeys(f"  {_tax_source(tax)}" for tax in step.taxes)
        yield f"  shares x q / (q - D) = {shares} x {q} / ({q} - {value}) = {shares_after}"
        yield f"  q - amount = {q} - {' - '.join(str(paid.amount) for paid in step.actions)} = {q_after}"
    elif action.type == "rights":
        terms = f"({q} - {action.price or 0} - {action.disadvantage or 0}) / ({action.old}/{action.new} + 1)"
        yield f"  r = (q - price - disadvantage) / (old/new + 1) = {terms} = {value}"
        if step.value > 0:
            yield f"  shares x q / (q - r) = {shares} x {q} / ({q} - {value}) = {shares_after}"
            yield f"  q - r = {q} - {value} = {q_after}"
        else:
            yield "  The right is worth nothing, so nothing changes."
    elif action.type == "spin_off":
        yield f"  shares of {action.other}: shares x new / old = {shares} x {action.new} / {action.old} = {value}"
        yield f"  q - price x new / old = {q} - {action.price} x {action.new} / {action.old} = {q_after}"
    else:
        yield f"  shares x new / old = {shares} x {action.new} / {action.old} = {shares_after}"
        yield f"  q x old / new = {q} x {action.old} / {action.new} = {q_after}"


def event_line(event: Action) -> str:
    """For an event with no arithmetic of its own."""
    if event.type in EXITS:
        effect = "the day's latest price stands for as long as it is a member"
    elif event.type == "rename":
        effect = f"its shares and its carried price move to {event.other}"
    else:
        effect = "it counts at each day's own price, or at zero without one, until the next adjustment"
    return f"The {describe(event)}: {effect}."


def _net(dividend: Action, tax: Withholding) -> str:
    return f"{dividend.amount} x (1 - {figure(tax.percent / 100)})"


def _tax_source(tax: Withholding) -> str:
    if not tax.country:
        return "No tax is withheld in this index."
    source = f"the tax input of {tax.fact.date}" if tax.fact else "the definition"
    return f"Tax in {tax.country} is {figure(tax.percent)}%, from {source}."
