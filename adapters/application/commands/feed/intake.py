"""What one index makes of an import: its rows sorted, and what they make it draw from the feed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from indexledger.adapters.application.commands.feed.drawing import Draw, as_events, needs_of, plan_draw
from indexledger.adapters.application.commands.feed.published_effect import Published
from indexledger.adapters.application.commands.feed.rows import FeedRows
from indexledger.adapters.application.commands.feed.sharing import Sharing
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import ConflictError, InvalidInputError
from indexledger.domain.facts.currencies import currency_meant
from indexledger.domain.facts.kinds import Fact, Instrument
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.aggregate.recording import Recording
from indexledger.projections.changes import incoming_facts
from indexledger.projections.changes.incoming_facts import Sorting
from indexledger.projections.feed.needs import Needs, named_in_files
from indexledger.projections.history.affected_days import first_day_reached
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports.wording import counted, some


@dataclass
class Intake:
    index: Index
    book: Book
    """Its facts of the imported kind, on the days of the files."""
    sortings: list[Sorting]
    draw: Draw


def by_name(rows: FeedRows, index: Index, readings: Sequence[Reading], *, reinstate: bool) -> Intake:
    command = rows.command
    for reading in readings:
        index.require_before_start(reading)
    book = command.book_of(index, readings[0].kind, *incoming_facts.span(readings))
    sortings = incoming_facts.sort_against_record(index, book, readings, reinstate=reinstate)
    draw = Draw()
    if rows.feed.version and any(sorting.recorded for sorting in sortings):
        named = named_in_files(readings)
        draw = _draw(rows, index, *needs_of(rows, index, named), sortings, named.names)
    return _judged(rows, Intake(index, book, sortings, draw))


def from_feed(sharing: Sharing, rows: FeedRows, notices: list[str]) -> Iterator[Intake]:
    command = sharing.command
    for index in sharing.indices():
        needs, before = needs_of(rows, index, Needs(), sharing.rows)
        parts = sharing.parts(index, needs)
        book = command.book_of(index, sharing.kind, *sharing.days) if parts else Book()
        sortings = sharing.sort(index, book, parts)
        notices += _bonds_left_out(sharing, index, needs)
        yield _judged(rows, Intake(index, book, sortings, _draw(rows, index, needs, before, sortings)))


def require_right_currencies(command: Command, index: Index, readings: Sequence[Reading]) -> None:
    """Where no reference data gives the instrument's currency yet, the close has the last word."""
    columns = [(reading, c) for reading in readings for c in reading.price_columns if c.currencies]
    if not columns:
        return
    market, problems = command.book_of(index, Instrument.kind).market(), []
    for reading, column in columns:
        for row, (name, stated) in enumerate(zip(column.instruments, column.currencies or (), strict=True)):
            terms = market.series(Instrument, name).latest(column.date) if stated else None
            if terms and terms.currency and currency_meant(stated, terms.currency) != terms.currency:
                place = f"{reading.file}, row {column.lines[row]}" if len(column.lines) else reading.file
                problems.append(f"{place}: {column.date} {name} is in {stated}, but {name} trades in {terms.currency}")
    if problems:
        raise InvalidInputError(
            f"Nothing was recorded: {index.id} would get {counted(len(problems), 'price')} in the wrong currency. "
            "Prices are never converted. Mend the file, or first import the right currency as instruments.",
            problems,
        )


def _draw(
    rows: FeedRows,
    index: Index,
    needs: Needs,
    before: Needs,
    sortings: Sequence[Sorting],
    given: frozenset[str] = frozenset(),
) -> Draw:
    if needs == before or not rows.feed.version:
        return Draw(needs - before)
    arriving = Recording(index.id)
    for sorting in sortings:
        for column in sorting.fresh:
            arriving.record_prices(rows.command.by, 0, column)
        arriving.record_facts(rows.command.by, 0, [*sorting.new, *(fact for fact, _ in sorting.conflicts)])
    return plan_draw(rows, index, needs, before, Book(arriving.pending), given)


def _judged(rows: FeedRows, intake: Intake) -> Intake:
    """A late row is judged together with what it brings from the feed, such as the prices of a new bond."""
    command, index, sortings, whole = rows.command, intake.index, intake.sortings, intake.draw
    require_right_currencies(command, index, [sorting.reading for sorting in sortings if sorting.recorded])

    def draw_without(left_out: Iterable[Fact]) -> Draw:
        keys = {fact.key for fact in (*left_out, *(fact for sorting in sortings for fact in sorting.conflicting))}
        if not keys or not whole.growth:
            return whole
        named = named_in_files(incoming_facts.without(sorting.reading, keys) for sorting in sortings)
        return whole.within(*needs_of(rows, index, named))

    late = incoming_facts.late_facts(index, sortings)
    since = min([whole.first_day, *(first_day_reached(fact.kind, fact.day) for fact in late)])
    if index.has_published(since):
        arriving = [*as_events(command, late), *whole.events(command)]
        published = Published(command, index, since, [event.data for event in arriving])

        def effect(facts: Sequence[Fact]) -> str | None:
            tried = {fact.key for fact in facts}
            draw = draw_without(fact for fact in late if fact.key not in tried)
            is_late = index.has_published(draw.first_day)
            market = published.market_with(draw.events(command)) if is_late else published.market
            return published.change_under(market.with_facts(facts)) if is_late or facts else None

        if change := effect([]):
            raise ConflictError(
                f"Nothing was recorded. These rows make {index.id} need {some(sorted(whole.growth.names))}, and what "
                f"the feed has for earlier days {change.rstrip('.')}. Put the file to a second person, with "
                "`indexledger correction propose`."
            )
        incoming_facts.find_conflicts_of_effect(index, sortings, effect)
    intake.draw = draw_without(())
    return intake


def _bonds_left_out(sharing: Sharing, index: Index, needs: Needs) -> list[str]:
    if sharing.kind != Instrument.kind or getattr(method_of(index.versions[-1].definition)[1], "universe", "") != "own":
        return []
    rows = (fact for sorting in sharing.sortings for fact in sorting.new if isinstance(fact, Instrument))
    names = sorted({row.instrument for row in rows if row.is_bond and not needs.wants(row)})
    text = (
        f"{index.id} selects only among the bonds that it is given by name, so it leaves out {some(names)}. "
        f'Import them into {index.id}, or amend it to method.universe = "feed".'
    )
    return [text] if names else []
