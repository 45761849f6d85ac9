"""What a rebalance's weights are in proportion to, as formulas: a list's weights or shares, or market values."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence

from indexledger.domain.facts.kinds import Action, Members
from indexledger.domain.methods.equity.actions.share_counts import count_on
from indexledger.domain.methods.equity.rebalancing.composition import Composition
from indexledger.domain.methods.equity.rebalancing.identity import renames_since
from indexledger.domain.methods.equity.rebalancing.review import Review
from indexledger.domain.methods.equity.workbook.quotes import quote
from indexledger.domain.methods.equity.workbook.sources import Sources
from indexledger.domain.workbook.formulas import Formula, added, constant, when


def sizes_of(sources: Sources, composition: Composition) -> dict[str, Formula]:
    """Under each instrument's identifier on the day that the weights are fixed."""
    context, target, day = sources.context, composition.target, composition.basket.day
    listed, review = target.listed, target.review
    if review is not None:
        given = _reviewed(sources, review)
    elif listed and target.measure == "shares":
        given = _listed(sources, listed, "shares")
    elif listed and context.settings.weighting == "supplied" and any(listed.weights.values()):
        given = _listed(sources, listed, "weight")
    else:
        if listed:
            sources.book.rows_of(listed)
        return dict.fromkeys(target.sizes, constant(1))
    parts: dict[str, list[Formula]] = defaultdict(list)
    for name in sorted(given.keys() - target.left_out.keys()):
        renames: list[Action] = []
        if review is not None:
            renames = context.book.renames_from(name, review.day, day)
        elif listed is not None:
            renames = renames_since(context, name, listed.date, day)
        current = renames[-1].other or name if renames else name
        recent = [rename for rename in context.book.lineage(current, day) if rename.ex_date > target.fixed_on]
        parts[recent[-1].instrument if recent else current].append(given[name])
    sizes = {name: added(own) for name, own in parts.items()}
    if listed and target.measure == "shares":
        return {name: _counted(sources, name, count, listed.date, target.fixed_on) for name, count in sizes.items()}
    return sizes


def _listed(sources: Sources, listed: Members, column: str) -> dict[str, Formula]:
    return {name: sources.book.input(listed, name)[column] for name in listed.weights}


def _reviewed(sources: Sources, review: Review) -> dict[str, Formula]:
    settings, found = sources.context.settings, review.candidates
    names = [found.priced.basket.names[column] for column in review.chosen]
    sizes: Sequence[Formula] = [constant(1)] * len(names)
    if settings.weighting == "market_cap":
        sizes = [_market_value(sources, review, column) for column in review.chosen]
    elif settings.weighting == "supplied" and found.listed and any(found.listed.weights.values()):
        sizes = [sources.book.input(found.listed, found.listed_as.get(name, name))["weight"] for name in names]
    return dict(zip(names, sources.capped(names, sizes, review.day) if settings.cap.applies else sizes, strict=True))


def _market_value(sources: Sources, review: Review, column: int) -> Formula:
    """shares outstanding x free float x price x fx, on the selection day"""
    basket, fact, day = review.candidates.priced.basket, review.candidates.rows[column], review.day
    name, currency, given = basket.names[column], basket.currencies[column], sources.book.input(fact)
    row = sources.sheets.market_values.add(date=day, instrument=name, price=quote(sources, name, currency, day))
    outstanding = row.put("outstanding", _counted(sources, name, given["shares"], fact.date, day))
    floating = row.put("free_float", when(given["free_float"] > 0, given["free_float"], 1))
    return sources.put_value(row, outstanding * floating, currency, day)


def _counted(sources: Sources, name: str, count: Formula, since: dt.date, day: dt.date) -> Formula:
    """A number of shares, after the splits since its date and the rights that were taken up."""
    for action in count_on(sources.context, name, count.value, since, day)[1]:
        new, old = sources.ratio(action)
        count = count * (old + new) / old if action.type == "rights" else count * new / old
    return count
