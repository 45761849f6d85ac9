"""Each method through a seeded life of closes, late facts, corrections, decisions and amendments."""

import datetime as dt
import os
import random
import re
from collections import Counter

import pytest

from indexledger import InvalidInputError, Ledger, NotFoundError, RefusedError, verify_package
from indexledger.adapters.readers.definition_overrides import parse_assignments
from tests.integration.inputs.worlds import AMENDMENTS
from tests.support.generators import GENERATORS
from tests.support.ledgers import from_generated, upload

SEEDS = range(int(os.environ.get("INDEXLEDGER_TEST_LIVES", "1")))
EXPECTED = re.compile(
    "There is nothing to correct|would (change|add|remove|stop)|Nothing was withdrawn|could not be calculated"
    "|The close of|already has this decision|is the same as|is not a calculation day|is not an adjustment day"
    "|must take effect after"
)
"""Random changes are often impossible, for these reasons and no other."""


class Life:
    """Every correction is restated, so the published levels must always be the recalculated ones."""

    def __init__(self, ledger, method, seed):
        self.chance, generated = random.Random(f"{method} {seed}"), GENERATORS[method](seed, 60)
        self.index, self.files, self.end = from_generated(ledger, generated), generated[2], generated[3]
        self.today = dt.date.fromisoformat(self.index.definition()["start_date"])
        self.ledger, self.start = ledger, self.today
        self.index.close(self.today)

    def near(self, back=25, ahead=10):
        return max(self.today + dt.timedelta(self.chance.randint(-back, ahead)), self.start + dt.timedelta(1))

    def approve(self, proposal):
        proposal.approve(by="approver", outcome="restate", reason="Always")

    def some_row(self):
        kind = self.chance.choice([kind for kind in self.files if kind not in ("members", "weights")])
        header, *rows = self.files[kind].splitlines()
        recent = [row for row in rows if str(self.today - dt.timedelta(30)) < row[:10] < str(self.near(0))]
        return kind, header, self.chance.choice(recent or rows)

    def close(self):
        self.today = min(self.today + dt.timedelta(self.chance.randint(1, 14)), self.end)
        self.index.close(self.today, accept="Whatever the corrections did")

    def withdraw(self):
        kind, header, row = self.some_row()
        self.approve(self.index.propose(kind, upload(f"{header}\n{row}"), reason="Wrong", withdraw=True))

    def withdraw_with_no_correction(self):
        kind, header, row = self.some_row()
        self.index.withdraw(kind, upload(f"{header}\n{row}"), reason="Unused")

    def deliver_for_another_day(self):
        kind, header, row = self.some_row()
        moved = f"{self.near()}{row[10:]}" if row[:10].count("-") == 2 else row
        if proposal := self.index.record(kind, upload(f"{header}\n{moved}"), on_conflict="propose").proposal:
            self.approve(self.ledger.correction(proposal))

    def close_the_exchange(self):
        holiday = upload(f"date,calendar,status\n{self.near(5, 30)},{self.index.definition()['calendar'][0]},closed")
        self.approve(self.index.propose("holidays", holiday, reason="A closure"))

    def declare_a_disruption(self):
        self.approve(self.index.decide("disruption", self.near(), reason="An outage"))

    def move_an_adjustment(self):
        for day in self.index.schedule(self.near(), self.end)["adjustment_day"][:1]:
            self.approve(
                self.index.decide(
                    "move_adjustment", day, to=day + dt.timedelta(self.chance.randint(-3, 4)), reason="Thin"
                )
            )

    def amend(self):
        settings = parse_assignments(
            [f"method.{self.chance.choice(AMENDMENTS[self.index.definition()['method']['kind']])}"]
        )
        self.approve(self.index.amend(settings=settings, effective=self.near(-1), reason="A review"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("method", GENERATORS)
def test_whatever_is_accepted_verifies_and_can_be_explained(tmp_path, method, seed):
    with Ledger.open(tmp_path / "ledger.db", create=True, by="operator") as ledger:
        life, done = Life(ledger, method, seed), Counter()
        acts = [life.withdraw, life.withdraw_with_no_correction, life.deliver_for_another_day, life.close_the_exchange]
        acts += [life.declare_a_disruption, life.move_an_adjustment, life.amend, *[life.close] * 4]
        for act in life.chance.choices(acts, k=16):
            try:
                act()
                done[act.__name__] += 1
            except (RefusedError, InvalidInputError, NotFoundError) as refusal:
                if not EXPECTED.search(str(refusal)):
                    raise
                continue
            ledger.verify()
            levels = life.index.levels()["unrounded"]
            assert levels.equals(life.index.levels(view="recalculated")["unrounded"]), act.__name__
            day = life.chance.choice(list(levels.index))
            assert life.index.explain(day).unrounded == levels[day]
            assert life.index.holdings(day)["weight"].sum() == pytest.approx(1)
            life.index.status()
        assert len(done) >= 3
        verify_package(life.index.export(tmp_path / "package.zip").file)
