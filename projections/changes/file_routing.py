"""The part of a vendor's file that one index needs, when the file feeds several."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from indexledger.domain.engine.calculate import calendars_of, method_of
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import (
    Action,
    Cpi,
    Fact,
    Fx,
    Holiday,
    Instrument,
    Members,
    Price,
    Rate,
    Underlying,
    Weights,
)
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.market.fx import major_unit


def require_shareable(kind: str) -> None:
    if kind in (Members.kind, Underlying.kind, Weights.kind):
        raise InvalidInputError(f"A file of {kind} belongs to one index. Name that index.")


def reads(index: Index, kind: str) -> bool:
    return kind == Holiday.kind or kind in method_of(index.definition)[0].inputs


def known_names(index: Index, markets: Sequence[Market]) -> set[str]:
    """Every instrument, series, calendar and pair that the index's definition or facts name."""
    names: set[str] = set()
    for version in index.versions:
        method, settings = method_of(version.definition)
        names |= {*method.named(settings), *calendars_of(version.definition)}
    own = markets[0]
    names |= set(own.prices.instruments(dt.date.min, dt.date.max))
    names |= {name for members in own.all(Members).facts for name in members.weights}
    names |= {name for row in own.all(Instrument).facts for name in (row.instrument, row.cpi_name) if name}
    names |= {action.other for action in own.all(Action).facts if action.other}
    currencies = {row.currency for market in markets for row in market.all(Instrument).facts if row.currency}
    currencies |= {currency for weights in own.all(Weights).facts for currency in weights.weights}
    home = major_unit(index.definition.currency)[0]
    for currency in currencies:
        names |= {home + major_unit(currency)[0], major_unit(currency)[0] + home}
    return names | {pair for fx in own.all(Fx).facts for pair in (fx.pair, fx.pair[3:] + fx.pair[:3])}


def needed_part(reading: Reading, names: set[str]) -> Reading | None:
    columns = [part for column in reading.price_columns if (part := column.only(names)).prices]
    facts = [fact for fact in reading.facts if _is_needed(fact, names)]
    keys = [key for key in reading.keys if key[1] in names]
    return replace(reading, price_columns=columns, facts=facts, keys=keys) if columns or facts or keys else None


def _is_needed(fact: Fact, names: set[str]) -> bool:
    return not isinstance(fact, Price | Action | Instrument | Fx | Rate | Cpi | Holiday) or fact.key[1] in names
