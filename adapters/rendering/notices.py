"""The public notice of an approved change or a rebalance, in Markdown and HTML."""

import re
from typing import NamedTuple

from indexledger.adapters.rendering.cells import cell_text, printable
from indexledger.adapters.rendering.html import environment
from indexledger.domain.tables import Table


class Section(NamedTuple):
    heading: str
    lines: list[str]
    levels: Table


class Notice(NamedTuple):
    title: str
    facts: list[tuple[str, str]]
    changes: Table
    sections: list[Section]

    def html(self) -> str:
        return environment().get_template("notice.html").render(notice=self)

    def markdown(self) -> str:
        blocks = [
            f"# {_escaped(self.title)}",
            "\n".join(f"- **{name}:** {_escaped(text)}" for name, text in self.facts),
        ]
        blocks += ["## What changes", _markdown_table(self.changes)] if self.changes.rows else []
        for section in self.sections:
            blocks += [f"## {_escaped(section.heading)}", *map(_escaped, section.lines)]
            blocks += [_markdown_table(section.levels)] if section.levels.rows else []
        return "\n\n".join(blocks) + "\n"


def _escaped(text: str) -> str:
    """Markdown passes HTML through, so users' text must be neither."""
    plain = printable(" ".join(text.split())).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])", r"\\\g<0>", plain)


def _markdown_table(table: Table) -> str:
    header = [name.replace("_", " ").capitalize() for name in table.columns]
    rows = [header, ["---"] * len(header), *([_escaped(cell_text(cell)) for cell in row] for row in table.rows)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
