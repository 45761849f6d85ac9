"""What one index offers to those built on it: its published levels, and the currency weights behind them."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.facts.kinds import Fact, Instrument, Price, Underlying, Weights
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.domain.index.events import Body, ChangeApproved, Event, proposal_behind
from indexledger.domain.market.calendars import ONE_DAY, month_end
from indexledger.domain.market.fx import major_unit
from indexledger.projections.history.publications import Publication, Publications
from indexledger.projections.history.replay import Replay

LEAD_IN = dt.timedelta(days=100)
"""How long before its first day a source's levels are copied: enough to reach a quarter's last rebalance."""


class Copy(NamedTuple):
    fact: Fact
    publication: Publication


class SourceIndex:
    """`whole_stream` is called only if weights are to be checked or renewed."""

    def __init__(
        self, id: str, currency: str, publications: Publications, whole_stream: Callable[[], Sequence[Event[Body]]]
    ) -> None:
        self.id, self.currency = id, currency
        self.publications = publications
        self._whole_stream = whole_stream
        self._cursors: dict[int | None, Replay] = {}
        self._asked: tuple[int, dt.date, LastDay | None] = (0, dt.date.min, None)

    @cached_property
    def events(self) -> Sequence[Event[Body]]:
        return self._whole_stream()

    @property
    def head(self) -> int:
        return len(self.events)

    def revised_by(self, day: dt.date) -> list[int]:
        """The versions of the events that published or restated a day."""
        return [revision.event.version for revision in self.publications.revisions.get(day, ())]

    def levels(self, first: dt.date, last: dt.date, *, as_prices: bool) -> Iterator[Copy]:
        for day, _, level, _, publication in self.publications.current():
            if first <= day <= last and level is not None:
                yield Copy(Price(day, self.id, level) if as_prices else Underlying(day, level), publication)

    def weights_now(self, day: dt.date, coming: bool) -> tuple[Weights, int]:
        """From the facts in force, so that a list or a rate that came after `day` counts, and their last event."""
        if not (revised := self.revised_by(day)):
            raise self._no_level(day)
        version = self.head
        if self._last_day(version, day, version) is None:
            # A correction that went forward has taken the day away, and its published level stands.
            version = revised[-1]
        return self.weights_at(version, day, coming, cursor=version), version

    def weights_at(self, version: int, day: dt.date, coming: bool, *, cursor: int | None = None) -> Weights:
        """`coming` asks for the selection that takes effect by the month's end.

        Questions that share a `cursor` are cheap if they go forward, in both the version and the day.
        """
        try:
            last_day = self._last_day(version, day, cursor)
            if last_day is not None:
                return currency_weights(last_day, day, coming)
        except StoppedError as error:
            problems = [f"For the currency weights of {day}, {self.id} lacks an input: {p}" for p in error.problems]
            raise stopped(day, problems) from None
        raise self._no_level(day)

    def gave(self, version: int, weights: Weights, coming: bool, *, cursor: int | None = None) -> bool:
        try:
            return self.weights_at(version, weights.date, coming, cursor=cursor) == weights
        except StoppedError:
            return False

    def was_corrected_after(self, version: int) -> bool:
        return bool(self.corrections_after(version))

    def weights_corrected(self, held: Weights, copied_at: int, coming: bool) -> tuple[Weights, int] | None:
        """What a correction since event `copied_at` has made of a copy, with its last event. None if the copy stands.

        A correction that went forward leaves weights alone, as it does levels.
        """
        day, head, since = held.date, self.head, self.corrections_after(copied_at)
        if not since or self.gave(head, held, coming, cursor=head):
            return None
        revised = self.revised_by(day)
        for before, after in reversed(since):
            if self._last_day(after, day, after) is None:
                # An earlier correction went forward and took the day away, so these facts give no weights for it.
                continue
            new = self.weights_at(after, day, coming, cursor=after)
            if any(before < version <= after for version in revised) or not self.gave(
                before, new, coming, cursor=before
            ):
                return None if new == held else (new, after)
        return None

    def corrections_after(self, version: int) -> list[tuple[int, int]]:
        return [span for span in self._corrections if span[1] > version]

    def replayed(self, version: int, day: dt.date, cursor: int | None) -> LastDay | None:
        """A day's details from the facts up to a version. None if it has no level."""
        if cursor not in self._cursors:
            self._cursors[cursor] = Replay(self.events)
        return self._cursors[cursor].at(version).day(day)[1]

    @cached_property
    def _corrections(self) -> list[tuple[int, int]]:
        return restating_corrections(self.events)

    def _last_day(self, version: int, day: dt.date, cursor: int | None) -> LastDay | None:
        if self._asked[:2] != (version, day):
            self._asked = (version, day, self.replayed(version, day, cursor))
        return self._asked[2]

    def _no_level(self, day: dt.date) -> StoppedError:
        return stopped(day, [f"{self.id} has no level on {day}, so it has no currency weights for that day."])


def restating_corrections(events: Iterable[Event[Body]]) -> list[tuple[int, int]]:
    """The versions before and after each approval, unless it let levels stand that it would have moved."""
    spans = []
    for _, group in groupby(events, key=lambda event: event.position):
        command = list(group)
        approvals = [event.data for event in command if isinstance(event.data, ChangeApproved)]
        # A trial of a proposal changes the facts with no approval, as if it were restated.
        is_trial = not approvals and any(proposal_behind(event.data) for event in command)
        if is_trial or any(one.outcome == "restate" or one.first_affected is None for one in approvals):
            spans.append((command[0].version - 1, command[-1].version))
    return spans


def periods(versions: Sequence[DefinitionVersion]) -> Iterator[tuple[DefinitionVersion, dt.date]]:
    """Each version, with the last day that it governs."""
    return zip(versions, [*(later.effective - ONE_DAY for later in versions[1:]), dt.date.max], strict=True)


def copies_due(
    versions: Sequence[DefinitionVersion], sources: Mapping[str, SourceIndex], after: dt.date | None, last: dt.date
) -> list[Copy]:
    """What an index copies as it publishes the days after `after`, or from its start, up to `last`.

    `method.underlying` gives the `underlying` input, and each of `method.underlyings` the prices of an instrument.
    An underlying that replaces another also gives its earlier levels as prices, on which the method rebases.
    """
    copies: list[Copy] = []
    earlier: tuple[str, ...] = ()
    for version, end in periods(versions):
        definition, begins = version.definition, after is None or version.effective > after
        first, end = version.effective if after is None or begins else after + ONE_DAY, min(end, last)
        for source in (sources[id] for id in definition.underlyings if first <= end):
            is_component, joins = definition.underlying is None, begins and source.id not in earlier
            if joins and (is_component or earlier):
                copies += source.levels(first - LEAD_IN, first - ONE_DAY, as_prices=True)
            copies += source.levels(first, end, as_prices=is_component)
            if joins and is_component and source.publications.events:
                row = Instrument(None, source.id, currency=source.currency)
                copies.append(Copy(row, source.publications.events[-1]))
        earlier = definition.underlyings
    return list({(copy.fact.kind, copy.fact.key): copy for copy in copies}.values())


def currency_weights(last_day: LastDay, day: dt.date, coming: bool) -> Weights:
    rebalance = last_day.coming() if coming else None
    is_imminent = rebalance is not None and rebalance.adjustment_day <= month_end(day.year, day.month)
    by_currency: dict[str, list[float]] = defaultdict(list)
    for holding in rebalance.holdings if rebalance and is_imminent else last_day.holdings():
        by_currency[major_unit(holding.currency)[0]].append(holding.weight)
    return Weights(day, {currency: Decimal(repr(math.fsum(by_currency[currency]))) for currency in sorted(by_currency)})
