"""From a day in the schedule to its target: by the latest list, or by the rules."""

import datetime as dt
from collections.abc import Sequence

from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Members
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.rebalancing.review import review
from indexledger.domain.methods.equity.rebalancing.target import Target, from_list, from_review
from indexledger.domain.methods.equity.schedule import new_listings_since
from indexledger.domain.methods.equity.state import Turnover


def target_of(
    context: Context,
    rebalance: Rebalance,
    day: dt.date,
    held: Basket | None,
    turnover: Sequence[Turnover],
    *,
    foresees: bool = False,
) -> Target:
    """As it stands on `day`. Before the selection day, that is with the day's own prices in place of that one's.

    If it `foresees`, it takes a list that is dated after `day` and is in time for the rebalance.
    """
    settings, definition = context.settings, context.definition
    selected_on = min(rebalance.selection_day, day)
    fixed_on = selected_on if settings.weight_fixing == "selection" else day
    due_on = rebalance.selection_day if settings.selects else rebalance.adjustment_day
    listed = context.market.all(Members).latest(due_on if foresees else min(due_on, day))
    takes_over = held is None and listed is not None and bool(listed.shares)
    if settings.selects and not takes_over:
        since = new_listings_since(definition, settings, context.market, rebalance)
        # An opening list of index shares is a predecessor's basket, and limits no later selection.
        listed = None if listed and listed.shares and listed.date <= definition.start_date else listed
        chosen = review(context, listed, selected_on, _held_on(selected_on, held, turnover), since, day)
        return from_review(context, chosen, fixed_on, day)
    if listed is None:
        advice = "Import one as members, or set method.selection.count to select by market value."
        raise stopped(day, [f"No members list is dated on or before {day}. {advice}"])
    return from_list(context, listed, fixed_on, day, opens=takes_over)


def _held_on(day: dt.date, held: Basket | None, turnover: Sequence[Turnover]) -> set[str]:
    names = set(held.names if held else ())
    for change in reversed(turnover):
        if change.day > day:
            names = names.difference(change.joined).union(change.left)
    return names
