"""What an operator must hear about a start or a rebalance."""

import datetime as dt

import numpy as np
from msgspec import structs

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.market.fx import over_limit
from indexledger.domain.methods.equity.actions.steps import describe
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.pricing.carried_prices import quotes
from indexledger.domain.methods.equity.pricing.guards import fallback, price_breach
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.rebalancing.composition import Composition, Priced

MEMBERS = "members"
"""The subject of notes about the list as a whole."""


def composition_notes(
    context: Context, composition: Composition, held: Basket | None, last_listed_on: dt.date | None
) -> list[Note]:
    day, listed = composition.basket.day, composition.selection.listed
    notes = [
        Note(day, "warning", name, f"{name} is left out of the new members, after the {describe(event)}")
        for name, event in sorted(composition.selection.left_out.items())
    ]
    if listed.date == last_listed_on:
        notes.append(Note(day, "fallback", MEMBERS, f"No new members list: that of {listed.date} is used again"))
    elif context.settings.weighting == "equal" and len(set(listed.weights.values())) > 1:
        text = f"The weights on the members list of {listed.date} are not used, because method.weighting is 'equal'"
        notes.append(Note(day, "warning", "", text))
    notes += _fallbacks(context, composition.provisional, held)
    if (fixed_on := composition.fixed.basket.day) != day:
        notes += [
            Note(day, "fallback", note.subject, f"On the selection day {fixed_on}: {note.text}")
            for note in _fallbacks(context, composition.fixed, None)
        ]
    context.problems.raise_first(day)
    return notes


def entrant_breaches(context: Context, composition: Composition, held: Basket | None) -> list[Breach]:
    """A wrong price of a joining member sets a wrong weight, and no daily guard has seen it."""
    day = composition.basket.day
    breaches = []
    for priced in {priced.basket.day: priced for priced in (composition.fixed, composition.provisional)}.values():
        basket = priced.basket
        when = "" if basket.day == day else f" on the selection day {basket.day}"
        for currency, found in priced.conversions.items():
            if held is None or currency not in held.currencies:
                dated = [
                    f"{breach.text} That rate was used{when}." if when else breach.text for breach in found.breaches
                ]
                breaches += [structs.replace(b, date=day, text=t) for b, t in zip(found.breaches, dated, strict=True)]
        if held is None or held.names == basket.names:
            continue
        own = basket.day.toordinal()
        joining = sorted(set(basket.names).difference(held.names))
        entrants = tuple(name for name in joining if basket.priced_on[basket.columns[name]] == own)
        before = quotes(context, entrants, basket.day, ignore_own=True)
        for name, q in zip(entrants, before.prices.tolist(), strict=True):
            price = basket.prices.item(basket.columns[name])
            if q > 0 and over_limit(context.definition.guards, price / q - 1):
                breaches.append(price_breach(name, day, price, q, when))
    context.problems.raise_first(day)
    return breaches


def count_warning(context: Context, basket: Basket) -> list[Note]:
    count, target = len(basket.names), context.settings.target_count
    if count >= target:
        return []
    text = f"The index has {count} of its {target} members (method.target_count). A new members list can fill the gap"
    return [Note(basket.day, "warning", MEMBERS, text)]


def _fallbacks(context: Context, priced: Priced, held: Basket | None) -> list[Note]:
    """Members that are `held` have had their notes for the day."""
    basket = priced.basket
    notes = [note for found in priced.conversions.values() for note in found.notes]
    for column in np.flatnonzero(basket.priced_on != basket.day.toordinal()).tolist():
        name, price, priced_on = basket.names[column], basket.prices.item(column), basket.priced_on.item(column)
        if held is None or name not in held.columns:
            notes.append(fallback(context, name, basket.day, price, priced_on, basket.status.get(name)))
    return notes
