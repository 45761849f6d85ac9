"""The shares that a start or a rebalance buys (guideline sections 1.5, 2.2 and 4, "Index Shares")."""

import datetime as dt
import math
from dataclasses import dataclass, replace

import numpy as np

from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Members
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import Conversion
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.basket import Basket, Floats
from indexledger.domain.methods.equity.pricing.carried_prices import quotes
from indexledger.domain.methods.equity.pricing.guards import is_exempt
from indexledger.domain.methods.equity.pricing.inputs import Context, last_rates
from indexledger.domain.methods.equity.pricing.price_grid import Stretch, next_stretch
from indexledger.domain.methods.equity.rebalancing.listed import Selection, select


@dataclass(frozen=True)
class Priced:
    """A basket with the FX rates of its day."""

    basket: Basket
    conversions: dict[str, Conversion]
    rates: Floats


@dataclass(frozen=True)
class Composition:
    selection: Selection
    weights: Floats
    fixed: Priced
    """The provisional shares, on the day that the weights are fixed."""
    followed: list[Stretch]
    """The provisional shares that had an action, on their way to the adjustment day."""
    provisional: Priced
    """On the adjustment day, before scaling."""
    value: float
    scale: float
    basket: Basket


def compose(
    context: Context, listed: Members, fixed_on: dt.date, day: dt.date, level: float, held: Basket | None
) -> Composition:
    """provisional shares = weight x level / (price x fx) on `fixed_on`; shares = provisional x level / their value."""
    selection = select(context, listed, fixed_on, day)
    names = tuple(sorted(selection.weights))
    if held and (readmitted := {n for n, event in held.status.items() if n in selection.weights and is_exempt(event)}):
        held = held.without(readmitted)
    start = _closes(context, names, day, held) if fixed_on == day else quotes(context, names, fixed_on)
    fixed = _priced(context, _without_unpriced(context, start, day))
    context.problems.raise_first(day)
    weights = np.fromiter(map(selection.weights.__getitem__, fixed.basket.names), np.float64)
    weights /= math.fsum(weights.tolist())
    fixed = replace(
        fixed,
        basket=replace(fixed.basket, shares=formulas.shares_bought(weights, level, fixed.basket.prices, fixed.rates)),
    )
    if fixed_on == day:
        return Composition(selection, weights, fixed, [], fixed, level, 1.0, fixed.basket)
    followed = _follow_actions(context, fixed.basket, day)
    provisional = _priced(context, _arrived(context, selection, fixed.basket, followed, day, held))
    context.problems.raise_first(day)
    basket = provisional.basket
    value = float(formulas.level(basket.shares, basket.prices, provisional.rates))
    scale = formulas.scale_to_level(level, value)
    scaled = replace(basket, shares=basket.shares * scale)
    return Composition(selection, weights, fixed, followed, provisional, value, scale, scaled)


def _priced(context: Context, basket: Basket) -> Priced:
    conversions = context.conversions(basket.currencies, [basket.day])
    return Priced(basket, conversions, last_rates(conversions, basket.currencies))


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
    actions = context.book.all.between(fixed.day + ONE_DAY, day)
    touched = {name for action in actions for name in (action.instrument, action.other)}
    if touched.isdisjoint(fixed.names):
        return []
    basket = fixed.without(fixed.columns.keys() - touched)
    days = context.calendar.between(fixed.day + ONE_DAY, day)
    stretches = []
    while days:
        stretches.append(next_stretch(context, basket, days, 0))
        basket, days = stretches[-1].closing(), days[len(stretches[-1].days) :]
    return stretches


def _arrived(
    context: Context, selection: Selection, fixed: Basket, followed: list[Stretch], day: dt.date, held: Basket | None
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
        if name in context.book.eventful and (hit := context.book.hit(name, day)):
            selection.left_out[name] = hit
        else:
            shares[name] = count
    names = tuple(sorted(shares))
    return replace(_closes(context, names, day, held, moved), shares=np.array([shares[name] for name in names]))
