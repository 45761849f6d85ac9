"""The independently calculated cases."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.ledgers import command_line
from tests.support.markets import SHARED, needs_shared

pytestmark = needs_shared
TOOL = SHARED / "tools" / "run-case"


@pytest.mark.parametrize(
    "case", sorted(file.parent for file in SHARED.glob("cases/**/case.toml")), ids=lambda c: c.name
)
def test_reference_case_is_met(case, tmp_path):
    """The tool makes its comparisons, but calls the command line in this process, which saves a second a call."""
    check = runpy.run_path(str(TOOL))["check"]
    check.__globals__["run"] = lambda ledger, *words: command_line(*words, "--ledger", ledger).out
    assert check(case, tmp_path / "ledger.db") == len((case / "expected.csv").read_text().splitlines()) - 1


def test_a_case_is_met_through_the_installed_command():
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = [sys.executable, TOOL, SHARED / "cases" / "solactive-exercise"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_missed_split_stops_is_accepted_and_is_restated_to_the_expected_levels(cli, tmp_path):
    case = SHARED / "cases" / "germany30-real"
    header, *actions = (case / "actions.csv").read_text().splitlines()
    (tmp_path / "split.csv").write_text("\n".join([header, *(row for row in actions if ",split," in row)]))
    (tmp_path / "rest.csv").write_text("\n".join([header, *(row for row in actions if ",split," not in row)]))
    cli("create", "--template", "germany30-ar", "--set", "id=DE30")
    for kind in ("instruments", "members", "prices"):
        cli("import", "DE30", kind, case / f"{kind}.csv")
    cli("import", "DE30", "actions", "rest.csv")

    assert "stops at 2007-06-11" in cli("close", "DE30", "--through", "2007-12-28", status=1).err
    wrong_at = cli("close", "DE30", "--through", "2007-12-28", "--accept", "Confirmed", "--format", "json").json
    wrong = cli("levels", "DE30", "--format", "csv").out
    cli("correction", "propose", "DE30", "actions", "split.csv", "--reason", "The split was missed")
    right_at = cli("correction", "approve", "DE30-C1", "--by", "approver", "--format", "json").json
    cli("close", "DE30", "--through", "2017-12-29")

    expected = [line.split(",")[:2] for line in (case / "expected.csv").read_text().splitlines()[1:]]
    levels = cli("levels", "DE30", "--format", "csv").rows
    assert [[row["date"], row["level"]] for row in levels] == expected
    assert next(row["date"] for row in levels if row["revision"] == "2") == "2007-06-11"
    assert cli("levels", "DE30", "--format", "csv", "--as-of", wrong_at["position"]).out == wrong
    assert "The split was missed" in cli("diff", "DE30", "--between", wrong_at["position"], right_at["position"]).out
    cli("verify")
