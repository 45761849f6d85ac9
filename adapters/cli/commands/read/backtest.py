"""`backtest`."""

from indexledger.adapters.cli.options import READ, Assignments, Date, Read, UsageError, pair, source
from indexledger.adapters.cli.output import notice, say_json, say_table
from indexledger.adapters.readers.definition_overrides import parse_assignments
from indexledger.domain.moments import parse_date
from indexledger.projections.reports.wording import note_lines

_ANCHOR = "--anchor DATE=LEVEL"


def backtest(
    file: str | None = None,
    /,
    *,
    inputs_from: str,
    template: str | None = None,
    assignments: Assignments = (),
    through: Date | None = None,
    anchor: str | None = None,
    common: Read = READ,
) -> None:
    """Calculate a definition on another index's inputs and the feed. Nothing is recorded.

    Args:
        file: A definition in TOML. With neither this nor --template, it is that of --inputs-from.
        inputs_from: The index whose inputs it uses, or _feed for the feed alone.
        template: Start from this template.
        through: The last day, with fallbacks for what is missing. By default as far as the inputs go.
        anchor: DATE=LEVEL: find the start_level that gives this level on that day.
    """
    from indexledger.adapters.application.queries import backtest as trying

    wanted = None
    if anchor is not None:
        day, level = pair(anchor, _ANCHOR)
        try:
            wanted = trying.Anchor(parse_date(day), float(level))
        except ValueError:
            raise UsageError(f"Write {_ANCHOR}, not '{anchor}'.") from None
    with common.snapshot(inputs_from) as snapshot:
        settings = parse_assignments(assignments)
        definition = trying.tried_definition(snapshot, file and source(file), template, settings, inputs_from)
        found = trying.backtest(snapshot, definition, inputs_from, through, wanted)
    if common.format == "json":
        say_json(
            {
                "position": snapshot.position,
                "levels": found.levels,
                "start_level": found.start_level,
                "notes": found.notes,
            }
        )
        return
    say_table(found.levels, common)
    notice(*note_lines(found.notes), *([f"start_level = {found.start_level!r} gives that level."] if wanted else []))
    notice(f"Back-tested as of position {snapshot.position}. Nothing was recorded.")
