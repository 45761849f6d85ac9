"""Matching a file of rows to take back against the facts in force."""

from collections.abc import Sequence

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import Fact, Key
from indexledger.domain.facts.parsed_file import Reading
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports.wording import fact_label, fact_value


def rows_of(reading: Reading) -> dict[Key, Fact | None]:
    """None for a row that gives only its key."""
    return {**dict.fromkeys(reading.keys), **{fact.key: fact for fact in reading.all_facts()}}


def keys_to_withdraw(book: Book, readings: Sequence[Reading]) -> tuple[list[list[Key]], int]:
    """Each file's keys that are in force, and how many rows were withdrawn before.

    A row that gives a value must give the one in force, so that an old file cannot withdraw its own fix.
    """
    by_file: list[list[Key]] = []
    seen: set[Key] = set()
    gone, problems = 0, []
    for reading in readings:
        rows = rows_of(reading)
        by_file.append([])
        for key in sorted(rows.keys() - seen):
            history, given = book.history(reading.kind, key), rows[key]
            place = f"{reading.file}, row {reading.lines[key]}" if key in reading.lines else reading.file
            if not history:
                problems.append(f"{place}: nothing is recorded for {fact_label(key)}")
            elif (current := history[-1].fact) is None:
                gone += 1
            elif given is not None and given != current:
                problems.append(
                    f"{place}: {fact_label(key)} is {fact_value(current)} on record, not {fact_value(given)}"
                )
            else:
                by_file[-1].append(key)
        seen |= rows.keys()
    if problems:
        raise InvalidInputError("Nothing was withdrawn: these rows do not match the record.", problems)
    return by_file, gone
