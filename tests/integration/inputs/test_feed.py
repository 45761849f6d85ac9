"""The feed keeps every row, and an index copies what it needs whenever its needs grow."""

import pytest

from indexledger import ConflictError, InvalidInputError, Ledger, RefusedError
from tests.formats.test_released_formats import FOLDERS, unpacked
from tests.integration.inputs.desk import (
    ACTIONS,
    BONDS,
    START,
    bond,
    days,
    final,
    listing,
    restated,
    shares,
    wide,
)
from tests.support.ledgers import levels_of, price, upload

WEEK = days("2024-03-08")


def names(index, kind="prices"):
    return sorted(set(index.inputs(kind).iloc[:, 1]))


def test_every_row_is_recorded_once_and_each_index_copies_its_own(ledger):
    one, two = shares(ledger, "ONE", "P"), shares(ledger, "TWO", "P", "Q")
    imported = ledger.record("prices", file := wide(WEEK, P=10, Q=20, R=30), source="Vendor")
    assert [(r.index, r.recorded) for r in (*imported.feed, *imported.files)] == [
        ("_feed", 15),
        ("ONE", 5),
        ("TWO", 10),
    ]
    assert [names(x) for x in (ledger.feed, one, two)] == [["P", "Q", "R"], ["P"], ["P", "Q"]]
    assert ledger.record("prices", file).position == imported.position
    last = ledger.feed.log().iloc[-1]
    (copied,) = one.log(kind="delivery").query("summary.str.contains('copied')").index
    assert all(text in one.event(copied) for text in ('"stream": "_feed"', f'"version": {last.name}', last["hash"]))
    assert final(ledger, "TWO") == "100.00"


def test_a_file_that_no_index_needs_yet_waits_for_the_one_that_will(ledger):
    shares(ledger, "OLD", "P")
    assert ledger.record("prices", wide(WEEK, Q=lambda day: 44 if day > START else 40)).files == []
    shares(ledger, "NEW", "Q").close()
    assert levels_of(ledger.index("NEW"))[-1] == "110.00"


def test_a_share_that_joins_brings_its_currency_its_rates_and_its_split(book):
    index = shares(book, "X", "P")
    book.record("instruments", upload("instrument,currency\nQ,CHF"))
    book.record("actions", upload(f"{ACTIONS}2024-03-07,Q,split,,3,1,,,"))
    book.record("fx", upload("date,pair,spot\n" + "".join(f"{d},EURCHF,{1.25 if d == WEEK[4] else 1}\n" for d in WEEK)))
    book.record("prices", wide(WEEK, P=10, Q=lambda day: 30 if day < "2024-03-07" else 10))
    index.close("2024-03-05")
    assert "copies, 12 earlier rows" in index.record("members", listing("2024-03-06", "P", "Q")).notices[0]
    assert final(book, "X") == "90.00"  # 50 + 50 / 1.25


def test_a_spin_off_is_followed_to_its_own_spin_off_and_dividend_currency(book):
    shares(book, "X", "P")
    book.record(
        "prices", upload("date,P,S,T\n2024-03-04,100,,\n2024-03-05,60,40,\n2024-03-06,60,30,10\n2024-03-07,60,30,8")
    )
    book.record("fx", upload("date,pair,spot\n" + "".join(f"{d},EURSEK,10\n" for d in WEEK)))
    rows = "2024-03-07,T,dividend,20,,,,,SEK\n2024-03-06,S,spin_off,,1,1,10,T,\n2024-03-05,P,spin_off,,1,1,40,S,"
    book.record("actions", upload(ACTIONS + rows))
    assert final(book, "X") == "100.00"  # 20 kronor were the 2 euros that T lost
    assert names(book.index("X")) == ["P", "S", "T"]


def test_a_rename_brings_the_rows_of_both_identifiers(book):
    book.record("actions", upload(f"{ACTIONS}2024-03-06,P,rename,,,,,Q,"))
    book.record("prices", upload("date,P,Q\n2024-03-04,10,\n2024-03-05,11,\n2024-03-06,,12"))
    assert [names(shares(book, name, name)) for name in ("P", "Q")] == [["P", "Q"]] * 2


def test_an_amendment_draws_what_it_names(book):
    settings = {"start_date": START, "start_level": 100, "method.weights": {"P": 1}}
    index = book.create(template="basket", id="X", settings=settings)
    book.record("prices", wide(WEEK, P=10, Q=lambda day: 55 if day > "2024-03-06" else 50))
    index.close("2024-03-05")
    index.amend(settings={"method.weights": {"Q": 1}}, effective="2024-03-06", reason="Review").approve(by="approver")
    assert final(book, "X") == "110.00"


def test_the_members_of_a_corrected_list_draw_on_the_feed(book):
    index = shares(book, "X", "P")
    book.record("prices", wide(WEEK, P=10, Q=lambda day: 60 if day > START else 50))
    index.close()
    restated(index.propose("members", listing(START, "P", "Q"), reason="Left out"))
    assert final(book, "X") == "110.00"


def bond_index(ledger, id, universe):
    index = ledger.create(template="bond-market-value", id=id, start_date=START, settings={"method.universe": universe})
    index.record("instruments", upload(BONDS + bond("FIRST")))
    return index


def test_a_new_bond_is_a_candidate_or_is_named_as_left_out(book):
    every, own = bond_index(book, "EVERY", "feed"), bond_index(book, "OWN", "own")
    book.record("prices", wide([START], FIRST=99, SECOND=98, SHARE=5))
    book.record("instruments", upload("instrument,name\nSHARE,A share"))
    notices = book.record("instruments", upload(BONDS + bond("SECOND"))).notices
    assert any("OWN" in text and "leaves out SECOND" in text for text in notices)
    assert (names(every), names(own)) == (["FIRST", "SECOND"], ["FIRST"])


def test_an_amendment_opens_the_universe_from_its_date_and_moves_no_earlier_level(book):
    index, month = bond_index(book, "X", "own"), days("2024-04-30")
    book.record("instruments", upload(BONDS + bond("SECOND")))
    rows = [f"{day},{name},{bid},99.5" for day in month for name, bid in (("FIRST", 99), ("SECOND", 98))]
    book.record("prices", upload("\n".join(["date,instrument,bid,ask", *rows[:10]])))
    index.close()
    amendment = index.amend(settings={"method.universe": "feed"}, effective="2024-04-02", reason="Wider")
    assert [impact.days for impact in amendment.show().impacts] == [[]]
    amendment.approve(by="approver")
    with pytest.raises(RefusedError, match="they would stay candidates"):
        index.cancel_amendment("2024-04-02", reason="Second thoughts")
    book.record("prices", upload("\n".join(["date,instrument,bid,ask", *rows[10:]])))
    final(book, "X")
    assert [list(index.holdings(day).index) for day in ("2024-03-28", month[-1])] == [["FIRST"], ["FIRST", "SECOND"]]


def test_late_terms_are_judged_with_the_prices_that_they_bring(book):
    bond_index(book, "X", "feed")
    book.record("prices", wide(WEEK, FIRST=99, SECOND=lambda day: 98 if day == START else 99))
    before = final(book, "X")
    with pytest.raises(ConflictError, match="would change the published level"):
        book.record("instruments", terms := upload(BONDS + bond("SECOND")))
    book.record("instruments", terms, on_conflict="skip")
    assert (final(book, "X"), names(book.index("X"))) == (before, ["FIRST"])
    restated(book.correction(book.record("instruments", terms, on_conflict="propose").proposal))
    assert final(book, "X") != before
    assert list(book.index("X").holdings(WEEK[4]).index) == ["FIRST", "SECOND"]


@pytest.mark.parametrize("name_first", [True, False])
def test_a_value_given_by_name_wins_in_either_order_and_the_difference_shows(book, name_first):
    own, other = shares(book, "OWN", "P"), shares(book, "OTHER", "P")
    steps = [lambda: own.record("prices", price(WEEK[1], "P", 12)), lambda: book.record("prices", wide(WEEK[:2], P=10))]
    for step in steps if name_first else reversed(steps):
        step()
    book.record("prices", price(WEEK[1], "P", 11))
    assert (final(book, "OWN"), final(book, "OTHER")) == ("120.00", "110.00")
    assert own.feed_differences().values.tolist() == [["prices", "2024-03-05 P", "12", "11"]]
    assert other.feed_differences().empty
    assert "11 on the feed" in " ".join(own.status().remarks)
    # The vendor's next file repeats the day, which is no conflict.
    book.record("prices", wide(WEEK[1:3], P=11))


def test_the_feeds_value_comes_back_when_the_own_one_is_withdrawn(book):
    index = shares(book, "X", "P")
    book.record("prices", wide(WEEK[:2], P=10))
    index.record("prices", own := price(WEEK[1], "P", 12))
    index.withdraw("prices", own, reason="The vendor was right")
    assert (final(book, "X"), len(levels_of(index)), index.feed_differences().empty) == ("100.00", 2, True)


def test_a_row_of_the_feed_can_be_withdrawn_from_one_index(book):
    index, other = shares(book, "X", "P"), shares(book, "Y", "P")
    book.record("actions", dividend := upload(f"{ACTIONS}2024-03-06,P,dividend,1,,,,,"))
    index.withdraw("actions", dividend, reason="Not for this index")
    book.record("actions", dividend)
    assert (len(index.inputs("actions")), len(other.inputs("actions")), len(index.feed_differences())) == (0, 1, 1)


def test_a_skipped_conflict_changes_the_feed_and_no_index(book):
    early, late = shares(book, "EARLY", "P"), shares(book, "LATE", "P")
    book.record("prices", wide(WEEK[:2], P=10))
    early.close()
    position = book.record("prices", file := wide(WEEK[1:3], P=11), on_conflict="skip").position
    assert [list(x.inputs("prices")["price"]) for x in (book.feed, early, late)] == [[10, 10, 11]] * 3
    assert book.record("prices", file, on_conflict="skip").position == position
    book.verify()


def test_naming_several_indices_loses_no_row_and_leaves_the_feed_alone(book):
    one, _, other = shares(book, "ONE", "P"), shares(book, "TWO", "P"), shares(book, "OTHER", "P")
    book.record("prices", wide(WEEK, P=10, Q=lambda day: 22 if day == WEEK[4] else 20), indices="ONE,TWO")
    one.record("members", listing(WEEK[2], "Q"))
    one.close()
    assert (levels_of(one)[-1], names(other), names(book.feed)) == ("110.00", [], [])


@pytest.mark.parametrize(
    ("kind", "text"), [("members", "instrument\n2024-03-04,P"), ("history", "level\n2024-01-02,9")]
)
def test_what_belongs_to_one_index_does_not_go_to_the_feed(book, kind, text):
    with pytest.raises(InvalidInputError, match="belongs to one index"):
        book.record(kind, upload(f"date,{text}"))


@pytest.mark.parametrize("target", ["X", None])
def test_a_price_in_another_currency_is_refused_or_stops_the_close(book, target):
    index, stated = shares(book, "X", "P"), upload(f"date,instrument,price,currency\n{START},P,10,USD")
    book.record("prices", price(START, "P", 10), indices=target)
    book.record("prices", stated, indices=target)
    with pytest.raises(RefusedError, match="USD"):
        index.close()
    book.record("instruments", upload("instrument,currency\nP,CHF"), indices=target)
    with pytest.raises(InvalidInputError, match="row 2: 2024-03-05 P is in USD, but P trades in CHF"):
        book.record("prices", upload("date,instrument,price,currency\n2024-03-05,P,10,USD"), indices=target)


def test_the_command_line_reads_the_feed(cli, ledger, tmp_path):
    shares(ledger, "X", "P")
    (tmp_path / "day.csv").write_text(f"date,P,Q\n{START},10,20\n")
    assert "The feed, day.csv: 2 new" in cli("import", "prices", "day.csv", "--all").out
    assert [row["price"] for row in cli("inputs", "_feed", "prices", "--instrument", "Q", "--format", "csv").rows] == [
        "20"
    ]
    assert "2 prices of 2024-03-04" in cli("log", "_feed").out
    assert "day.csv" in cli("event", "_feed", 1).out
    assert "2 facts withdrawn" in cli("withdraw", "prices", "day.csv", "--all", "--reason", "A test file").out
    assert cli("inputs", "X", "prices", "--format", "csv").rows == []
    cli("verify")


@pytest.mark.slow
def test_a_ledger_of_format_1_goes_on_with_the_feed(tmp_path):
    with Ledger.open(unpacked(FOLDERS[0], tmp_path), by="operator") as ledger:
        base = ledger.index("BASE")
        ledger.record("prices", upload("date,AAA,BBB,CCC\n2024-01-09,201,52,7"))
        assert base.close("2024-01-09").levels.rows[0][1] == 5 * 201 + 10 * 52
        # The first of these is a copy, and the second was recorded before there was a feed.
        restated(ledger.propose("prices", upload("date,AAA\n2024-01-09,202\n2024-01-03,103"), reason="Wrong"))
        assert [levels_of(base)[n] for n in (1, -1)] == [f"{5 * 103 + 10 * 50}.00", f"{5 * 202 + 10 * 52}.00"]
        base.record("members", listing("2024-01-10", "AAA", "CCC"))
        assert "CCC" in names(base)
        ledger.verify()


def test_a_ledger_restored_without_the_feed_starts_a_new_one(book, tmp_path):
    index = shares(book, "X", "P")
    book.record("prices", wide(WEEK[:2], P=10, Q=20))
    index.close()
    with Ledger.restore(index.export(tmp_path / "x.zip").file, tmp_path / "restored.db") as restored:
        restored.index("X").record("members", listing(WEEK[2], "Q"))
        restored.record("prices", wide(WEEK[2:4], P=10, Q=lambda day: 22 if day == WEEK[3] else 20))
        assert final(restored, "X") == "110.00"
