"""A writer killed at any point leaves all of its command or none. INDEXLEDGER_TEST_KILLS sets the kills a test."""

import os
import random

import pytest

from indexledger import Ledger
from tests.support.ledgers import command_line, hedged_pair, price, raw_sql
from tests.support.processes import killed_at, start

KILLS = int(os.environ.get("INDEXLEDGER_TEST_KILLS", "6"))
COMMANDS = {
    "import": "import prices new.csv --all --by operator",
    "close": "close BASE --through 2024-01-12 --by operator",
    "cascade": "correction approve BASE-C1 --by approver",
}


def contents(location):
    with raw_sql(location) as execute:
        events = execute("SELECT originator_id, originator_version, topic FROM ledger_events ORDER BY 1, 2")
        counts = [execute(f"SELECT count(*) FROM ledger_{table}") for table in ("commits", "documents")]
    with Ledger.open(location) as ledger:
        return events, counts, ledger.verify().position, list(ledger.publications()["level"])


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_a_killed_command_is_whole_or_absent_and_running_it_again_finishes_it(
    ledger, location, request, tmp_path, command
):
    hedged_pair(ledger)[0].propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong")
    (tmp_path / "new.csv").write_text("date,AAA,BBB\n2024-01-08,105,52\n2024-01-09,106,53")
    words = COMMANDS[command].replace("new.csv", str(tmp_path / "new.csv")).split()

    def fresh_copy(name):
        is_postgres = "://" in location
        ledger.copy(
            copy := request.getfixturevalue("postgres_server").new_database() if is_postgres else tmp_path / name
        )
        return str(copy)

    steps = start(killed_at, -2, 0, *words, "--ledger", whole := fresh_copy("whole.db"))()
    before, after = contents(location), contents(whole)
    begin = max(number for number, statement in enumerate(steps) if statement.startswith("BEGIN"))
    commit, chance = steps.index("COMMIT", begin), random.Random(command)
    kills = [(commit, 0), (commit + 1, 0), (commit, 0.0002), (chance.randrange(begin), 0)]
    kills += [(chance.randrange(begin, commit), chance.choice([0, chance.random() / 500])) for _ in range(KILLS - 4)]

    found = []
    for number, kill in enumerate(kills):
        acknowledged = start(killed_at, *kill, *words, "--ledger", copy := fresh_copy(f"{number}.db"))()
        found.append(contents(copy))
        assert found[-1] in ([after] if acknowledged else [before, after]), kill
        command_line(*words, "--ledger", copy)
        assert contents(copy) == after
    assert found[:2] == [before, after]
    assert before != after
