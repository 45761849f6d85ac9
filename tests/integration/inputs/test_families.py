"""One file for the variants of an index, one name for them all, and the levels that they take over."""

import pytest

from indexledger import ConflictError, InvalidInputError, Ledger, NotFoundError, RefusedError
from tests.formats.test_released_formats import FOLDERS, unpacked
from tests.integration.inputs.desk import START, days, final, listing, shares, wide
from tests.support.ledgers import levels_of, price, upload

WEEK = days("2024-03-08")
TOP = f'family = "EU"\ncurrency = "EUR"\nstart_date = {START}\nstart_level = 100\n'
PAIR = TOP + '[[variants]]\nid = "EU-PR"\n[[variants]]\nid = "EU-USD"\ncurrency = "USD"\nmethod.return_type = "gross"\n'
DOLLAR = "date,pair,spot\n" + "".join(f"{day},EURUSD,{1.1 if day > START else 1}\n" for day in WEEK)


def create(ledger, text, template="equity-weights"):
    return ledger.create_family(upload(text, "family.toml"), template=template)


def with_inputs(ledger):
    create(ledger, PAIR)
    for kind, file in (("members", listing(START, "P")), ("prices", wide(WEEK, P=10)), ("fx", upload(DOLLAR))):
        ledger.record(kind, file, indices="EU")


def test_the_dollar_variant_holds_euro_shares(ledger):
    with_inputs(ledger)
    assert (final(ledger, "EU-PR"), final(ledger, "EU-USD")) == ("100.00", "110.00")
    assert ledger.families() == {"EU": ["EU-PR", "EU-USD"]}
    with pytest.raises(NotFoundError, match=r"EU is a family\. Name one of its indices: EU-PR, EU-USD"):
        ledger.index("EU")


def test_a_variant_changes_single_keys_at_any_depth(book):
    text = TOP + "method.selection.min_free_float = 0.2\n[[variants]]\nid = 'TEN'\nmethod.selection.count = 12"
    selection = create(book, text, "equity-market-cap")[0].definition()["method"]["selection"]
    assert (selection["count"], selection["min_free_float"]) == (12, 0.2)


@pytest.mark.parametrize(
    ("more", "cause"),
    [('id = "EU-X"\ndecimal = 3', "EU-X: .* No variant was created"), ('id = "EU-PR"', "an id of its own"),
     ('name = "No id"', "variant 3: it has no id"), ('id = "eu-pr"', "only in letter case"),
     ('id = "TAKEN"', "TAKEN exists"), ('id = "EU"', "would have the name of the index")],
)  # fmt: skip
def test_all_variants_are_created_or_none(book, more, cause):
    shares(book, "TAKEN")
    with pytest.raises((InvalidInputError, RefusedError), match=cause):
        create(book, f"{PAIR}[[variants]]\n{more}")
    assert book.indices() == ["TAKEN"]


@pytest.mark.parametrize("alone", [False, True])
def test_a_variant_that_is_added_later_starts_with_the_familys_inputs(book, alone):
    with_inputs(book)
    book.index("EU-PR").record("prices", price(WEEK[0], "OTHER", 1))
    book.close_all()
    if alone:
        shares(book, "EU-LATE", family="EU", currency="USD")
    else:
        create(book, f'{PAIR}[[variants]]\nid = "EU-LATE"\ncurrency = "USD"')
    assert final(book, "EU-LATE") == "110.00"
    assert set(book.index("EU-LATE").inputs("prices")["instrument"]) == {"P"}


def test_an_id_may_not_differ_from_another_name_only_in_case(book):
    create(book, PAIR)
    for id in ("Eu-Pr", "eu"):
        with pytest.raises(RefusedError, match="EU"):
            shares(book, id)


@pytest.mark.parametrize("line", ["[{}]", "[[{}]]", "{} = 1", "a = {{ {} = 1 }}", 'a = ["=", {{ {} = 1 }}]'])
def test_a_deeply_nested_definition_is_refused_before_it_is_parsed(book, line, monkeypatch):
    monkeypatch.setattr("tomllib.loads", None)
    with pytest.raises(InvalidInputError, match="levels of nesting"):
        book.create(upload(line.format(".".join("k" * 5_000)), "deep.toml"))


def test_a_script_of_release_1_can_repeat_its_create(tmp_path):
    with Ledger.open(unpacked(FOLDERS[0], tmp_path)) as ledger:
        before = ledger.position
        stated = {"template": "equity-weights", "id": "BASE", "start_date": "2024-01-02", "calendar": ["TARGET2"]}
        ledger.create(**stated, start_level=1000)
        assert ledger.position == before
        with pytest.raises(RefusedError, match="another definition"):
            ledger.create(**stated, start_level=999)


def taken_over(ledger):
    index = shares(ledger, "X", "P", "Q")
    index.record("history", upload("date,level\n2024-02-29,98.765\n2024-03-01,99.5"))
    index.record("prices", wide(WEEK[:2], P=lambda day: 10 if day == START else 15, Q=20))
    index.close(accept="A bid")
    return index


def test_inherited_levels_are_marked_and_corrected_like_any_fact(ledger):
    index, fix = taken_over(ledger), upload("date,level\n2024-03-01,99.4")
    assert (levels_of(index), index.levels().columns[-1]) == (["98.77", "99.50", "100.00", "125.00"], "inherited")
    assert list(index.levels(view="recalculated")["inherited"]) == [True, True, False, False]
    for change in (
        lambda: index.record("history", fix),
        lambda: index.withdraw("history", upload("date\n2024-03-01"), reason="No"),
    ):
        with pytest.raises(ConflictError):
            change()
    before = ledger.position
    index.propose("history", fix, reason="The predecessor restated it").approve(by="approver")
    assert index.levels().loc["2024-03-01", ["level", "revision"]].tolist() == [99.4, 2]
    assert levels_of(index, as_of=before)[1] == "99.50"
    ledger.verify()


def test_history_ends_before_the_start_date(book):
    index, late = taken_over(book), upload(f"date,level\n{START},100")
    for give in (lambda: index.record("history", late), lambda: index.propose("history", late, reason="More")):
        with pytest.raises(InvalidInputError, match="History ends before the start date of X"):
            give()


@pytest.mark.parametrize(
    "files",
    [{"h.csv": "date,EU-PR,EU-USD\n2024-03-01,91,92"},
     {"h.csv": "date,index,level\n2024-03-01,EU-PR,91\n2024-03-01,EU-USD,92"},
     {"EU-PR.csv": "date,level\n2024-03-01,91", "EU-USD.csv": "date,level\n2024-03-01,92"}],
)  # fmt: skip
def test_each_variant_gets_its_own_history(book, files):
    indices = create(book, PAIR)
    assert not book.record("history", *(upload(text, name) for name, text in files.items()), indices="EU").notices
    assert [levels_of(index) for index in indices] == [["91.00"], ["92.00"]]


@pytest.mark.parametrize("text", ["date,EU-USD\n2024-03-01,92", "date,index,level\n2024-03-01,EU-USD,92"])
def test_a_history_that_names_one_variant_goes_to_no_other(book, text):
    indices = create(book, PAIR)
    assert book.record("history", upload(text), indices="EU").notices == [
        "There is no history for EU-PR in these files."
    ]
    assert [levels_of(index) for index in indices] == [[], ["92.00"]]


def test_a_parallel_run_is_compared_from_its_first_day(book):
    index, theirs = taken_over(book), upload("date,level\n2024-02-28,97\n2024-03-01,99.5\n2024-03-05,125.01")
    assert list(index.reconcile(theirs)["finding"]) == ["only theirs", "only ours", "only ours", "different"]
    assert list(index.reconcile(theirs, first=START)["finding"]) == ["only ours", "different"]
    with pytest.raises(InvalidInputError, match="no level from 2024-03-06"):
        index.reconcile(theirs, first="2024-03-06")


@pytest.mark.parametrize(
    ("column", "rows", "findings"),
    [("weight", "P,0.6 Q,0.4", []), ("shares", "P,2000 Q,1000", []), ("weight", "P,0.601 Q,0.399", ["different"] * 2),
     ("shares", "P,2000 Q,1100", ["different"] * 2), ("weight", "P,0.6 R,0.4", ["only ours", "only theirs"])],
)  # fmt: skip
def test_holdings_are_compared_as_weights_whatever_their_divisor(book, column, rows, findings):
    """5 P at 15 and 2.5 Q at 20 are 60% and 40%."""
    theirs = upload(f"date,instrument,{column}\n" + "".join(f"{WEEK[1]},{row}\n" for row in rows.split()))
    assert list(taken_over(book).reconcile(theirs)["finding"]) == findings


@pytest.mark.slow
def test_a_family_of_six_with_ten_years_of_history_is_live_after_six_commands(cli, tmp_path):
    variants = {f"EU-{kind}-{unit}": (kind, unit) for kind in ("price", "net", "gross") for unit in ("EUR", "USD")}
    past = days("2024-03-01", "2014-03-03")
    tables = (
        f'[[variants]]\nid = "{id}"\ncurrency = "{c}"\nmethod.return_type = "{k}"\n' for id, (k, c) in variants.items()
    )
    files = {
        "eu.toml": TOP + "".join(tables),
        "history.csv": wide(past, **{id: 90 + n for n, id in enumerate(variants)}).content.decode(),
        "members.csv": f"date,instrument,shares\n{START},P,3000\n{START},Q,500\n",
        "prices.csv": f"date,P,Q\n{START},10,20\n{WEEK[1]},11,20\n",
        "fx.csv": DOLLAR,
        "theirs.csv": f"date,{','.join(variants)}\n{WEEK[1]}{',107.5,118.25' * 3}\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    cli("create", "eu.toml", "--template", "equity-weights")
    cli("import", "EU", "history", "history.csv")
    cli("import", "EU", "members", "members.csv")
    cli("import", "prices", "prices.csv", "--all")
    cli("import", "fx", "fx.csv", "--all")
    cli("close", "EU")

    # P is three quarters of the index and gains a tenth, and so does the euro.
    assert "6 days compared: all agree" in cli("reconcile", "EU", "theirs.csv", "--from", WEEK[1]).out
    rows = [row for row in cli("levels", "EU", "--format", "csv").rows if row["index"] == "EU-gross-USD"]
    assert [row["level"] for row in rows] == ["95.00"] * len(past) + ["100.00", "118.25"]
    cli("verify")
