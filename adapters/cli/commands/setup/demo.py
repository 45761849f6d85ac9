"""`demo`."""

import os
import shlex

from msgspec.structs import asdict

from indexledger.adapters.cli.options import COMMON, Common
from indexledger.adapters.cli.output import progress, show_done

_STORY = """\
Every price, name and time in it is generated. In its November 2024:
  DE30-C1   a missed split was published, found, approved by a second person and restated
  DE30-C2   a late dividend was too small to restate, and went forward
  GREEN-C1  a bond's wrong price was restated, and so were the hedge and the basket that are built on it
  FUNDS-C1  a changed NAV still waits for a second person"""
_TO_TRY = (
    "status",
    "levels DE30 --from 2024-11-11 --to 2024-11-13",
    "levels DE30 --from 2024-11-11 --to 2024-11-13 --as-of 2024-11-13",
    "explain DE30 2024-11-12",
    "correction show GREEN-C1",
    "selection LARGE 2024-09-06",
    "backtest --inputs-from LARGE --set method.cap.percent=8",
    "verify",
)


def demo(*, today: bool = False, common: Common = COMMON) -> None:
    """Make a new ledger with every template on generated data, and corrections to look at.

    Args:
        today: Go on from November 2024 to the last weekday, so that no index is late.
    """
    from indexledger.adapters.demo.story import build_demo

    with progress("Building the demo") as advance:
        done = build_demo(common.ledger, advance, today=today)
    is_default = common.ledger == os.environ.get("INDEXLEDGER_URL", COMMON.ledger)
    where = "" if is_default else f" --ledger {shlex.quote(done.ledger)}"
    show_done(
        common,
        asdict(done),
        f"{done.ledger} holds {len(done.indices)} indices: {', '.join(done.indices)}.",
        *_STORY.splitlines(),
        "",
        "Try:",
        *(f"  indexledger {command}{where}" for command in _TO_TRY),
    )
