"""The shares that a start or a rebalance buys (guideline sections 1.5, 2.2 and 4, "Index Shares")."""

import datetime as dt
import math
from dataclasses import dataclass, replace

import numpy as np

from indexledger.domain.errors import stopped
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.basket import Basket, Floats
from indexledger.domain.methods.equity.pricing.carried_prices import quotes
from indexledger.domain.methods.equity.pricing.guards import is_exempt
from indexledger.domain.methods.equity.pricing.inputs import Context, Priced
from indexledger.domain.methods.equity.pricing.stretch import Stretch, next_stretch
from indexledger.domain.methods.equity.rebalancing.target import Target
from indexledger.domain.selection.caps import Capped, capped


@dataclass(frozen=True)
class Composition:
    target: Target
    capped: Capped | None
    """If a cap applied to a list's weights. A review has its own."""
    weights: Floats
    total: float
    """What the target's sizes came to, in the index currency unless they are weights."""
    fixed: Priced
    """The provisional shares, on the day that the weights are fixed."""
    followed: list[Stretch]
    """The provisional shares that had an action, on their way to the adjustment day."""
    provisional: Priced
    """On the adjustment day, before scaling."""
    value: float
    scale: float
    basket: Basket

    def divisor(self, level: float, before: float | None) -> float | None:
        """Index shares are the list's own, or the shares that float after any cap. Mere weights keep the divisor."""
        return before if self.target.measure == "weight" else self.total / level / self.scale


def compose(
    context: Context, target: Target, day: dt.date, level: float, held: Basket | None, known: Priced | None = None
) -> Composition:
    """provisional shares = weight x level / (price x fx) when fixed; shares = provisional x level / their value.

    `known` has rates of `day` that need not be looked up again.
    """
    if not target.sizes:
        source = (
            f"selected on {target.review.day}"
            if target.review
            else f"on the members list of {target.listed and target.listed.date}"
        )
        raise stopped(day, [f"No instrument {source} can be held. Import a new list."])
    names, fixed_on, opens = tuple(sorted(target.sizes)), target.fixed_on, held is None
    if held and (readmitted := _readmitted(held, target)):
        held = held.without(readmitted)
    start = _closes(context, names, day, held) if fixed_on == day else quotes(context, names, fixed_on)
    fixed = context.priced(_without_unpriced(context, start, day), known)
    context.problems.raise_first(day)
    basket, caps = fixed.basket, None
    sizes = np.fromiter(map(target.sizes.__getitem__, basket.names), np.float64)
    if target.measure == "shares":
        sizes = formulas.worth(sizes, basket.prices, fixed.rates)
    if context.settings.cap.applies and not target.review and not (opens and target.measure == "shares"):
        caps = capped(context.settings.cap, context.cap_rows(basket.names, fixed_on), sizes, day)
        sizes = sizes * caps.factors
    total = math.fsum(sizes.tolist())
    weights = sizes / total
    basket = replace(basket, shares=formulas.shares_bought(weights, level, basket.prices, fixed.rates))
    fixed = replace(fixed, basket=basket)
    if fixed_on == day:
        return Composition(target, caps, weights, total, fixed, [], fixed, level, 1.0, basket)
    followed = _follow_actions(context.ignoring(target.readmitted), basket, day)
    provisional = context.priced(_arrived(context, target, basket, followed, day, held), known)
    context.problems.raise_first(day)
    basket = provisional.basket
    value = float(formulas.level(basket.shares, basket.prices, provisional.rates))
    scale = formulas.scale_to_level(level, value)
    scaled = replace(basket, shares=basket.shares * scale)
    return Composition(target, caps, weights, total, fixed, followed, provisional, value, scale, scaled)


def _readmitted(held: Basket, target: Target) -> set[str]:
    """Members that are frozen or insolvent, and are bought again at their market price."""
    exempt = {name: event for name, event in held.status.items() if is_exempt(event)}
    return {name for name, event in exempt.items() if name in target.sizes or event in target.readmitted}


def _closes(context: Context, names: tuple[str, ...], day: dt.date, *known: Basket | None) -> Basket:
    """The day's prices, from the first of the `known` baskets that holds the instrument, or else from the record."""
    baskets = [basket for basket in known if basket is not None]
    if baskets and baskets[0].names == names:
        return baskets[0]
    others = set(names).difference(*(basket.names for basket in baskets))
    baskets.append(quotes(context, tuple(sorted(others)), day))
    ends = np.cumsum([len(basket.names) for basket in baskets]).tolist()
    place: dict[str, int] = {}
    for basket, end in reversed(list(zip(baskets, ends, strict=True))):
        place.update(zip(basket.names, range(end - len(basket.names), end), strict=True))
    places = list(map(place.__getitem__, names))
    currencies = [currency for basket in baskets for currency in basket.currencies]
    wanted = set(names)
    return Basket(
        day,
        names,
        np.zeros(len(names)),
        np.concatenate([basket.prices for basket in baskets])[places],
        np.concatenate([basket.priced_on for basket in baskets])[places],
        tuple(map(currencies.__getitem__, places)),
        {
            name: event
            for basket, end in zip(baskets, ends, strict=True)
            for name, event in basket.status.items()
            if name in wanted and place[name] >= end - len(basket.names)
        },
    )


def _without_unpriced(context: Context, basket: Basket, day: dt.date) -> Basket:
    """A listed instrument needs a price, unless a listed parent spins it off after the weights are fixed."""
    if (basket.prices > 0).all():
        return basket
    unpriced = {name for name, line in basket.lines().items() if not line.price > 0}
    priced = basket.without(unpriced)
    for name in unpriced:
        spin_off = context.book.arrival(name, day, "spin_off")
        if not (spin_off and spin_off.ex_date > basket.day and spin_off.instrument in priced.columns):
            which = "" if basket.day == day else "the selection day "
            problem = f"No price of {name} on or before {which}{basket.day}. Import one, or correct the members list."
            context.problems.add(stopped(day, [problem]))
    return priced


def _follow_actions(context: Context, fixed: Basket, day: dt.date) -> list[Stretch]:
    """Every action with an ex-date after the selection day, up to `day`. The decrement would cancel out."""
    book = context.book
    touched: set[str | None] = set(book.names[book.span(fixed.day, day)])
    touched.update(action.other for action in book.rare if fixed.day < action.ex_date <= day)
    if touched.isdisjoint(fixed.names):
        return []
    basket = fixed.where([name in touched for name in fixed.names])
    days = context.calendar.between(fixed.day + ONE_DAY, day)
    stretches = []
    while days:
        stretches.append(next_stretch(context, basket, days, provisional=True))
        basket, days = stretches[-1].closing(), days[len(stretches[-1].days) :]
    return stretches


def _arrived(
    context: Context, target: Target, fixed: Basket, followed: list[Stretch], day: dt.date, held: Basket | None
) -> Basket:
    """The provisional shares at the prices of `day`."""
    if not followed:
        return replace(_closes(context, fixed.names, day, held), shares=fixed.shares)
    moved = followed[-1].closing()
    shares = dict(zip(fixed.names, fixed.shares.tolist(), strict=True))
    opening = followed[0].opening
    for name in (*opening.basket.names, *opening.renamed):
        shares.pop(name, None)
    for name, count in zip(moved.names, moved.shares.tolist(), strict=True):
        hits = context.book.hits(name, day) if name in context.book.eventful else ()
        if hit := next((event for event in hits if event not in target.readmitted), None):
            target.left_out[name] = hit
        else:
            shares[name] = count
    names = tuple(sorted(shares))
    return replace(_closes(context, names, day, held, moved), shares=np.array([shares[name] for name in names]))
