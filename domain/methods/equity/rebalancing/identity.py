"""What has become of an instrument that a list or a `shares` row names: its identifier, and whether it may be held."""

import datetime as dt

from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity.actions.types import REMOVAL
from indexledger.domain.methods.equity.pricing.inputs import Context


def renames_since(context: Context, name: str, named_on: dt.date, day: dt.date) -> list[Action]:
    """A list may still use an identifier that was given up before its date, unless that has been priced since."""
    since = dt.date.min
    while (earlier := context.book.rename_of(name, since, named_on)) is not None:
        latest = context.market.prices.latest(day, [name])
        if name not in latest or latest[name][0] <= earlier.ex_date:
            break
        since = earlier.ex_date
    return context.book.renames_from(name, earlier.ex_date - ONE_DAY if earlier else named_on, day)


def identifier(context: Context, name: str, named_on: dt.date, day: dt.date) -> str:
    renames = renames_since(context, name, named_on, day)
    return renames[-1].other or name if renames else name


def last_traded(context: Context, name: str, day: dt.date) -> dt.date | None:
    """The date of its latest price by `day`, under the identifier that it had then."""
    for rename in [*context.book.lineage(name, day), None]:
        latest = context.market.prices.latest(day, [name]).get(name)
        if latest and (rename is None or latest[0] >= rename.ex_date):
            return latest[0]
        if rename:
            name = rename.instrument
    return None


def readmitted_events(context: Context, name: str, named_on: dt.date, day: dt.date) -> set[Action]:
    """Those before `named_on` that the share has outlived: a bid for 10% ends no listing (sections 2.1 and 4)."""
    readmits = context.settings.lists_readmit
    events = [
        event
        for event in context.book.hits(name, day)
        if event.ex_date < named_on and (readmits or event.type == REMOVAL)
    ]
    traded_on = last_traded(context, name, day) if events else None
    return {event for event in events if traded_on and event.ex_date < traded_on}
