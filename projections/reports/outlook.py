"""What lies ahead of an index: its next rebalance, actions, amendments, and a newer version of its method."""

import datetime as dt

from indexledger.domain.engine.calculate import schedule
from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Action
from indexledger.domain.index.aggregate import Index
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.registry import versions_of
from indexledger.projections.reports.wording import counted

_ACTIONS_AHEAD = dt.timedelta(days=14)
_MOST_ACTIONS = 10
# Near horizons first: they are cheaper, and a calendar may end before a far one.
_HORIZONS_IN_DAYS = (35, 100, 190, 370)


def next_rebalance(index: Index, market: Market, first: dt.date) -> Rebalance | None:
    for days in _HORIZONS_IN_DAYS:
        last = min(first + dt.timedelta(days=days), index.terminated_on or dt.date.max)
        try:
            if found := schedule(index.versions, market, first, last):
                return found[0]
        except StoppedError:
            return None
    return None


def coming_actions(market: Market, first: dt.date) -> list[str]:
    actions = market.all(Action).between(first, first + _ACTIONS_AHEAD)
    lines = [f"{one.ex_date}: {one.type.replace('_', ' ')} of {one.instrument}." for one in actions[:_MOST_ACTIONS]]
    if more := actions[_MOST_ACTIONS:]:
        lines.append(f"And {counted(len(more), 'more action')} by {more[-1].ex_date}.")
    return lines


def coming_amendments(index: Index) -> list[str]:
    to_come = [version for version in index.versions[1:] if not index.has_published(version.effective)]
    return [f"{version.effective}: version {version.number} of the definition takes effect." for version in to_come]


def newer_method(index: Index) -> list[str]:
    """What the newest version would calculate differently, and how to move to it."""
    method = index.versions[-1].definition.method
    versions = versions_of(method["kind"])
    if method["version"] >= len(versions) or index.has_published(index.terminated_on or dt.date.max):
        return []
    return [
        f"It uses version {method['version']} of the method '{method['kind']}'. Version {len(versions)} differs:",
        *(line for newer in versions[method["version"] :] for line in newer.news),
        f"To move to it, run `indexledger amend {index.id} --set method.version={len(versions)} --effective DATE "
        "--reason TEXT`, and have a second person approve.",
    ]
