"""What changes the shares at a close, in formulas: a start or a rebalance, and a removal."""

import math
from collections.abc import Iterator
from dataclasses import replace

from indexledger.domain.methods.equity.actions.events import Removal
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.rebalancing.composition import Composition
from indexledger.domain.methods.equity.workbook.holdings import Carrier, Line, Lines
from indexledger.domain.methods.equity.workbook.quotes import quote
from indexledger.domain.methods.equity.workbook.sizes import sizes_of
from indexledger.domain.methods.equity.workbook.sources import Sources
from indexledger.domain.workbook.currencies import times
from indexledger.domain.workbook.formulas import Formula
from indexledger.domain.workbook.sheets import Row, total


def after_rebalance(sources: Sources, composition: Composition, today: Row, held: Lines) -> Lines:
    target, fixed, day = composition.target, composition.fixed.basket, composition.basket.day
    for name in composition.basket.names:
        sources.book.selected(target.review.day if target.review else fixed.day, name, day)
    lines = _bought(sources, composition, today["level"], held if fixed.day == day else {})
    if fixed.day == day:
        return lines
    moved = _followed(sources, composition, lines)
    arrived = composition.provisional.basket
    provisional = {
        name: Line((moved[name] if name in moved else lines[name]).shares, price)
        for name, price in _prices(sources, arrived, held, moved)
    }
    return _scaled(sources, arrived, provisional, today, "rebalance")


def after_removal(sources: Sources, removal: Removal, today: Row, held: Lines) -> Lines:
    """An acquirer first gets its shares, and then all who stay are scaled back to the level."""
    staying = {name: held[name] for name in removal.basket.names}
    for exchange in removal.exchanges if staying else ():
        target = next(name for name, event in removal.leavers.items() if event == exchange.event)
        (new, old), (shares, price) = sources.ratio(exchange.event), staying[exchange.acquirer]
        staying[exchange.acquirer] = Line(shares + held[target].shares * new / old, price)
    return _scaled(sources, removal.basket, staying, today, f"removal of {', '.join(removal.leavers)}")


def _bought(sources: Sources, composition: Composition, level: Formula, held: Lines) -> Lines:
    """shares = weight x level / (price x fx), on the day that the weights are fixed"""
    fixed, day = composition.fixed.basket, composition.basket.day
    sizes, rows = sizes_of(sources, composition), []
    for (name, price), currency in zip(_prices(sources, fixed, held), fixed.currencies, strict=True):
        fx = sources.fx(currency, fixed.day)
        rows.append(
            row := sources.sheets.rebalances.add(date=day, fixed_on=fixed.day, instrument=name, price=price, fx=fx)
        )
        is_count = composition.target.measure == "shares"
        row.put("size", times(sizes[name] * row["price"], row.cells.get("fx")) if is_count else sizes[name])
    all_sizes = [row["size"] for row in rows]
    everything = total(all_sizes)
    weights = [size / everything for size in all_sizes]
    if composition.capped is not None:
        weights = sources.capped(fixed.names, all_sizes, fixed.day)
    for row, weight in zip(rows, weights, strict=True):
        row.put("shares", row.put("weight", weight) * level / times(row["price"], row.cells.get("fx")))
    return {name: Line(row["shares"], row["price"]) for name, row in zip(fixed.names, rows, strict=True)}


def _followed(sources: Sources, composition: Composition, fixed: Lines) -> Lines:
    """The provisional shares that had an action, on the adjustment day."""
    if not composition.followed:
        return {}
    sources = replace(sources, context=sources.context.ignoring(composition.target.readmitted))
    opening = composition.followed[0].opening
    lines = {name: line for name, line in fixed.items() if name in opening.basket.columns or name in opening.renamed}
    for stretch in composition.followed:
        lines = Carrier(sources, stretch, lines, sources.sheets.provisional).provisional()
    return lines


def _prices(sources: Sources, basket: Basket, *known: Lines) -> Iterator[tuple[str, Formula]]:
    """From the line that has the price which the calculation took, or else from the record."""
    for name, line in basket.lines().items():
        carried = (lines[name].price for lines in known if name in lines)
        taken = next((price for price in carried if math.isclose(price.value, line.price, rel_tol=1e-13)), None)
        yield name, quote(sources, name, line.currency, basket.day) if taken is None else taken


def _scaled(sources: Sources, basket: Basket, lines: Lines, today: Row, why: str) -> Lines:
    """Shares are multiplied by level / their value, so that the level does not move."""
    day = basket.day
    rows = {
        name: sources.sheets.scaling.add(
            date=day, event=why, instrument=name, shares_before=line.shares, price=line.price
        )
        for name, line in lines.items()
    }
    if not rows:
        return {}
    currencies = zip(rows.values(), basket.currencies, strict=True)
    values = [sources.put_value(row, row["shares_before"], currency, day) for row, currency in currencies]
    scale = today.put("scale", today["level"] / today.put("new_value", total(values)))
    return {name: Line(row.put("shares", row["shares_before"] * scale), row["price"]) for name, row in rows.items()}
