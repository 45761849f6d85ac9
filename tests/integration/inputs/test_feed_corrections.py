"""Corrections from files: of the feed, of one index among many, and of a file that replaces another."""

import pytest

from indexledger import CheckFailedError, ConflictError, InvalidInputError, RefusedError, StorageError
from tests.integration.inputs.desk import ACTIONS, START, days, final, restated, shares, wide
from tests.support.forging import append, rewrite
from tests.support.ledgers import levels_of, price, raw_sql, upload

WEEK = days("2024-03-08")
FIX = price(WEEK[4], "P", 12)


def pair(ledger):
    """ONE holds P, and TWO holds P and Q. Both have published a flat week."""
    indices = shares(ledger, "ONE", "P"), shares(ledger, "TWO", "P", "Q")
    ledger.record("prices", wide(WEEK, P=10, Q=20, R=30))
    ledger.close_all()
    return indices


def test_a_corrected_row_reaches_every_index_that_copied_it_and_those_to_come(ledger):
    pair(ledger)
    correction = ledger.propose("prices", FIX, reason="Wrong close")
    assert ledger.propose("prices", FIX, reason="Wrong close").id == correction.id
    assert ledger.feed.inputs("prices", WEEK[4], instrument="P")["price"].item() == 10
    correction.approve(by="approver")
    shares(ledger, "THREE", "P", "Q", "R")
    assert [final(ledger, id) for id in ("ONE", "TWO", "THREE")] == ["120.00", "110.00", "106.67"]


def test_a_rejected_correction_leaves_the_feed_as_it_was(book):
    pair(book)
    book.correction(book.record("prices", FIX, on_conflict="propose").proposal).reject(by="approver", reason="Fine")
    shares(book, "THREE", "P")
    assert final(book, "THREE") == "100.00"


def test_an_index_that_copied_the_wrong_row_meanwhile_makes_the_proposal_stale(book):
    pair(book)
    correction = book.propose("prices", FIX, reason="Wrong close")
    shares(book, "THREE", "P")
    with pytest.raises(RefusedError, match=r"(?s)stale.*THREE has come to need 2024-03-08 P"):
        correction.approve(by="approver")
    book.propose("prices", FIX, reason="Wrong close").approve(by="approver")
    assert final(book, "THREE") == "120.00"


def test_an_override_stays_but_a_repeat_of_the_wrong_value_is_corrected(book):
    shares(book, "OWN", "P").record("prices", price(WEEK[4], "P", 11))
    shares(book, "SAME", "P").record("prices", price(WEEK[4], "P", 10))
    pair(book)
    correction = book.propose("prices", FIX, reason="Wrong close")
    assert any("OWN keeps what it was given by name" in text for text in correction.notices)
    correction.approve(by="approver")
    assert [final(book, id) for id in ("OWN", "SAME")] == ["110.00", "120.00"]


def test_a_correction_of_one_index_names_the_others_with_the_same_value(book):
    one, two = pair(book)
    correction = one.propose("prices", FIX, reason="Wrong close")
    assert "is in the feed, TWO" in correction.notices[-1]
    correction.approve(by="approver")
    assert (final(book, "ONE"), levels_of(two)[-1], len(one.feed_differences())) == ("120.00", "100.00", 1)


def test_a_row_that_nobody_holds_needs_no_correction(book):
    pair(book)
    with pytest.raises(RefusedError, match="need no correction: use `indexledger import prices FILE --all`"):
        book.propose("prices", file := price(WEEK[1], "R", 31), reason="Wrong close")
    assert book.record("prices", file).feed[0].superseding == 1


def test_a_withdrawal_from_the_feed_is_a_correction_once_a_level_has_used_the_row(book):
    indices = shares(book, "ONE", "P"), shares(book, "TWO", "P", "Q")
    book.record("actions", dividend := upload(f"{ACTIONS}{WEEK[2]},P,dividend,0.2,,,,,"))
    pair(book)
    with pytest.raises(ConflictError, match="correction propose actions FILE --all --withdraw"):
        book.withdraw("actions", dividend, reason="Never declared")
    restated(book.propose("actions", dividend, withdraw=True, reason="Never declared"))
    assert [len(x.inputs("actions")) for x in (book.feed, *indices)] == [0, 0, 0]
    assert final(book, "TWO") == "100.00"
    assert book.record("actions", dividend).feed[0].outdated == 1
    with pytest.raises(InvalidInputError, match="do not match the record"):
        book.withdraw("actions", upload(f"{ACTIONS}{WEEK[3]},P,dividend,0.2,,,,,"), reason="Unknown")


@pytest.mark.parametrize("target", ["X", None])
def test_one_correction_moves_an_ex_date(book, target):
    index, kept = shares(book, "X", "P"), f"{WEEK[4]},P,dividend,0.1,,,,,\n"
    book.record("prices", wide(WEEK[:4], P=lambda day: 10 if day < WEEK[3] else 9.75), indices=target)
    book.record("actions", wrong := upload(f"{ACTIONS}{kept}{WEEK[2]},P,dividend,0.25,,,,,"), indices=target)
    index.close()
    right = upload(f"{ACTIONS}{kept}{WEEK[3]},P,dividend,0.25,,,,,")
    restated(book.propose("actions", right, replace=[wrong], indices=target, reason="The date moved"))
    assert levels_of(index) == ["100.00"] * 4
    assert [str(day.date()) for day in index.inputs("actions")["ex_date"]] == WEEK[3:]
    book.verify()


def test_verify_finds_a_copy_that_is_not_the_feeds(ledger, location):
    shares(ledger, "X", "P")
    ledger.record("prices", wide([START], P=10, Q=20))
    rewrite(location, "X", b'"prices":[10]', b'"prices":[11]')
    with pytest.raises(CheckFailedError, match="differs from the feed in prices 2024-03-04 P"):
        ledger.verify()


def test_verify_finds_a_feed_that_was_rewritten(ledger, location):
    shares(ledger, "X", "P")
    ledger.record("prices", wide([START], P=10, Q=20))
    rewrite(location, "_feed", b'"prices":[10,20]', b'"prices":[10,21]')
    with pytest.raises(CheckFailedError, match="is not copied from an event that the feed has"):
        ledger.index("X").verify()


@pytest.mark.parametrize(
    ("proposal", "finding"),
    [("", "which the feed has changed since"), (',"proposal":"ONE-C1"', "has no approval: ONE-C1 was not approved")],
)
def test_verify_finds_a_change_of_the_feed_that_skipped_its_indices(ledger, location, proposal, finding):
    pair(ledger)
    ledger.propose("prices", FIX, reason="Wrong close")
    data = f'{{"origin":1,"date":"{WEEK[4]}","instruments":["P"],"prices":[12]{proposal}}}'
    append(location, "_feed", "prices-recorded.v1", data, WEEK[4])
    with pytest.raises(CheckFailedError, match=finding):
        ledger.verify()


def test_no_read_serves_a_level_whose_restatement_is_gone(ledger, location):
    one, _ = pair(ledger)
    restated(one.propose("prices", price(WEEK[1], "P", 11), reason="Wrong close"))
    ledger.record("prices", price("2024-03-11", "P", 10))
    one.close()
    with raw_sql(location, triggers=False) as execute:
        execute("DELETE FROM ledger_events WHERE topic = 'levels-restated.v1'")
    for read in (one.levels, ledger.publications, lambda: one.reconcile(upload(f"date,level\n{WEEK[1]},100"))):
        with pytest.raises(StorageError, match="missing or altered"):
            read()
