"""How a start or a rebalance came by its members and weights, in words."""

from collections.abc import Iterator

from indexledger.domain.engine.number_format import figure
from indexledger.domain.facts.kinds import Cell, Shares
from indexledger.domain.methods.equity.actions.types import describe
from indexledger.domain.methods.equity.explain.inputs_used import Sources
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.rebalancing.composition import Composition
from indexledger.domain.methods.equity.rebalancing.review import Review
from indexledger.domain.methods.equity.rebalancing.target import Target
from indexledger.domain.tables import Table

_WEIGHTS = {"market_cap": "in proportion to market_cap", "equal": "equal", "supplied": "the list's, or else equal"}


def source_line(target: Target) -> str:
    if target.review:
        return f"At the close, the members are set from the selection of {target.review.day}."
    return f"At the close, the members are set from the list of {target.listed and target.listed.date}."


def weight_lines(context: Context, composition: Composition) -> Iterator[str]:
    target = composition.target
    yield from (f"  {name} is left out, after the {describe(hit)}." for name, hit in target.left_out.items())
    for event in sorted(target.readmitted, key=lambda event: event.key):
        yield f"  The {describe(event)} no longer keeps it out: it has traded, and been named, since."
    if target.review:
        yield "  market_cap = shares_outstanding x free_float x price x fx on the selection day, and ranks by it."
        yield f"  The weights are {_WEIGHTS[context.settings.weighting]}."
    elif target.measure == "shares":
        yield f"  weight = listed shares x price x fx / their value, which is {figure(composition.total)}"
        yield from (f"  The listed shares follow the {describe(action)}." for action in target.counted)
    if (caps := target.review.capped if target.review else composition.capped) and caps.at_cap.any():
        groups = sorted({group for group, at_cap in zip(caps.groups, caps.at_cap.tolist(), strict=True) if at_cap})
        yield f"  Set to the cap, with the others scaled up in proportion: {', '.join(groups)}."


def review_tables(review: Review) -> list[Table]:
    found = review.candidates
    basket = found.priced.basket
    columns = (found.counts, found.free_floats, basket.prices, found.priced.rates, found.values)
    rows: list[tuple[Cell, ...]] = [
        (basket.names[at], *(column.item(at) for column in columns)) for at in review.chosen
    ]
    header = ("instrument", "shares_outstanding", "free_float", "price", "fx", "market_cap")
    return [review.table(), Table(header, rows, "Market values of those selected")]


def add_target_sources(context: Context, sources: Sources, target: Target) -> None:
    """A review rests on every candidate that it ranked, since any of them might have taken a place."""
    sources.add(target.listed, "gives the candidates" if target.review else "gives the new members")
    sources.add_actions(target.left_out.values(), "keeps a listed instrument out")
    sources.add_actions(target.renames, "gives a listed instrument its identifier")
    sources.add_actions(target.counted, "brings a number of shares up to date")
    if review := target.review:
        found = review.candidates
        sources.add_basket(found.priced.basket, found.priced.conversions, "on the selection day")
        for name, row in zip(found.priced.basket.names, found.rows, strict=True):
            sources.add(row, f"market value of {name}")
            sources.add_actions(found.counted.get(name, ()), "brings a number of shares up to date")
        _add_reasons(context, sources, review)


def _add_reasons(context: Context, sources: Sources, review: Review) -> None:
    settings, found, day = context.settings, review.candidates, review.day
    for name in sorted(found.left_out):
        sources.add(context.market.series(Shares, name).latest(day), f"makes {name} a candidate")
        sources.add_actions(context.book.hits(name, day), "keeps a candidate out")
    if settings.selection.has_screens or settings.cap.applies:
        for name in (*found.priced.basket.names, *sorted(found.left_out)):
            sources.add(context.reference(name, day), f"screens and caps of {name}")
