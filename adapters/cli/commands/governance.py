"""`amend`, `terminate`, and the registers."""

from decimal import Decimal
from typing import Literal

from msgspec.structs import asdict

from indexledger.adapters.application import commands
from indexledger.adapters.cli.commands.corrections import draft, show_proposed
from indexledger.adapters.cli.options import (
    COMMON,
    READ,
    Assignments,
    Common,
    Date,
    Documents,
    Id,
    Read,
    Text,
    UsageError,
    source,
)
from indexledger.adapters.cli.output import show_done, show_rows
from indexledger.adapters.files import read_document
from indexledger.adapters.readers.definition_overrides import parse_assignments, rewriting
from indexledger.domain.facts.kinds import Decision


def amend(
    id: Id,
    file: str | None = None,
    /,
    *,
    effective: Date,
    reason: Text,
    assignments: Assignments = (),
    documents: Documents = (),
    common: Common = COMMON,
) -> None:
    """Propose a new version of the definition, for days that are not yet published.

    Args:
        file: The whole new definition in TOML. For a few keys, use --set instead.
        effective: The first day that the new version governs.
        reason: Why.
    """
    if file is None and not assignments:
        raise UsageError("Give the new definition's file, or --set KEY=VALUE.")
    rewrite = rewriting(file and source(file), parse_assignments(assignments))
    with common.open() as app:
        proposal = draft(reason, documents)
        proposed = commands.propose.propose_amendment(app, common.actor, id, rewrite, effective, proposal)
        show_proposed(app, proposed, common)


def terminate(id: Id, /, *, last_day: Date, reason: Text, documents: Documents = (), common: Common = COMMON) -> None:
    """Propose an index's end. Its records stay readable, and corrections stay possible.

    Args:
        last_day: The last day that may be published.
        reason: Why.
    """
    with common.open() as app:
        proposed = commands.propose.propose_termination(app, common.actor, id, last_day, draft(reason, documents))
        show_proposed(app, proposed, common)


def record(
    id: Id,
    register: str,
    /,
    *,
    reason: Text | None = None,
    text: Text | None = None,
    date: Date | None = None,
    party: Text | None = None,
    refers_to: str | None = None,
    documents: Documents = (),
    type: Literal["price", "move_adjustment", "disruption", "resume"] | None = None,
    instrument: Text | None = None,
    price: Decimal | None = None,
    to: Date | None = None,
    withdraw: bool = False,
    common: Common = COMMON,
) -> None:
    """File an entry in a register, or propose a committee decision.

    Args:
        register: judgement, disregarded, review, complaint, outcome, communication; or decision, which the
            calculation reads and a second person must approve.
        reason: The reason for a decision.
        text: What an entry says.
        date: The day that it is about. For an entry, today by default.
        party: Who complained, or whom a communication was with.
        refers_to: A record or proposal. An outcome names its complaint here.
        type: The type of decision.
        instrument: For a price decision, the instrument.
        price: For a price decision, the price.
        to: For move_adjustment, the new day.
        withdraw: Propose to take the decision back.
    """
    if (words := reason if text is None else text) is None or (text is not None and reason is not None):
        raise UsageError("Give --text for an entry, or --reason for a decision.")
    if register == "decision":
        if type is None or date is None or party or refers_to:
            raise UsageError("A decision takes --type and --date, and neither --party nor --refers-to.")
        decision = Decision(date, type, instrument, price, to)
        with common.open() as app:
            proposal = draft(words, documents)
            proposed = commands.propose.propose_decision(app, common.actor, id, decision, proposal, withdraw=withdraw)
            show_proposed(app, proposed, common)
        return
    if type or instrument or price is not None or to or withdraw:
        raise UsageError("--type, --instrument, --price, --to and --withdraw belong to `record ID decision`.")
    entry = commands.registers.Entry(register, words, date, party, refers_to, list(map(read_document, documents)))
    with common.open() as app:
        filed = commands.registers.file_record(app, common.actor, id, entry)
    show_done(common, asdict(filed), f"{filed.id} is filed. The ledger is at position {filed.position}.")


def records(id: Id, register: str | None = None, /, *, common: Read = READ) -> None:
    """The entries in an index's registers.

    Args:
        register: Only this register.
    """
    with common.snapshot(id) as snapshot:
        table = commands.registers.records(snapshot, id, register)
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
        erased = commands.registers.erase_document(app, common.actor, sha256, reason)
    line = f"The document is erased from {', '.join(erased.indices)}. Earlier backups and exports still hold it."
    show_done(common, asdict(erased), line)
