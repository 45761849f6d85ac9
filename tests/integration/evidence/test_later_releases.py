"""What a later release may change without failing a package of an earlier one."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
SAMPLES = sorted((ROOT / "tests/formats").glob("*/*.zip"))
VERIFY = """
import sys, indexledger
from indexledger.domain.facts.kinds import Rate
from indexledger.domain.index.definition import Definition
assert "later" in Rate.columns() and "later" in Definition.__struct_fields__
for package in sys.argv[1:]:
    print(indexledger.verify_package(package).ok)
"""
FEWER_USES = "\nUses.used = lambda self: [Used(*key, 'reworded') for key in self._uses if key[0] != 'instruments']\n"
LATER_RELEASE = [
    ("adapters/version.py", r"VERSION = .*", 'VERSION = "99.0.0"'),
    ("domain/index/definition.py", r"\n    isin: ", r"\n    later: float = 1.5\g<0>"),
    *(
        ("domain/facts/kinds.py", rf"(?s)class {fact}\(.*?(?=\n\n\n)", r"\g<0>\n    later: int | None = None")
        for fact in ("Rate", "Action", "Instrument")
    ),
    ("projections/reports/wording.py", r"\Z", "\nfact_label = fact_value = counted = lambda *_: 'reworded'\n"),
    ("adapters/rendering/cells.py", r"\Z", "\ncell_text = write_csv = lambda *_: 'reworded'\n"),
    ("domain/engine/inputs_used.py", r"\Z", FEWER_USES),
]


@pytest.mark.slow
def test_a_new_setting_a_new_field_and_new_wording_leave_every_released_package_verifying(tmp_path):
    later = shutil.copytree(ROOT / "adapters/api", tmp_path / "indexledger")
    for folder in ("domain", "projections", "adapters"):
        shutil.copytree(ROOT / folder, later / folder)
    for path, place, addition in LATER_RELEASE:
        text, count = re.subn(place, addition, (later / path).read_text(), count=1)
        assert count, path
        (later / path).write_text(text)

    done = subprocess.run(
        [sys.executable, "-c", VERIFY, *SAMPLES],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == ["True"] * len(SAMPLES), done.stderr
    assert len(SAMPLES) >= 7
