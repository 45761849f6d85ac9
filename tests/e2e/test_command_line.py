"""Exit status, streams, formats and messages."""

import json
import os
import pty
import subprocess
import sys

import pytest

from tests.support.ledgers import MEMBERS, PRICES, command_line, upload

PROGRAM = [sys.executable, "-m", "indexledger"]


@pytest.fixture
def two(cli, tmp_path):
    (tmp_path / "members.csv").write_bytes(upload(MEMBERS).content)
    (tmp_path / "prices.csv").write_bytes(upload(PRICES).content)
    (tmp_path / "fix.csv").write_text("date,AAA\n2024-01-03,104")
    settings = ("id=TWO", "start_date=2024-01-02", "start_level=1000")
    cli("create", "--template", "equity-weights", *(word for one in settings for word in ("--set", one)))
    cli("import", "TWO", "members", "members.csv")
    cli("import", "TWO", "prices", "prices.csv")
    cli("close", "TWO")
    return cli


def modules_loaded_by(*arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *PROGRAM[1:], *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_help_loads_neither_pandas_nor_sqlalchemy():
    assert modules_loaded_by("--help") & {"cyclopts", "pandas", "sqlalchemy", "numpy"} == {"cyclopts"}


def test_reading_levels_loads_no_method(two):
    assert modules_loaded_by("levels", "TWO") & {"sqlalchemy", "pandas", "numpy"} == {"sqlalchemy"}


def test_results_go_to_standard_output_and_the_position_to_standard_error(two):
    result = two("levels", "TWO", "--to", "2024-01-03", "--format", "csv")
    assert result.out.splitlines()[1:] == [
        "2024-01-02,1000.00,1000.0,1,false,false",
        "2024-01-03,1010.00,1010.0,1,false,false",
    ]
    assert result.err == "As of position 4.\n"


def test_each_command_that_writes_prints_its_position(two):
    commands = [
        ("import", "TWO", "prices", "fix.csv", "--on-conflict", "skip"),
        ("correction", "propose", "TWO", "prices", "fix.csv", "--reason", "Wrong"),
        ("correction", "approve", "TWO-C1", "--by", "approver", "--outcome", "TWO=restate"),
        ("amend", "TWO", "--set", "decimals=3", "--effective", "2024-02-01", "--reason", "More digits"),
        ("correction", "reject", "TWO-C2", "--by", "approver", "--reason", "No"),
        ("correction", "propose", "TWO", "definition", "--set", "name=Two", "--reason", "Mistyped"),
        ("record", "TWO", "decision", "--type", "disruption", "--date", "2024-01-09", "--reason", "Outage"),
        ("record", "TWO", "complaint", "--text", "Too low", "--document", "fix.csv"),
        ("terminate", "TWO", "--last-day", "2024-03-01", "--reason", "Unused"),
        ("close", "--all", "--through", "2024-01-08"),
    ]
    for position, command in enumerate(commands, 5):
        assert two(*command, "--format", "json").json["position"] == position


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_every_read_takes_an_as_of_and_a_format(two, format):
    two("correction", "propose", "TWO", "prices", "fix.csv", "--reason", "Wrong")
    two("correction", "approve", "TWO-C1", "--by", "approver")
    reads = ["levels TWO", "holdings TWO 2024-01-03", "explain TWO 2024-01-03", "schedule TWO", "inputs TWO prices"]
    reads += ["log TWO", "publications", "status", "verify", "correction list", "correction show", "records TWO"]
    reads += ["definition TWO", "event TWO 1", "intraday TWO", "correction notice"]
    before = [two(*read.split(), "--format", format, "--as-of", 6).out for read in reads]
    two("close", "TWO", "--through", "2024-01-09")
    assert [two(*read.split(), "--format", format, "--as-of", 6).out for read in reads] == before
    assert format != "json" or {json.loads(answer)["position"] for answer in before} == {6}


def test_reconcile_exits_with_one_on_a_difference(two, tmp_path):
    (tmp_path / "theirs.csv").write_text("Datum;Stand\n03.01.2024;1.010,00\n04.01.2024;1.020,05")
    assert [row["date"] for row in two("reconcile", "TWO", "theirs.csv", "--format", "csv", status=1).rows] == [
        "2024-01-04"
    ]
    assert "all agree" in two("reconcile", "TWO", "theirs.csv", "--tolerance-bp", 1).out


@pytest.mark.parametrize(
    "words", ["levls TWO", "levels", "levels TWO --from never", "close", "close TWO --all", "import TWO prices"]
)
def test_wrong_usage_exits_with_two(two, words):
    assert two(*words.split(), status=2).err.startswith("Wrong usage")


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "There is no ledger"), (b"date,price\n" * 99, "is not a ledger"), (b"", "is empty")]
)
def test_a_file_that_is_not_a_ledger_is_left_as_it_is(tmp_path, content, cause):
    path = tmp_path / "file.db"
    if content is not None:
        path.write_bytes(content)
    assert cause in command_line("status", "--ledger", path, status=1).err
    assert (path.read_bytes() if path.exists() else None) == content


def test_a_bad_definition_leaves_no_ledger(tmp_path):
    command_line("create", "--template", "decrement", "--set", "nme=x", "--ledger", tmp_path / "new.db", status=1)
    assert list(tmp_path.iterdir()) == []


def test_users_text_cannot_steer_a_terminal(two):
    two("record", "TWO", "complaint", "--text", "\x1b[2J[bold]red", "--party", "\u202eevil")
    for command in ("records", "log"):
        shown = two(command, "TWO").out
        assert "\\x1b[2J[bold]red" in shown
        assert not {"\x1b", "\u202e"} & set(shown)


def test_a_file_can_come_from_standard_input(two):
    done = subprocess.run(
        [*PROGRAM, "import", "TWO", "prices", "-"], input=b"date,AAA\n2024-01-08,1", capture_output=True
    )
    assert b"1 new" in done.stdout


def test_long_work_shows_progress_on_a_terminal_only(two):
    screen, terminal = pty.openpty()
    subprocess.run([*PROGRAM, "verify"], stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    with os.fdopen(screen, "rb", buffering=0) as shown:
        assert b"Verifying" in shown.read(4096)
    assert "Verifying" not in two("verify").err


def test_a_database_password_is_never_shown(postgres_server):
    url = postgres_server.url("missing", "postgres:secret-word")
    assert "secret-word" not in str(command_line("status", "--ledger", url, status=1))


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_completion_knows_the_commands(shell):
    assert "reconcile" in command_line("completion", shell).out
