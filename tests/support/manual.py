"""Running the manual. A `sh` or `python` block is run, and a `text` block after it is what it must print."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)


def run(language, code, folder):
    """Both streams, as a terminal would show them. A folder with demo.db in it is on that ledger."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    environment |= {"INDEXLEDGER_URL": "demo.db"} if (folder / "demo.db").exists() else {}
    command = ["bash", "-euo", "pipefail"] if language == "sh" else [sys.executable]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run([*command, "-c", code], cwd=folder, env=environment, text=True, **streams)
    assert done.returncode == 0, done.stdout
    return done.stdout


def shows(output, expected):
    """`...` stands for anything."""
    parts = (re.escape(" ".join(part.split())) for part in expected.split("..."))
    return re.search(".*?".join(parts), " ".join(output.split())) is not None
