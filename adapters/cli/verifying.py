"""`verify`."""

from msgspec.structs import asdict

from indexledger.adapters import application
from indexledger.adapters.cli.options import READ, Read
from indexledger.adapters.cli.output import notice, progress, say_json, show_rows
from indexledger.adapters.cli.workers import ONE_WORKER, WorkerFlags
from indexledger.domain.tables import Table


def verify(target: str | None = None, /, *, workers: WorkerFlags = ONE_WORKER, common: Read = READ) -> int:
    """Check the hash chain and the procedure, and rebuild every level ever published.

    Args:
        target: An index. By default the whole ledger.
    """
    with common.open() as app, progress("Verifying") as advance:
        done = application.batch.verify(app, target, common.as_of, workers=workers.chosen, progress=advance)
    if common.format == "json":
        say_json(asdict(done))
    else:
        rows = [(v.stream, v.status, v.events, v.levels, v.head) for v in done.verdicts]
        show_rows(common, "streams", Table(("stream", "status", "events", "levels", "head"), rows), done.position)
    notice(*(f"Error: {problem}" for verdict in done.verdicts for problem in verdict.problems))
    return 0 if done.ok else 1
