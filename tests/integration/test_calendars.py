"""Calendars that a library revises, that end, or that are one's own."""

import datetime as dt

import pytest

from indexledger import InvalidInputError, Ledger, StoppedError
from indexledger.adapters.readers import calendar_libraries
from indexledger.domain.market.calendars import CalendarSpan
from tests.support.ledgers import Clock, upload
from tests.support.markets import csv_of, day, weekdays


@pytest.fixture
def ledger():
    with Ledger.open(":memory:", by="operator", clock=Clock()) as opened:
        yield opened


@pytest.fixture
def install(monkeypatch):
    """Stands in for a release of the library, whose calendars have these holidays and end on that day."""

    def install(release, *closed, until="2030-12-31"):
        def read(name, first, last):
            reads.append(name)
            span = CalendarSpan.of(
                name, first, min(last, day(until)), dict.fromkeys(map(day, closed), "closed"), source
            )
            return span if span.first <= span.last else None

        source, reads = f"exchange_calendars {release}", []
        monkeypatch.setattr(calendar_libraries, "read_calendar", read)
        monkeypatch.setattr(calendar_libraries, "source_of", lambda _: source)
        return reads

    return install


def one_share(ledger, start, last, calendar="XETR"):
    index = ledger.create(template="equity-weights", id="X", start_date=start, calendar=[calendar])
    index.record("members", upload(f"date,instrument\n{start},A"))
    index.record("prices", upload(csv_of("date,A", [(date, 100) for date in weekdays(start, last)])))
    return index


def hedge(ledger):
    index = ledger.create(template="green-bond-hedged-eur", id="X", start_date="2024-04-02", calendar=["XETR"])
    index.record("underlying", upload(csv_of("date,level", [(d, 100) for d in weekdays("2024-04-02", "2024-04-30")])))
    index.record("weights", upload("date,currency,weight\n2024-04-02,USD,1"))
    fixings = [(date, "EURUSD", 1.1, 1.11) for date in weekdays("2024-04-02", "2024-04-30")]
    index.record("fx", upload(csv_of("date,pair,spot,forward_1m", fixings)))
    return index


def holidays(*rows):
    return upload("\n".join(["date,calendar,status", *rows]))


def days_of(index):
    return [f"{date:%m-%d}" for date in index.levels().index]


def test_a_new_releases_holiday_is_recorded_for_days_to_come_and_named_for_days_gone(ledger, install):
    install("4.9", "2024-06-06")
    index = one_share(ledger, "2024-06-03", "2024-06-07")
    index.close("2024-06-04")
    install("4.10", "2024-06-04", "2024-06-05")
    said = " ".join(note.text for note in index.close().notes)
    assert days_of(index) == ["06-03", "06-04", "06-06", "06-07"]
    assert "XETR is closed on 2024-06-04 in exchange_calendars 4.10, and was open. That is past" in said
    assert "XETR is closed on 2024-06-05 in exchange_calendars 4.10, and was open. It is now recorded" in said
    assert ledger.verify().ok


def test_a_release_is_compared_once_and_an_older_one_is_not_believed(ledger, install):
    install("4.9")
    index = one_share(ledger, "2024-06-03", "2024-06-07")
    reads = install("4.10")
    index.close("2024-06-03")
    index.close("2024-06-04")
    assert reads == ["XETR"]
    install("4.9", "2024-06-06")
    index.close()
    assert "06-06" in days_of(index)


def test_an_imported_holiday_outranks_a_new_release(ledger, install):
    install("4.9")
    index = one_share(ledger, "2024-06-03", "2024-06-05")
    index.record("holidays", holidays("2024-06-04,XETR,open"))
    install("4.10", "2024-06-04")
    assert (index.close().notes, days_of(index)) == ([], ["06-03", "06-04", "06-05"])


def test_a_revision_that_would_move_a_published_level_asks_and_takes_the_answer(ledger, install):
    install("4.9")
    index = hedge(ledger)
    index.close("2024-04-10")
    install("4.10", "2024-04-30")
    with pytest.raises(StoppedError, match="would change the published level of 2024-04-03") as stop:
        index.close()
    index.record("holidays", holidays(stop.value.problems[0].partition("To keep it: ")[2]))
    index.close()
    assert (days_of(index)[-1], ledger.verify().ok) == ("04-30", True)


def test_imported_holidays_extend_a_calendar_and_outlast_the_librarys_own_extension(ledger, install):
    install("4.9", until="2023-12-31")
    index = one_share(ledger, "2023-12-28", "2024-01-08")
    with pytest.raises(StoppedError, match="Import all of its `holidays` for 2024"):
        index.close()
    index.record("holidays", holidays("2024-01-01,XETR,closed"))
    index.close("2024-01-03")
    install("4.10", "2024-01-01", "2024-01-02", "2024-01-05")
    index.close()
    assert days_of(index) == ["12-28", "12-29", "01-02", "01-03", "01-04", "01-08"]
    assert ledger.verify().ok


def test_a_calendar_of_ones_own(ledger):
    with pytest.raises(InvalidInputError, match="write OWN-DESK"):
        one_share(ledger, "2024-06-03", "2024-06-05", "DESK")
    index = one_share(ledger, "2024-06-03", "2024-06-05", "OWN-DESK")
    with pytest.raises(StoppedError, match="Import all of its `holidays` for 2024"):
        index.close()
    index.record("holidays", holidays("2024-06-04,OWN-DESK,closed"))
    index.close()
    assert (days_of(index), ledger.verify().ok) == (["06-03", "06-05"], True)


def test_an_index_cannot_start_on_a_holiday_of_its_own_calendar(ledger):
    index = one_share(ledger, "2024-06-03", "2024-06-05", "OWN-DESK")
    index.record("holidays", holidays("2024-06-03,OWN-DESK,closed"))
    with pytest.raises(InvalidInputError, match="closed on 2024-06-03"):
        index.close()


def test_a_real_calendar_is_read_as_far_as_it_goes():
    span = calendar_libraries.read_calendar("XSHG", dt.date(1980, 1, 1), dt.date(2100, 12, 31))
    assert (span.first.year, 2026 <= span.last.year < 2100, day("2024-10-01") in span.closed) == (1990, True, True)
    assert calendar_libraries.read_calendar("XSHG", dt.date(2099, 1, 1), dt.date(2100, 12, 31)) is None
