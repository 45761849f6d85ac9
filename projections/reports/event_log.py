"""Each event in one line, and the filters that an auditor searches them with."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

import msgspec

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.facts.kinds import Fact, Key, Members, Weights, day_of
from indexledger.domain.index import events as e
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.events.inputs import FeedChangeProposed, FeedDifferenceNoted, NeedsGrew, WeightsCopied
from indexledger.domain.index.events.publications import CheckpointsSaved
from indexledger.domain.index.hash_chain import TOPICS
from indexledger.domain.moments import timestamp
from indexledger.domain.people import same_person
from indexledger.domain.suggestions import suggestion
from indexledger.domain.tables import Table
from indexledger.projections.reports import access
from indexledger.projections.reports.wording import counted, fact_label, fact_value, some

_NAMES = msgspec.json.Decoder(list[str])
_TOPIC_WORDS = {word for topic in TOPICS for word in (topic, topic.split(".")[0], topic.split("-")[0])}


@dataclass(frozen=True)
class LogFilter:
    kind: str | None = None
    """A kind of input, a topic, or a topic's first word such as `levels` or `change`."""
    first: dt.date | None = None
    last: dt.date | None = None
    """With `first`: the days that an event is about. For one that is about no day, the day it was recorded."""
    instrument: str | None = None
    person: str | None = None

    def __post_init__(self) -> None:
        if self.kind is not None and self.kind not in _TOPIC_WORDS:
            raise InvalidInputError(f"No event is of the kind '{self.kind}'. {suggestion(self.kind, _TOPIC_WORDS)}")

    def admits(self, event: Event[Body]) -> bool:
        body, topic = event.data, event.data.topic
        kinds = (topic, topic.split(".")[0], topic.split("-")[0], getattr(body, "kind", None))
        if (self.kind and self.kind not in kinds) or (self.person and not same_person(self.person, event.by.name)):
            return False
        if self.first is None and self.last is None and self.instrument is None:
            return True
        return any(
            (self.first or dt.date.min) <= day <= (self.last or dt.date.max) and self.instrument in (None, name)
            for day, name in _subjects(body) or [(event.recorded_at.date(), "")]
        )


def log_table(events: Iterable[Event[Body]]) -> Table:
    rows = [
        (
            x.version,
            x.position,
            timestamp(x.recorded_at),
            x.by.name,
            x.data.topic,
            summary(x.data),
            x.by.identity,
            x.hash,
        )
        for x in events
    ]
    return Table(("event", "position", "recorded_at", "by", "topic", "summary", "identity", "hash"), rows)


def summary(body: Body) -> str:
    under = f", under {proposal}" if (proposal := e.proposal_behind(body)) else ""
    return _said(body) + under


def _said(body: Body) -> str:
    match body:
        case e.PricesRecorded():
            names = _NAMES.decode(body.instruments)
            return f"{counted(len(names), 'price')} of {body.date}: {some(names)}"
        case e.FactsRecorded():
            facts = body.decoded()
            if len(facts) == 1 and not isinstance(facts[0], Members):
                return f"{fact_label(facts[0].key)}: {fact_value(facts[0])}"
            dated = sorted({fact.day for fact in facts} - {dt.date.min})
            return f"{counted(sum(len(fact.rows()) for fact in facts), 'row')} of {body.kind}{_span(dated)}"
        case e.FactsWithdrawn():
            return f"{body.kind} withdrawn ({some([fact_label(key) for key in body.keys])}): {body.reason}"
        case e.FactsSkipped():
            return f"{body.kind} skipped ({some([fact_label(fact.key) for fact in body.decoded()])}). {body.reason}"
        case e.DeliveryReceived():
            source = f" from {body.source}" if body.source else ""
            copied = f", copied from the feed's event {body.feed.delivery}" if body.feed else ""
            return f"{body.kind} in {body.file.name}{source}, SHA-256 {body.file.sha256[:12]}{copied}"
        case NeedsGrew():
            wanted = [*(f"all {kind}" for kind in body.whole), *body.names, *body.currencies] or list(body.kinds)
            return f"now needs from the feed: {some(wanted)}"
        case FeedDifferenceNoted():
            return f"{body.kind} that differ from the feed: {some([fact_label(key) for key in body.keys])}"
        case WeightsCopied():
            return f"currency weights of {body.stream}, from its facts up to event {body.version}"
        case e.UnderlyingCopied():
            return f"copy of {body.stream} event {body.version}"
        case e.LevelsPublished():
            return f"{counted(len(body.dates), 'level')}{_span(body.dates)}, the last {body.levels[-1]}"
        case e.LevelsRestated():
            return f"{counted(len(body.dates), 'level')} restated{_span(body.dates)}"
        case CheckpointsSaved():
            through = f", through {max(body.checkpoints)}" if body.checkpoints else ""
            return f"saved {counted(len(body.checkpoints), 'checkpoint')}{through}"
        case e.MoveAccepted():
            return f"{body.move.date}: {body.move.text} Accepted: {body.reason}"
        case e.CalendarRecorded():
            return f"{body.calendar.name} from {body.calendar.first} to {body.calendar.last} ({body.calendar.source})"
    return _governed(body)


def _governed(body: Body) -> str:
    match body:
        case e.IndexCreated():
            return f"{body.definition.name}, starting on {body.definition.start_date}"
        case e.DefinitionRecorded():
            return f"definition version {body.version.number}, effective {body.version.effective}"
        case e.ChangeProposed():
            return f"{body.type} {body.proposal} proposed: {body.reason}"
        case e.ChangeApproved():
            outcome = f" ({body.outcome})" if body.first_affected else ""
            return f"{body.type} {body.proposal} approved{outcome}: {body.cause}"
        case e.ImpactRecorded():
            return f"{body.proposal} affects {counted(len(body.days), 'day')}"
        case e.ChangeRejected():
            return f"{body.proposal} rejected: {body.reason}"
        case e.IndexTerminated():
            return f"the last day is {body.last_day}"
        case e.RecordFiled():
            return f"{body.register} {body.record}: {body.text}"
        case e.DocumentErased():
            return f"document {body.sha256[:12]} erased: {body.reason}"
        case FeedChangeProposed():
            return f"correction {body.proposal} proposed for {some(body.indices)}: {body.reason}"
        case e.ChangeRetracted():
            return f"{body.proposal} retracted: {body.reason}"
        case e.DefinitionCancelled():
            return f"definition version {body.number}, effective {body.effective}, cancelled"
        case e.TerminationCancelled():
            return "the termination is cancelled"
        case e.ClockReset():
            return f"positions {body.first_position} to {body.last_position} had a clock that ran ahead: {body.reason}"
    return access.said(body) or body.topic


def _span(days: list[dt.date]) -> str:
    return "" if not days else f" of {days[0]}" if len(days) == 1 else f" from {days[0]} to {days[-1]}"


def _subjects(body: Body) -> list[tuple[dt.date, str]]:
    """The days and names that an event is about."""
    match body:
        case e.PricesRecorded():
            return [(body.date, name) for name in _NAMES.decode(body.instruments)]
        case e.FactsRecorded() | e.FactsSkipped():
            return [subject for fact in body.decoded() for subject in _fact_subjects(fact)]
        case e.FactsWithdrawn() | FeedDifferenceNoted():
            return list(map(_key_subject, body.keys))
        case e.ChangeProposed() | FeedChangeProposed():
            facts = [fact for change in body.facts for fact in decode_facts(change.kind, change.facts)]
            keys = [key for change in body.facts for key in change.withdraws]
            return [*(subject for fact in facts for subject in _fact_subjects(fact)), *map(_key_subject, keys)]
        case e.LevelsPublished() | e.LevelsRestated():
            return [(day, "") for day in body.dates]
        case e.MoveAccepted():
            return [(body.move.date, body.move.subject)]
        case e.RecordFiled():
            return [(body.date, "")]
    return []


def _fact_subjects(fact: Fact) -> list[tuple[dt.date, str]]:
    if isinstance(fact, Members | Weights):
        return [(fact.day, name) for name in fact.weights]
    names = [getattr(fact, column) for column in fact.key_columns[1:]] + [getattr(fact, "other", None)]
    return [(fact.day, name) for name in names if name] or [(fact.day, "")]


def _key_subject(key: Key) -> tuple[dt.date, str]:
    return day_of(key), key[1] if len(key) > 1 else ""
