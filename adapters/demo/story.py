"""A month in the life of a demo ledger, with three errors that are found and corrected."""

import datetime as dt
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from msgspec import Struct

from indexledger.adapters.application.all_indices import Progress
from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands import record_ticks
from indexledger.adapters.application.commands.close_index import CloseOptions, close_index
from indexledger.adapters.application.commands.create_index import create_index
from indexledger.adapters.application.commands.governance import approve_or_reject, propose, registers
from indexledger.adapters.application.commands.governance.propose_facts import propose_facts
from indexledger.adapters.application.commands.inputs import import_facts
from indexledger.adapters.application.commands.inputs.deliveries import read_files
from indexledger.adapters.demo import markets
from indexledger.adapters.demo.indices import demo_cast
from indexledger.adapters.demo.markets import Feed
from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.adapters.store.databases.new_ledgers import copy_tables, new_ledger
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.people import Actor

_SEED, _SOURCE = 2024, "generated data"
_OPTIONS = import_facts.ImportOptions(_SOURCE)
_OPERATOR, _APPROVER, _COMPLIANCE = (Actor(name, "declared", "demo") for name in ("operator", "approver", "compliance"))


class Demo(Struct, frozen=True):
    ledger: str
    indices: list[str]
    position: int


def build_demo(location: PathLike, progress: Progress = lambda *_: None, *, today: bool = False) -> Demo:
    """The story is played in a scratch ledger, so that `location` gets all of it or nothing."""
    with (
        new_ledger(location) as (target, name),
        tempfile.TemporaryDirectory() as folder,
        closing(play(Path(folder, "demo.db"), progress, today=today)) as app,
    ):
        with app.database.frozen() as source:
            copy_tables(source, target)
        played = app.snapshot()
        return Demo(name, list(played.catalogue), played.position)


def play(location: PathLike, progress: Progress = lambda *_: None, *, today: bool = False) -> App:
    """With `today` the markets go on to the last weekday before today. The ledger is left on the real clock."""
    days_back = (dt.datetime.now(dt.UTC).date() - dt.timedelta(days) for days in (1, 2, 3))
    story = _Story(location, next(day for day in days_back if day.weekday() < 5) if today else markets.LAST)
    try:
        for number, chapter in enumerate(chapters := story.chapters()):
            progress(number, len(chapters))
            chapter()
    except BaseException:
        story.app.close()
        raise
    story.app.clock = None
    return story.app


class _Story:
    def __init__(self, location: PathLike, last: dt.date) -> None:
        self.chance, self.last = markets.Chance(_SEED, last), last
        self.indices, self.for_all = demo_cast(self.chance)
        self.time = dt.datetime(2024, 11, 8, 9, tzinfo=dt.UTC)
        self.delivered = dt.date.min
        self.app = App(location, create=True, clock=lambda: self.time)

    def chapters(self) -> list[Callable[[], None]]:
        return [self.launch, self.missed_split, self.late_dividend, self.wrong_bond_price, self.loose_ends]

    def launch(self) -> None:
        for index in self.indices.values():
            create_index(self.app, _OPERATOR, index.definition, index.template)
        self._evening(8)
        self._file("review", "Launch review: the methodology and its readings are approved.")

    def missed_split(self) -> None:
        self._evening(12, accept="The vendor confirms the closing price.")
        self._evening(13)
        self._morning(14)
        complaint = self._file("complaint", "The level of 12 November looks too low.", party="A licensee")
        self._file("communication", "By phone: the split was missing from the file of actions.", party="The vendor")
        split = Feed(
            "actions", "ex_date,instrument,type,new,old", [(markets.SPLIT_DAY, markets.SPLIT_SHARE, "split", 2, 1)]
        )
        self._approve(self._propose("DE30", split, f"The 2-for-1 split of {markets.SPLIT_SHARE} was missed"))
        self._file("outcome", "Upheld. Both days are restated.", refers_to=complaint)

    def late_dividend(self) -> None:
        self._evening(20)
        self._morning(21)
        dividend = Feed("actions", "ex_date,instrument,type,amount", [("2024-11-18", "SHARE12", "dividend", "0.05")])
        self._approve(self._propose("DE30", dividend, "A small dividend of SHARE12 was announced late"))

    def wrong_bond_price(self) -> None:
        prices, day = self._feed("GREEN", "prices"), dt.date(2024, 11, 22)
        place = next(n for n, row in enumerate(prices.rows) if row[:2] == (day, "GREEN05"))
        right = prices.rows[place]
        prices.rows[place] = (*right[:2], *(f"{float(str(quote)) - 9:.3f}" for quote in right[2:]))
        self._evening(25)
        self._morning(26)
        self._approve(self._propose("GREEN", Feed("prices", prices.header, [right]), "GREEN05 was 9 points too low"))

    def loose_ends(self) -> None:
        """One correction is left for the visitor to judge, and one day has only its first intraday levels."""
        self._evening(29)
        self.time = dt.datetime(2024, 12, 2, 11, tzinfo=dt.UTC)
        ticks = markets.ticks(self.chance, self._feed("DE30", "prices"), self.time.date())
        record_ticks.stream_ticks(self.app, _OPERATOR, "DE30", [ticks, b""], None, lambda _: None)
        if self.last > markets.LAST:
            self._close(self.last)
            entry = registers.Entry("review", "Yearly review: no change.")
            registers.file_record(self.app, _COMPLIANCE, list(self.indices), entry)
        navs = self._feed("FUNDS", "prices")
        day, fund, nav = next(row for row in navs.rows if row[:2] == (dt.date(2024, 11, 19), "FUND5"))
        restated = Feed("prices", navs.header, [(day, fund, f"{float(str(nav)) * 1.01:.3f}")])
        self._propose("FUNDS", restated, "The fund's administrator has restated a NAV")

    def _morning(self, day: int) -> None:
        self.time = dt.datetime(2024, 11, day, 9, tzinfo=dt.UTC)

    def _evening(self, day: int, accept: str | None = None) -> None:
        self._close(dt.date(2024, 11, day), accept)

    def _close(self, day: dt.date, accept: str | None = None) -> None:
        self.time = dt.datetime.combine(day, dt.time(22), dt.UTC)
        after, self.delivered = self.delivered, day

        def deliver(feeds: list[Feed], ids: list[str] | None) -> None:
            for part in (feed.between(after, day) for feed in feeds):
                if part.rows:
                    import_facts.import_readings(self.app, _OPERATOR, ids, self._read(part), _OPTIONS)

        deliver(self.for_all, None)
        for id, index in self.indices.items():
            deliver(index.feeds, [id])
            self.time += dt.timedelta(minutes=1)
            close_index(self.app, _OPERATOR, id, CloseOptions(accept=accept if id == "DE30" else None))

    def _propose(self, id: str, feed: Feed, reason: str) -> str:
        draft = propose.Draft(reason)
        return propose_facts(self.app, _OPERATOR, [id], self._read(feed), draft, source=_SOURCE).id

    def _approve(self, proposal: str) -> None:
        self.time += dt.timedelta(hours=2)
        approve_or_reject.approve(self.app, _APPROVER, proposal)

    def _file(self, register: str, text: str, party: str | None = None, refers_to: str | None = None) -> str:
        entry = registers.Entry(register, text, party=party, refers_to=refers_to)
        return registers.file_record(self.app, _COMPLIANCE, "DE30", entry).id

    def _feed(self, id: str, kind: str) -> Feed:
        return next(feed for feed in self.indices[id].feeds if feed.kind == kind)

    def _read(self, feed: Feed) -> list[Reading]:
        name = f"generated-{feed.kind}-{self.time:%Y%m%d}.csv"
        return read_files([Upload(name, feed.csv())], feed.kind, ReadOptions())
