"""Reading an exported package, and changing one as a forger would."""

import csv
import io
import json
import zipfile
from hashlib import sha256
from pathlib import Path

from tests.support.ledgers import price, two_shares, upload

FORMAT_1 = Path(__file__).parents[1] / "formats" / "1"


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rows(files, name, *columns):
    """A table's rows as dictionaries, or as tuples of some columns."""
    found = list(csv.DictReader(io.StringIO(files[f"records/{name}.csv"].decode(), newline="")))
    return [tuple(row[column] for column in columns) for row in found] if columns else found


def edited(files, name, old, new):
    assert old in files[name]
    return files | {name: files[name].replace(old, new, 1)}


def without_line(files, name, number):
    """Lines are numbered from 0, or from the end."""
    lines = files[name].splitlines(keepends=True)
    del lines[number]
    return files | {name: b"".join(lines)}


def rechained(files, stream, old, new):
    """Replace bytes in the events, and mend every hash and the manifest's head."""
    path, previous, lines = f"events/{stream}.jsonl", "0" * 64, []
    assert old in files[path]
    for text in files[path].replace(old, new).splitlines():
        line = json.loads(text)
        state = text.partition(b'"event":')[2][:-1].replace(line["event"]["previous"].encode(), previous.encode(), 1)
        previous = sha256(f"{stream}\n{line['version']}\n{line['topic']}\n".encode() + state).hexdigest()
        start = f'{{"version":{line["version"]},"topic":"{line["topic"]}","hash":"{previous}","event":'
        lines.append(start.encode() + state + b"}\n")
    manifest = json.loads(files["manifest.json"])
    manifest["streams"][stream]["hash"] = previous
    return files | {path: b"".join(lines), "manifest.json": json.dumps(manifest).encode()}


def repack(path, files, *, mend_manifest=False):
    if mend_manifest:
        manifest = json.loads(files["manifest.json"])
        manifest["files"] = {
            name: {"sha256": sha256(files[name]).hexdigest(), "size": len(files[name])}
            for name in manifest["files"]
            if name in files
        }
        files = files | {"manifest.json": json.dumps(manifest).encode()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def unsigned(files):
    return {name: content for name, content in files.items() if name != "signature.json"}


def eventful(ledger, folder):
    """The index TWO, with something in every table. Its last level, of 8 January, is 5 x 200 + 10 x 52."""
    hours = {"intraday.opens": "09:00:00", "intraday.closes": "17:30:00"}
    index = two_shares(ledger, administrator="The Administrator Ltd", live_date="2024-01-04", settings=hours)
    index.record("history", upload("date,level\n2023-12-29,990"))
    index.record("instruments", upload('instrument,name,currency\nAAA,"=A, ""the"" first",EUR'))
    index.record("actions", upload("ex_date,instrument,type,amount\n2024-01-04,BBB,dividend,0.50"))
    index.record("holidays", upload("date,calendar,status\n2024-02-01,WEEKDAYS,closed"))
    index.record("prices", price("2024-01-08", "AAA", 200))
    index.close("2024-01-08", accept="A takeover bid")
    index.live(io.BytesIO(b"time,instrument,price\n2024-01-09T09:00:01Z,AAA,202\n"))
    index.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong,\r\nand late").approve(by="approver")
    index.propose("prices", price("2024-01-04", "AAA", 90), reason="Maybe").reject(by="approver", reason="It was right")
    index.propose("prices", price("2024-01-05", "AAA", 91), reason="Or this").retract(reason="My mistake")
    index.amend(settings={"decimals": 4}, effective="2025-07-01", reason="More digits").approve(by="approver")
    index.amend(settings={"name": "Other"}, effective="2025-08-01", reason="A new name").approve(by="approver")
    index.cancel_amendment("2025-08-01", reason="Keep the name").approve(by="approver")
    index.terminate("2025-12-31", reason="No users").approve(by="approver")
    for name in ("letter", "call", "other"):
        (folder / f"{name}.txt").write_text(f"The text of the {name}")
    index.file("complaint", "Too low", party="A licensee", about="operator", documents=[folder / "letter.txt"])
    index.file("communication", "By phone", party="Vendor desk; Second desk", documents=[folder / "call.txt"])
    index.file("communication", "By mail", party="Another vendor", documents=[folder / "other.txt"])
    index.file("notice", "The amendment", party="All licensees", refers_to="TWO-C1")
    for register in ("oversight", "audit", "manipulation", "judgement", "review"):
        index.file(register, f"An entry on {register}")
    ledger.erase(sha256(b"The text of the letter").hexdigest(), reason="Personal data")
    ledger.add_user("auditor", "auditor")
    ledger.change_role("auditor", "approver")
    return index
