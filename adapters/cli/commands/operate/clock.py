"""`reset-clock`."""

from msgspec.structs import asdict

from indexledger.adapters.cli.options import COMMON, Common, Text
from indexledger.adapters.cli.output import show_done


def reset_clock(*, reason: Text, common: Common = COMMON) -> None:
    """Go on after writes by a clock that ran ahead. Check first that the clock is right now.

    Those writes keep their times, and count for --as-of as made at this moment.

    Args:
        reason: What happened to the clock.
    """
    from indexledger.adapters.application.commands import reset_clock

    with common.open() as app:
        done = reset_clock.reset_clock(app, common.actor, reason)
    line = f"Positions {done.first_position} to {done.last_position} are on record as stamped by a wrong clock."
    show_done(common, asdict(done), f"{line} The ledger is at position {done.position}.")
