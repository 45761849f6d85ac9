"""What an operator must hear about a start or a rebalance."""

import datetime as dt
from collections.abc import Iterator

import numpy as np
from msgspec import structs

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.facts.kinds import Members
from indexledger.domain.market.fx import over_limit
from indexledger.domain.methods.equity.actions.checks import Findings
from indexledger.domain.methods.equity.actions.contradictions import contradictions
from indexledger.domain.methods.equity.actions.types import describe
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.pricing.carried_prices import quotes
from indexledger.domain.methods.equity.pricing.guards import fallback, price_breach
from indexledger.domain.methods.equity.pricing.inputs import Context, Priced
from indexledger.domain.methods.equity.rebalancing.candidates import NO_PRICE, NO_SHARES
from indexledger.domain.methods.equity.rebalancing.composition import Composition
from indexledger.domain.methods.equity.rebalancing.identity import identifier
from indexledger.domain.methods.equity.rebalancing.review import Review
from indexledger.domain.methods.equity.rebalancing.target import Target
from indexledger.domain.methods.equity.state import Unconfirmed

MEMBERS = "members"
"""The subject of notes about the list as a whole."""
_NAMED = 10


def composition_notes(
    context: Context,
    composition: Composition,
    held: Basket | None,
    selected_on: dt.date,
    last_listed_on: dt.date | None,
) -> list[Note]:
    day, target = composition.basket.day, composition.target
    notes = [
        Note(day, "warning", name, f"{name} is left out of the new members, after the {describe(event)}")
        for name, event in sorted(target.left_out.items())
    ]
    if target.review:
        notes += _review_notes(context, target.review, held, day)
    if listed := target.listed:
        if listed.date != last_listed_on:
            notes += _unused_columns(context, target, listed, day)
        elif not target.review:
            notes.append(Note(day, "fallback", MEMBERS, f"No new members list: that of {listed.date} is used again"))
    notes += _late_list(context, target, selected_on, day)
    notes += _fallbacks(context, composition.provisional, held)
    if (fixed_on := composition.fixed.basket.day) != day:
        notes += [
            Note(day, "fallback", note.subject, f"On the selection day {fixed_on}: {note.text}")
            for note in _fallbacks(context, composition.fixed, None)
        ]
    context.problems.raise_first(day)
    return notes


def entrant_findings(
    context: Context, composition: Composition, held: Basket | None
) -> tuple[Findings, dict[str, Unconfirmed]]:
    """No daily guard has seen a joining member's prices and actions. Some of those may still wait for a price."""
    found, day = Findings(breaches=_entrant_breaches(context, composition, held)), composition.basket.day
    waiting: dict[str, Unconfirmed] = {}
    if review := composition.target.review:
        for name, actions in review.candidates.counted.items():
            if name in composition.target.sizes and not (held and name in held.columns):
                found.add_moved(context, actions, day)
    if held is None or held.names == composition.basket.names:
        return found, waiting
    joining = set(composition.basket.names).difference(held.names)
    for stretch in composition.followed:
        breaches, waiting = contradictions(stretch, waiting)
        found.add_contradictions(
            context, [structs.replace(one, date=day) for one in breaches if one.subject in joining]
        )
    found.add_misplaced(context, joining, (composition.target.fixed_on, day), on=day)
    return found, {name: actions for name, actions in waiting.items() if name in joining}


def _entrant_breaches(context: Context, composition: Composition, held: Basket | None) -> list[Breach]:
    """A wrong price of a joining member sets a wrong weight, and a wrong rate a wrong rank too."""
    day, review = composition.basket.day, composition.target.review
    breaches = []
    for priced in {priced.basket.day: priced for priced in (composition.fixed, composition.provisional)}.values():
        basket = priced.basket
        when = "" if basket.day == day else f" on the selection day {basket.day}"
        ranked = review.candidates.priced.conversions if review and review.day == basket.day else {}
        for currency, found in (priced.conversions | ranked).items():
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


def _review_notes(context: Context, review: Review, held: Basket | None, day: dt.date) -> Iterator[Note]:
    """Where every instrument is a candidate, only a member's missing input is news."""
    found, count = review.candidates, context.settings.selection.count
    lacking = found.left_out
    if not found.listed:
        arrivals, ranked = context.book.arrivals, found.priced.basket.columns
        unranked = [name for name in (held.names if held else ()) if name not in ranked]
        known = [
            name for name in unranked if not any(review.day < one.ex_date <= day for one in arrivals.get(name, ()))
        ]
        lacking = {name: found.left_out.get(name, NO_SHARES) for name in known}
    for reason in (NO_SHARES, NO_PRICE):
        if names := [name for name, why in lacking.items() if why == reason]:
            text = f"Left out of the selection of {review.day}, because {reason}: {_some(names)}"
            yield Note(day, "warning", MEMBERS, text)
    if count and len(review.chosen) < count:
        text = (
            f"The selection of {review.day} fills {len(review.chosen)} of its {count} places (method.selection.count)"
        )
        yield Note(day, "warning", MEMBERS, text)


def _unused_columns(context: Context, target: Target, listed: Members, day: dt.date) -> Iterator[Note]:
    weighting = context.settings.weighting
    if listed.shares and target.measure != "shares":
        why = "rules select the members" if target.review else f"method.weighting is '{weighting}'"
        yield Note(day, "warning", "", f"The shares on the members list of {listed.date} are not used, because {why}")
    elif weighting != "supplied" and len(set(listed.weights.values())) > 1:
        text = (
            f"The weights on the members list of {listed.date} are not used, because method.weighting is '{weighting}'"
        )
        yield Note(day, "warning", "", text)


def _late_list(context: Context, target: Target, selected_on: dt.date, day: dt.date) -> Iterator[Note]:
    """Section 2.2 has the changes published on the selection day."""
    lists = context.market.all(Members)
    announced, latest = lists.latest(selected_on), lists.latest(day)
    if latest is None or latest.date <= selected_on:
        return
    late = f"The members list of {latest.date} is dated after the selection day, {selected_on},"
    if target.review:
        yield Note(day, "warning", MEMBERS, f"{late} and gives the candidates from the next selection on")
    elif announced:
        before, after = (_current(context, listed, day) for listed in (announced, latest))
        changes = [
            f"{verb} {_some(list(names))}"
            for verb, names in (("adds", after - before), ("drops", before - after))
            if names
        ]
        if changes:
            yield Note(day, "warning", MEMBERS, f"{late} and changes the members: it {' and '.join(changes)}")


def _current(context: Context, listed: Members, day: dt.date) -> set[str]:
    renames = context.book.renames
    return {identifier(context, name, listed.date, day) if name in renames else name for name in listed.weights}


def _some(names: list[str]) -> str:
    rest = len(names) - _NAMED
    return ", ".join(sorted(names)[:_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")


def _fallbacks(context: Context, priced: Priced, held: Basket | None) -> list[Note]:
    """Members that are `held` have had their notes for the day."""
    basket = priced.basket
    notes = [note for found in priced.conversions.values() for note in found.notes]
    for column in np.flatnonzero(basket.priced_on != basket.day.toordinal()).tolist():
        name, price, priced_on = basket.names[column], basket.prices.item(column), basket.priced_on.item(column)
        if held is None or name not in held.columns:
            notes.append(fallback(context, name, basket.day, price, priced_on, basket.status.get(name)))
    return notes
