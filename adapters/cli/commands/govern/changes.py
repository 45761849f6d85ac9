"""`amend`, `terminate`, and the registers."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec.structs import asdict

from indexledger.adapters.application import commands
from indexledger.adapters.cli.commands.govern.proposal_text import draft, show_proposed
from indexledger.adapters.cli.options import (
    COMMON,
    READ,
    Assignments,
    Common,
    Date,
    Documents,
    Id,
    Ids,
    Read,
    Text,
    UsageError,
    source,
)
from indexledger.adapters.cli.output import show_done, show_rows
from indexledger.adapters.files import read_document
from indexledger.adapters.readers.definition_overrides import parse_assignments, rewriting
from indexledger.domain.facts.kinds import Decision
from indexledger.domain.facts.vocabulary import DecisionType


def amend(
    id: Ids,
    file: str | None = None,
    /,
    *,
    effective: Date,
    reason: Text,
    assignments: Assignments = (),
    move_to: Date | None = None,
    cancel: bool = False,
    documents: Documents = (),
    common: Common = COMMON,
) -> None:
    """Propose a new version of the definition for days that are not yet published, or move or cancel one.

    Args:
        file: The whole new definition in TOML. For a few keys, use --set instead.
        effective: The first day that the new version governs.
        reason: Why. The notice to clients quotes it.
        move_to: Move the amendment that would take effect on --effective to this day.
        cancel: Cancel the amendment that would take effect on --effective.
    """
    if [bool(file or assignments), move_to is not None, cancel].count(True) != 1:
        raise UsageError("Give the new definition's file or --set KEY=VALUE; or else --move-to DATE, or --cancel.")
    by, proposal = common.actor, draft(reason, documents)
    with common.open() as app:
        if cancel or move_to:
            proposed = commands.governance.propose.propose_new_date(app, by, id, effective, move_to, proposal)
        else:
            rewrite = rewriting(file and source(file), parse_assignments(assignments))
            proposed = commands.governance.propose.propose_amendment(app, by, id, rewrite, effective, proposal)
        show_proposed(app, proposed, common)


def terminate(
    id: Ids,
    /,
    *,
    last_day: Date | None = None,
    reason: Text,
    cancel: bool = False,
    documents: Documents = (),
    common: Common = COMMON,
) -> None:
    """Propose an index's end, or another day for it. Its records stay readable, and corrections stay possible.

    Args:
        last_day: The last day that may be published.
        reason: Why. The notice to clients quotes it.
        cancel: Cancel a termination whose day has not come.
    """
    if (last_day is None) != cancel:
        raise UsageError("Give --last-day DATE, or --cancel.")
    with common.open() as app:
        proposed = commands.governance.propose.propose_termination(
            app, common.actor, id, last_day, draft(reason, documents)
        )
        show_proposed(app, proposed, common)


def record(
    id: Ids,
    register: str,
    /,
    *,
    reason: Text | None = None,
    text: Text | None = None,
    date: Date | None = None,
    party: Text | None = None,
    refers_to: str | None = None,
    about: Sequence[str] = (),
    documents: Documents = (),
    type: DecisionType | None = None,
    instrument: Text | None = None,
    price: Decimal | None = None,
    to: Date | None = None,
    withdraw: bool = False,
    common: Common = COMMON,
) -> None:
    """File an entry in a register, or propose a committee decision.

    Args:
        register: judgement, disregarded, review, complaint, outcome, communication, notice, consultation, oversight,
            audit or manipulation; or decision, which the calculation reads and a second person must approve.
        reason: The reason for a decision.
        text: What an entry says. It can never be erased, so keep personal data in a --document.
        date: The day that it is about. For an entry, today by default.
        party: Who complained, whom a communication was with, or whom a notice or consultation went to.
        refers_to: An entry or a proposal, by its id. An outcome names its complaint here.
        about: A person whom the complaint is about, and who therefore cannot decide it. May be repeated.
        type: The type of decision.
        instrument: For price and remove, the instrument.
        price: For price, and if you wish for remove, the price.
        to: For move_adjustment, the new day.
        withdraw: Propose to take the decision back.
    """
    if (words := reason if text is None else text) is None or (text is not None and reason is not None):
        raise UsageError("Give --text for an entry, or --reason for a decision.")
    if register == "decision":
        if type is None or date is None or party or refers_to or about:
            raise UsageError("A decision takes --type and --date, and none of --party, --refers-to and --about.")
        decision = Decision(date, type, instrument, price, to)
        with common.open() as app:
            proposal = draft(words, documents)
            proposed = commands.governance.propose.propose_decision(
                app, common.actor, id, decision, proposal, withdraw=withdraw
            )
            show_proposed(app, proposed, common)
        return
    if type or instrument or price is not None or to or withdraw:
        raise UsageError("--type, --instrument, --price, --to and --withdraw belong to `record ID decision`.")
    entry = commands.governance.registers.Entry(
        register, words, date, party, refers_to, list(map(read_document, documents)), about
    )
    with common.open() as app:
        filed = commands.governance.registers.file_record(app, common.actor, id, entry)
    show_done(common, asdict(filed), commands.governance.registers.filed_in_words(filed))


def records(id: Id, register: str | None = None, /, *, common: Read = READ) -> None:
    """The entries in an index's registers.

    Args:
        register: Only this register.
    """
    with common.snapshot(id) as snapshot:
        table = commands.governance.registers.records(snapshot, id, register)
    show_rows(
        common, "records", table.without_empty_columns() if common.format == "table" else table, snapshot.position
    )


def erase(sha256: str, /, *, reason: Text, common: Common = COMMON) -> None:
    """Erase a register's document, such as one with a complainant's personal data. The erasure is recorded.

    Args:
        sha256: The document's hash, as records shows it.
        reason: Why.
    """
    with common.open() as app:
        erased = commands.governance.registers.erase_document(app, common.actor, sha256, reason)
    show_done(common, asdict(erased), commands.governance.registers.erased_in_words(erased))
