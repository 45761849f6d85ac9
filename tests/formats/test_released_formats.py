"""Ledgers and packages that a release wrote open whole, verify, and give the same answers. Their data is generated."""

import csv
import gzip
import json
from pathlib import Path

import pytest

from indexledger import Ledger, verify_package
from tests.support.ledgers import command_line, upload

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))
each_format = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def unpacked(folder, tmp_path):
    (path := tmp_path / f"format-{folder.name}.db").write_bytes(gzip.decompress((folder / "ledger.db.gz").read_bytes()))
    return path


def require_same_answers(folder, location, indices):
    answers = json.loads((folder / "answers.json").read_text())["answers"]
    asked = [question for question in answers if question.split()[1] in indices]
    assert asked
    for question in asked:
        expected = list(csv.DictReader(answers[question]))
        rows = command_line(*question.split(), "--format", "csv", "--ledger", location).rows
        assert [{column: row[column] for column in expected[0]} for row in rows] == expected, question


@pytest.mark.slow
@each_format
def test_a_ledger_verifies_answers_and_goes_on(folder, tmp_path):
    with Ledger.open(path := unpacked(folder, tmp_path)) as ledger:
        require_same_answers(folder, path, ledger.indices())
        assert list(ledger.users()["name"]) == ["auditor", *(["desk"] if folder.name != "1" else [])]
        ledger.correction("HEDGE-C1").approve(by="approver")
        ledger.index("BASE").record("prices", upload("date,AAA,BBB\n2024-01-09,201,52"))
        assert ledger.index("BASE").close("2024-01-09").levels.rows[0][1] == 5 * 201 + 10 * 52
        ledger.verify(seal=folder / "seal.json", public_key=folder / "key.pub")


@each_format
def test_a_ledger_gives_the_same_answers_on_postgresql(folder, tmp_path, postgres_server):
    with Ledger.open(unpacked(folder, tmp_path)) as ledger:
        ledger.copy(url := postgres_server.new_database())
        require_same_answers(folder, url, ledger.indices())


@pytest.mark.slow
@pytest.mark.parametrize("package", [path for f in FOLDERS for path in sorted(f.glob("*.zip"))], ids=lambda p: p.name)
def test_a_package_verifies_and_is_restored_whole(package, tmp_path):
    verify_package(package, public_key=package.parent / "key.pub", seal=package.parent / "seal.json")
    Ledger.restore(package, tmp_path / "restored.db").close()
    require_same_answers(package.parent, tmp_path / "restored.db", [package.stem])
