"""The levels: inherited, published and intraday."""

from indexledger.projections.article8.csv_bytes import Rows
from indexledger.projections.article8.format1 import governance_records as format1
from indexledger.projections.article8.format1.dossier import STAMP_COLUMNS
from indexledger.projections.article8.format2.dossier import Dossier

LEVELS = (*format1.LEVELS, "inherited")
INTRADAY = ("date", "time", "level", "unrounded", "software", *STAMP_COLUMNS)


def levels(dossier: Dossier) -> Rows:
    """An inherited level was imported and not calculated, so it has no unrounded value and no revision."""
    live, inherited = dossier.definition.get("live_date") or "", {}
    for event, body in dossier.of("history-recorded.v1"):
        for fact in body["facts"]:
            if dossier.facts.recorded_by("history", (day := fact["date"],), len(dossier.events)) == event.version:
                about = (day < live, body.get("proposal"), None, *dossier.stamp(event))
                inherited[day] = (day, fact["level"], None, None, *about, True)
    yield from (inherited[day] for day in sorted(inherited))
    yield from ((*row, False) for row in format1.levels(dossier))


def intraday(dossier: Dossier) -> Rows:
    for event in dossier.intraday:
        body, stamp = event.body(), dossier.stamp(event)
        for one in body.get("levels", ()):
            yield body["date"], one["time"], one["level"], float(one["unrounded"]), body["software"], *stamp
