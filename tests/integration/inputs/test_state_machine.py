"""Imports, closes, corrections and amendments in any order, over three linked indices."""

import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from indexledger import Ledger, RefusedError
from tests.support.ledgers import Clock, upload
from tests.support.markets import csv_of, weekdays

pytestmark = pytest.mark.slow
DAYS = weekdays("2024-01-26", "2024-03-27")
HEADERS = {"prices": "date,instrument,price", "fx": "date,pair,spot,forward_1m"}
AMENDABLE = {"BASE": "method.decrement_percent", "HEDGE": "method.hedge_ratio", "LESS": "method.decrement"}
wobbles = st.integers(-500, 500).map(lambda count: count / 10_000)


def founded(path):
    ledger = Ledger.open(path, create=True, by="operator", clock=Clock())
    start = {"start_date": DAYS[0], "calendar": ["WEEKDAYS"]}
    base = ledger.create(template="equity-weights", id="BASE", **start)
    base.record("instruments", upload("instrument,currency\nBBB,USD"))
    base.record("members", upload(f"date,instrument\n{DAYS[0]},AAA\n{DAYS[0]},BBB\n{DAYS[2]},AAA\n{DAYS[2]},BBB"))
    may_go_forward = {"method.underlying": "BASE", "corrections.always_restate": False}
    ledger.create(template="green-bond-hedged-eur", id="HEDGE", settings=may_go_forward, **start)
    ledger.create(template="decrement", id="LESS", settings={"method.underlying": "HEDGE"}, **start)
    return ledger


def fact(name, day, wobble):
    if name == "EURUSD":
        return "fx", (day, name, round(1.1 + wobble / 5, 5), round(1.102 + wobble / 5, 5))
    return "prices", (day, name, round(100 * (1 + wobble), 4))


def files_of(facts):
    return [(kind, upload(csv_of(HEADERS[kind], [row for k, row in facts if k == kind]))) for kind in HEADERS]


class Administrator(RuleBasedStateMachine):
    """Keeps its own note of the facts and amendments in force, and of every answer that it was given."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.ledger = founded(Path(self.folder.name, "ledger.db"))
        self.delivered, self.facts, self.amendments, self.open, self.answers = 0, {}, [], {}, {}
        self.deliver([0.0, 0.01, -0.01])
        self.close()

    def teardown(self):
        self.ledger.close()
        self.folder.cleanup()

    @precondition(lambda self: self.delivered < len(DAYS) - 8)
    @rule(moves=st.lists(wobbles, min_size=1, max_size=3))
    def deliver(self, moves):
        new = {
            (day, name): fact(name, day, move * sign)
            for day, move in zip(DAYS[self.delivered :], moves, strict=False)
            for name, sign in (("AAA", 1), ("BBB", -0.5), ("EURUSD", 1))
        }
        for kind, file in files_of(new.values()):
            self.ledger.record(kind, file)
        self.delivered, self.facts = self.delivered + len(moves), self.facts | new

    @rule()
    def close(self):
        self.ledger.close_all()

    @rule(name=st.sampled_from(["AAA", "BBB", "EURUSD"]), back=st.integers(0, 9), wobble=wobbles)
    def propose(self, name, back, wobble):
        key = (DAYS[max(self.delivered - 1 - back, 0)], name)
        kind, row = new = fact(name, key[0], wobble)
        if new != self.facts[key]:
            proposal = self.ledger.propose(kind, upload(csv_of(HEADERS[kind], [row])), reason="Wrong")
            self.open[proposal.id] = lambda: self.facts.update({key: new})

    @rule(id=st.sampled_from(list(AMENDABLE)), value=st.sampled_from([0.5, 0.75, 1.5]))
    def amend(self, id, value):
        amendment = {"settings": {AMENDABLE[id]: value}, "effective": DAYS[self.delivered], "reason": "Review"}
        earlier = [one for index, one in self.amendments if index == id]
        if not earlier or all(earlier[-1][part] != amendment[part] for part in ("settings", "effective")):
            self.open[self.ledger.index(id).amend(**amendment).id] = lambda: self.amendments.append((id, amendment))

    @precondition(lambda self: self.open)
    @rule(data=st.data(), outcome=st.sampled_from(["restate", "forward", None, {"HEDGE": "forward"}]))
    def approve(self, data, outcome):
        id = data.draw(st.sampled_from(sorted(self.open)))
        correction, before = self.ledger.correction(id), self.ledger.position
        if correction.show().obstacle:
            with suppress(RefusedError):
                correction.approve(by="approver")
            assert self.ledger.position == before
        else:
            outcome = None if id.startswith("LESS") else outcome
            correction.approve(by="approver", outcome=outcome, reason="Judged")
            self.open.pop(id)()

    @precondition(lambda self: self.open)
    @rule(data=st.data())
    def reject(self, data):
        del self.open[id := data.draw(st.sampled_from(sorted(self.open)))]
        self.ledger.correction(id).reject(by="approver", reason="It was right")

    @invariant()
    def the_record_verifies_and_earlier_answers_stand(self):
        self.ledger.verify()
        for position in {*self.answers, self.ledger.position}:
            answer = self.ledger.publications(as_of=position, exact=True).to_csv()
            answer += self.ledger.index("HEDGE").levels(view="recalculated", as_of=position).to_csv()
            assert self.answers.setdefault(position, answer) == answer

    @invariant()
    def the_recalculated_view_is_that_of_a_new_ledger(self):
        """An index is built on what its underlying has published, so the new ledger is given that as an input."""
        with tempfile.TemporaryDirectory() as folder, founded(Path(folder, "new.db")) as new:
            for id, template in (("HEDGE", "green-bond-hedged-eur"), ("LESS", "decrement")):
                alone = new.create(template=template, id=f"{id}2", start_date=DAYS[0], calendar=["WEEKDAYS"])
                alone.record(
                    "underlying", self.ledger.index({"HEDGE": "BASE"}.get(id, "HEDGE")).levels(exact=True)["level"]
                )
            new.index("HEDGE2").record("weights", self.ledger.index("HEDGE").inputs("weights", exact=True))
            for kind, file in files_of(self.facts.values()):
                new.record(kind, file)
            twins = {"BASE": new.index("BASE"), "HEDGE": new.index("HEDGE2"), "LESS": new.index("LESS2")}
            for id, amendment in self.amendments:
                twins[id].amend(**amendment).approve(by="approver")
            for id, twin in twins.items():
                ours = self.ledger.index(id).levels(view="recalculated")["unrounded"]
                twin.close(ours.index[-1])
                assert twin.levels()["unrounded"].equals(ours)


TestAdministrator = Administrator.TestCase
TestAdministrator.settings = settings(
    max_examples=8, stateful_step_count=18, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
