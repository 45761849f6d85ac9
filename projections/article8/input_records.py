"""Items 1(a) and 1(d): all input data, how it was used, and what was disregarded."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from indexledger.domain.engine.method_contract import Used
from indexledger.domain.engine.notes import Note
from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.facts.kinds import Cell, Decision, Fact, Key, Price, day_of
from indexledger.domain.index import events as e
from indexledger.domain.market.prices import PriceDay
from indexledger.projections.article8.dossier import STAMP_COLUMNS, Dossier, Rows, keep_until, stamp
from indexledger.projections.history.fact_history import Book, price_day_of
from indexledger.projections.history.replay import Replay
from indexledger.projections.reports.explanation import provenance
from indexledger.projections.reports.wording import fact_label, fact_value

INPUTS = (
    "kind", "date", "name", "value", "ask", "status", "event", "file", "recorded_at", "by", "source", "file_sha256",
    "correction", "keep_until",
)  # fmt: skip
USES = ("date", "revision", "kind", "input_date", "names", "event", "fallback")
DISREGARDED = ("type", "kind", "date", "name", "value", "reason", *STAMP_COLUMNS)


def inputs(dossier: Dossier) -> Rows:
    """Every fact that was ever in force, in the order of recording."""
    ended = {(r.recorded, r.fact.key): "withdrawn" if r.withdrawn else "superseded" for r in dossier.book.retired()}
    touched = {version for version, _ in ended}
    for event in dossier.events:
        if isinstance(body := event.data, e.PricesRecorded | e.FactsRecorded):
            origin = (*provenance(dossier.events, event.version), keep_until(event))
            if isinstance(body, e.PricesRecorded):
                facts: Iterable[Fact] = (price for price, _ in price_day_of(body, event.version).entries().values())
            else:
                facts = body.decoded()
            for fact in facts:
                status = ended.get((event.version, fact.key), "in force") if event.version in touched else "in force"
                if isinstance(fact, Price):
                    yield fact.kind, fact.date, fact.instrument, fact.price, fact.ask, status, *origin
                else:
                    yield *_described(fact), None, status, *origin


def uses(dossier: Dossier) -> Rows:
    """For each revision of each day, its inputs by the event that recorded them, and then its fallbacks."""
    replay = Replay(dossier.events)
    numbers = {(r.date, r.event.version): r.number for each in dossier.publications.revisions.values() for r in each}
    for publication in dossier.publications.events:
        fallbacks: dict[dt.date, list[Note]] = defaultdict(list)
        for note in publication.data.notes:
            fallbacks[note.date] += [note] if note.type == "fallback" else []
        for day, level in zip(publication.data.dates, publication.data.levels, strict=True):
            if level is not None and (details := replay.at(publication.version).day(day)[1]) is not None:
                about = (day, numbers[day, publication.version])
                for (kind, date, version), names in sorted(_by_event(replay.book, details.workings().inputs).items()):
                    yield *about, kind, day_of((date,)) if date else None, "; ".join(sorted(names)), version, None
                yield from ((*about, "fallback", None, note.subject, None, note.text) for note in fallbacks[day])


def disregarded(dossier: Dossier) -> Rows:
    retired = defaultdict(list)
    for one in dossier.book.retired():
        retired[one.ended].append(one.fact)
    causes = {approval.data.proposal: approval.data.cause for approval in dossier.index.approvals}
    for event in dossier.events:
        body, gone = event.data, sorted(retired.get(event.version, ()), key=lambda fact: fact.key)
        if isinstance(body, e.FactsWithdrawn):
            yield from _rows("withdrawn", gone, body.reason, event)
        elif gone:
            proposal = e.proposal_behind(body)
            reason = f"{proposal}: {causes[proposal]}" if proposal else "A later value came before any level used it."
            yield from _rows("superseded", gone, reason, event)
        elif isinstance(body, e.FactsSkipped):
            yield from _rows("skipped", body.decoded(), body.reason, event)
        elif isinstance(body, e.ChangeRejected):
            changes = dossier.index.proposals[body.proposal].proposed.data.facts
            facts = [fact for change in changes for fact in decode_facts(change.kind, change.facts)]
            yield from _rows("rejected", facts, f"{body.proposal}: {body.reason}", event)
        elif isinstance(body, e.RecordFiled) and body.register == "disregarded":
            yield "recorded", None, body.date, body.party, None, body.text, *stamp(event)
    for event in dossier.intraday:
        if isinstance(batch := event.data, e.IntradayRecorded):
            for tick in batch.disregarded:
                yield "tick", "intraday", batch.date, f"row {tick.row}", tick.text, tick.reason, *stamp(event)


def _rows(type_: str, facts: Iterable[Fact], reason: str, event: e.Event[e.Body]) -> Rows:
    return ((type_, *_described(fact), reason, *stamp(event)) for fact in facts)


def _described(fact: Fact) -> tuple[Cell, ...]:
    """A fact with a single number gives that number, so that a spreadsheet can use it."""
    values = [cell for name, cell in zip(fact.columns(), fact.rows()[0], strict=True) if name not in fact.key_columns]
    is_number = len(fact.columns()) == len(fact.key_columns) + 1 or (isinstance(fact, Price) and fact.ask is None)
    value = values[0] if is_number and isinstance(values[0], Decimal) else fact_value(fact)
    return fact.kind, fact.day if fact.day > dt.date.min else None, fact_label(fact.key[1:]), value


def _by_event(book: Book, used: Iterable[Used]) -> dict[tuple[str, str, int], set[str]]:
    groups: dict[tuple[str, str, int], set[str]] = defaultdict(set)
    for kind, key, version in _recorded(book, used):
        groups[kind, key[0], version].add(fact_label(key[1:]))
    return groups


def _recorded(book: Book, used: Iterable[Used]) -> Iterator[tuple[str, Key, int]]:
    decided = {(str(decision.date), decision.instrument) for decision in book.market().decisions("price")}
    days: dict[str, PriceDay | None] = {}
    for one in used:
        kind, key = one.kind, one.key
        if kind == Price.kind and key in decided:
            kind, key = Decision.kind, (key[0], "price", key[1])
        if kind != Price.kind:
            yield kind, key, book.history(kind, key)[-1].version
        elif priced := days.get(key[0]) or days.setdefault(key[0], book.price_day(day_of(key))):
            yield kind, key, priced.version_of(key[1])
