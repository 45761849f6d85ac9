"""Seeded lives of every method: no answer shows which checkpoints were there."""

import datetime as dt
import random
import shutil
from hashlib import sha256

import pytest

from indexledger import CheckFailedError, Ledger, LedgerError
from tests.support.generators import GENERATORS
from tests.support.ledgers import Clock, from_generated, raw_sql, upload

pytestmark = pytest.mark.slow
LIVES = [*((method, 100) for method in GENERATORS), ("equity", 560)]


def opened(path, **options):
    return Ledger.open(path, by="operator", clock=Clock("2026-06-01T12:00Z"), **options)


def correct(index, kind, day, chance):
    wrong = index.inputs(kind, day, day).dropna(axis=1)
    wrong[wrong.select_dtypes(float).columns] *= 1.002
    if len(wrong):
        outcome = (
            "restate" if index.definition()["corrections"]["always_restate"] else chance.choice(["restate", "forward"])
        )
        index.propose(kind, wrong.head(1), reason="Wrong").approve(by="approver", outcome=outcome, reason="Drawn")


def live(path, method, length, seed):
    """Four closes, each followed by a change. Gives the positions on the way, the closed days and the last day."""
    chance, generated = random.Random(seed), GENERATORS[method](seed, length)
    kind = "prices" if "prices" in generated[2] else "underlying"
    with opened(path, create=True) as ledger:
        index = from_generated(ledger, generated)
        days = [row[0] for row in index.close(generated[3], dry_run=True, accept="Drawn").levels.rows]
        positions = []
        for step, change in enumerate(chance.sample(["late", "correction", "correction", "amendment"], 4), start=2):
            end = len(days) * step // 6
            positions.append(index.close(days[end], accept="Drawn").position)
            if change == "late":
                index.record("holidays", upload(f"date,calendar,status\n{days[end] + dt.timedelta(380)},XTKS,closed"))
                index.record("fx", upload(f"date,pair,spot\n{chance.choice(days[:end])},NOKSEK,1"))
            elif change == "amendment":
                index.amend(settings={"decimals": 5}, effective=days[end + 3], reason="Digits").approve(by="approver")
            else:
                correct(index, kind, chance.choice(days[:end]), chance)
            positions.append(ledger.position)
    return positions, days[: end + 1], generated[3]


def answers(path, questions, through):
    """Every answer, the checkpoints that explanations started from, and then the next close."""
    found, starts = [], []
    with opened(path) as ledger:
        index = ledger.index("GEN")
        for day, view, position in questions:
            try:
                explanation = index.explain(day, view=view, as_of=position)
                found += [explanation, index.holdings(day, view=view, as_of=position).to_csv()]
                starts.append(explanation.checkpoint)
            except LedgerError as error:
                found.append(str(error))
        closed = index.close(through, accept="Drawn")
        found += [closed.levels, closed.notes, closed.accepted]
        ledger.verify()
    return found, starts


def rungs(path):
    with raw_sql(path) as execute:
        return dict(execute("SELECT stream, content FROM ledger_saved_states"))


def copy_with(path, name, contents):
    copy = shutil.copy(path, path.with_name(name))
    with raw_sql(copy) as execute:
        execute("DELETE FROM ledger_saved_states")
        for row in contents.items():
            execute("INSERT INTO ledger_saved_states VALUES (?, ?)", *row)
    return copy


def edited(content, chance):
    """One bit is changed, and the checksum is made to fit."""
    rung = bytearray(content[32:])
    rung[chance.randrange(len(rung))] ^= 1
    return sha256(rung).digest() + rung


@pytest.mark.parametrize(("method", "length"), LIVES)
def test_every_answer_has_the_same_bits_with_all_rungs_some_or_none_and_edited_ones_are_found(
    tmp_path, method, length, seed=1
):
    path, chance = tmp_path / "ledger.db", random.Random(seed)
    positions, days, through = live(path, method, length, seed)
    views = ("published", "recalculated")
    questions = [(chance.choice(days), chance.choice(views), chance.choice(positions[2:])) for _ in range(6)]
    questions += [(days[-1], view, None) for view in views]
    full = rungs(path)
    some = dict(chance.sample(sorted(full.items()), len(full) // 2))

    expected, starts = answers(copy_with(path, "none.db", {}), questions, through)
    assert not any(starts)
    assert answers(copy_with(path, "some.db", some), questions, through)[0] == expected
    found, starts = answers(copy_with(path, "all.db", full), questions, through)
    assert found == expected
    assert days[-1] - starts[-1] <= dt.timedelta(31)

    with opened(copy_with(path, "edited.db", {name: edited(rung, chance) for name, rung in full.items()})) as ledger:
        with pytest.raises(CheckFailedError) as failure:
            ledger.verify()
        assert [" was edited: " in problem for problem in failure.value.problems] == [True] * len(full)
        assert ledger.index("GEN").close(through, accept="Drawn", dry_run=True).levels == expected[-3]
        ledger.rebuild()
    assert rungs(tmp_path / "edited.db") == full
