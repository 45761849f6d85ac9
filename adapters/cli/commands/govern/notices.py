"""`notice`, and how any notice is printed."""

from typing import TYPE_CHECKING

from indexledger.adapters.cli import output
from indexledger.adapters.cli.options import READ, Date, Id, Read
from indexledger.adapters.cli.output import say, say_json
from indexledger.adapters.files import new_file

if TYPE_CHECKING:
    from indexledger.adapters.rendering.notices import Notice


def notice(
    id: Id, /, *, date: Date | None = None, html: bool = False, out: str | None = None, common: Read = READ
) -> None:
    """The public notice of the coming rebalance's additions and deletions, in Markdown.

    Args:
        date: A published day from the selection day on. By default the last.
        html: A web page instead. An --out that ends in .html means the same.
        out: Write it to this file.
    """
    from indexledger.adapters.application.queries.governance.notices import rebalance_notice

    with common.snapshot(id) as snapshot:
        found = rebalance_notice(snapshot, id, date)
    show_notice(found, snapshot.position, html, out, common)


def show_notice(found: "Notice", position: int, html: bool, out: str | None, common: Read) -> None:
    html = html or (out or "").lower().endswith((".html", ".htm"))
    text = found.html() if html else found.markdown()
    if out is not None:
        with new_file(out) as file:
            file.write_bytes(text.encode())
    if common.format == "json":
        say_json({"position": position, "markdown": found.markdown(), "html": found.html()})
    else:
        say(*([] if out else text.splitlines()))
        output.notice(
            f"As of position {position}." + (f" Wrote {out}, in {'HTML' if html else 'Markdown'}." if out else "")
        )
