"""Events that change who is a member, or how one is priced (guideline sections 2.3 and 4)."""

import datetime as dt
from dataclasses import dataclass, field, replace

from indexledger.domain.facts.kinds import Action, Instrument
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.terms import spin_off_price
from indexledger.domain.methods.equity.actions.types import EXITS, REMOVAL, other_of, ratio
from indexledger.domain.methods.equity.basket import Basket, Floats, Line
from indexledger.domain.methods.equity.pricing.inputs import Context


@dataclass(frozen=True)
class Opening:
    """The last close's basket under the day's identifiers, with a line of no shares for each new spin-off."""

    basket: Basket
    renamed: dict[str, str] = field(default_factory=dict)
    exits: dict[str, Action] = field(default_factory=dict)
    """Members that take the day's price, and no later one."""
    events: list[Action] = field(default_factory=list)
    restated: dict[str, Line] = field(default_factory=dict)
    """Members whose currency changes, as they were before."""
    former: dict[str, Action] = field(default_factory=dict)
    """The rename behind each new identifier. Prices from before its ex-date stand under the old one."""
    removals: dict[str, Action] = field(default_factory=dict)
    """Members that the committee takes out at the day's close."""

    @property
    def status(self) -> dict[str, Action]:
        return self.basket.status | self.exits | self.removals


@dataclass(frozen=True)
class Exchange:
    """Shares of one member that are given for another."""

    event: Action
    acquirer: str
    shares: float
    received: float


@dataclass(frozen=True)
class Removal:
    basket: Basket
    rates: Floats
    leavers: dict[str, Action]
    exchanges: list[Exchange]
    remaining_value: float
    scale: float


def next_event(context: Context, basket: Basket, last: dt.date) -> dt.date | None:
    """The first date up to `last` on which a member has an event or takes another currency."""
    first = basket.day + ONE_DAY
    events = context.book.events_in(basket.day, last)
    dates = [event.ex_date for event in events if event.instrument in basket.columns]
    for row in context.market.all(Instrument).between(first, last):
        column = basket.columns.get(row.instrument)
        if column is not None and context.currency(row.instrument, row.day) != basket.currencies[column]:
            dates.append(row.day)
    return min(dates, default=None)


def open_day(context: Context, basket: Basket, day: dt.date) -> Opening:
    events = context.book.events_in(basket.day, day)
    renamed = _renames(events, basket, day)
    lines: dict[str, Line] = {}
    # If a member takes another member's identifier, its shares join that line.
    for name, line in sorted(basket.lines().items(), key=lambda item: item[0] in renamed):
        name = renamed.get(name, name)
        lines[name] = lines[name]._replace(shares=lines[name].shares + line.shares) if name in lines else line
    status = {renamed.get(name, name): event for name, event in basket.status.items()}
    frozen = {renamed.get(name, name) for name in basket.frozen()}
    held, exits, removals, applied = set(lines), dict[str, Action](), dict[str, Action](), []
    for event in sorted(events, key=lambda event: event.type == "insolvency"):
        name = renamed.get(event.instrument, event.instrument)
        if name not in held or (name in frozen and event.type not in ("rename", REMOVAL)):
            continue
        applied.append(event)
        if event.type in EXITS:
            exits.setdefault(name, event)
        elif event.type == REMOVAL:
            removals[name] = event
        elif event.type == "insolvency" and name not in exits:
            status[name] = event
        elif event.type == "spin_off" and (child := renamed.get(other := other_of(event, day), other)) not in lines:
            eve = event.ex_date - ONE_DAY
            lines[child] = Line(0.0, spin_off_price(context, event, day), eve.toordinal(), lines[name].currency)
            status[child] = context.children[child] = event
    restated = {}
    for name, line in lines.items():
        if (currency := context.currency(name, day)) != line.currency:
            restated[name] = line
            price = context.restated(line.price, line.currency, currency, day)
            lines[name] = line._replace(price=price, currency=currency)
    stayed = basket.columns.keys() - renamed.keys()
    moved = [event for event in applied if event.type == "rename" and event.instrument in basket.columns]
    former = {renamed[event.instrument]: event for event in moved if renamed[event.instrument] not in stayed}
    return Opening(Basket.of(basket.day, lines, status), renamed, exits, applied, restated, former, removals)


def leaving(context: Context, basket: Basket) -> dict[str, Action]:
    """Those that leave at this close even if it has no rebalance."""
    types = (REMOVAL, *EXITS) if context.settings.extraordinary == "remove" else (REMOVAL,)
    return {name: event for name, event in sorted(basket.status.items()) if event.type in types}


def remove(basket: Basket, leavers: dict[str, Action], rates: Floats, level: float, opening: Opening) -> Removal:
    """An acquirer gets its shares first, and then all who stay are scaled back to `level`. Nobody may be left."""
    shares, exchanges = basket.shares.copy(), []
    for name, event in sorted(opening.exits.items()):
        acquirer = opening.renamed.get(event.other or "", event.other or "")
        if name in leavers and acquirer in basket.columns and acquirer not in leavers and event.new and event.old:
            given = shares.item(basket.columns[name])
            exchange = Exchange(event, acquirer, given, formulas.in_ratio(given, *ratio(event, basket.day)))
            shares[basket.columns[acquirer]] += exchange.received
            exchanges.append(exchange)
    rest = replace(basket, shares=shares).without(leavers)
    rates = rates[[basket.columns[name] for name in rest.names]]
    if (value := float(formulas.level(rest.shares, rest.prices, rates))) <= 0:
        return Removal(rest.without(rest.columns), rates[:0], leavers, exchanges, 0.0, 1.0)
    scale = formulas.scale_to_level(level, value)
    return Removal(replace(rest, shares=rest.shares * scale), rates, leavers, exchanges, value, scale)


def _renames(events: list[Action], basket: Basket, day: dt.date) -> dict[str, str]:
    """Each member's identifier at the end of the day. Two members may swap theirs."""
    renames = {event.instrument: event for event in events if event.type == "rename"}
    renamed: dict[str, str] = {}
    for name in sorted(renames.keys() & basket.columns.keys()):
        chain = [name, other_of(renames[name], day)]
        while chain[-1] in renames and chain[-1] not in basket.columns and chain[-1] not in chain[:-1]:
            chain.append(other_of(renames[chain[-1]], day))
        renamed |= dict.fromkeys(chain[:-1], chain[-1])
    return renamed
