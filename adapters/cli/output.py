"""Results go to standard output, and notices to standard error. No user's text reaches a terminal as a command."""

import json
import sys
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from indexledger.adapters.cli.options import Common
from indexledger.adapters.rendering.cells import csv_text, is_number, plain, printable, shown
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.tables import Table


def say(*lines: str) -> None:
    sys.stdout.write("".join(f"{printable(line)}\n" for line in lines))


def notice(*lines: str) -> None:
    sys.stdout.flush()
    sys.stderr.write("".join(f"{printable(line)}\n" for line in lines))


def say_json(value: object) -> None:
    sys.stdout.write(json.dumps(plain(value), indent=2) + "\n")


def say_table(table: Table, common: Common) -> None:
    if common.format != "csv":
        say(*([table.title] if table.title else []), *layout(table))
    else:
        sys.stdout.write(printable(csv_text(table), keep="\n") if sys.stdout.isatty() else csv_text(table))


def show_rows(common: Common, name: str, table: Table, position: int, *, hidden: Sequence[str] = ()) -> None:
    """The answer to a read. `hidden` columns are too wide for a terminal, and appear only in CSV and JSON."""
    if common.format == "json":
        say_json({"position": position, name: table})
    else:
        say_table(table.without(hidden) if common.format == "table" else table, common)
        # A title can say that the rows are only a preview, and CSV has no place for it.
        notice(*[f"{table.title}."] * (common.format == "csv" and bool(table.title)))
        notice(f"As of position {position}." + ("" if table.rows else f" There are no {name}."))


def show_done(common: Common, result: Mapping[str, Any], *lines: str) -> None:
    """The answer to a command that writes. `result` holds its `position`."""
    if common.format == "json":
        say_json(dict(result))
    elif common.format == "csv":
        cells = {name: value for name, value in result.items() if isinstance(value, Cell)}
        say_table(Table(tuple(cells), [tuple(cells.values())]), common)
        notice(*lines)
    else:
        say(*lines)


def layout(table: Table) -> list[str]:
    """Aligned columns, never cut or wrapped: a number with digits missing would mislead."""
    columns = []
    for number, name in enumerate(table.columns):
        cells = [row[number] for row in table.rows]
        texts = [printable(name), *(printable(c) if isinstance(c, str) else shown(c) for c in cells)]
        widths = list(map(_width, texts))
        widest = max(widths)
        right = any(map(is_number, cells))
        padded = [
            " " * (widest - w) + t if right else t + " " * (widest - w) for t, w in zip(texts, widths, strict=True)
        ]
        columns.append([padded[0], "-" * widest, *padded[1:]])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and nothing elsewhere. Call the result with the work done and the work in all."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(description)), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
