"""Reading an exported package, and changing one as a forger would."""

import csv
import io
import json
import zipfile
from hashlib import sha256
from pathlib import Path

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
