"""The flags that spread `close --all` and `verify` over processes or a cluster."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from cyclopts import Group, Parameter, validators

from indexledger.adapters import application

if TYPE_CHECKING:
    from indexledger.adapters.application.workers import Workers


@Parameter(name="*", group=Group("Many indices", sort_key=5))
@dataclass(frozen=True)
class WorkerFlags:
    workers: Annotated[int, Parameter(validator=validators.Number(gte=1))] = 1
    """How many local processes to use."""
    scheduler: str | None = None
    """The address of a Dask scheduler whose workers can reach the ledger."""

    @property
    def chosen(self) -> "Workers":
        return application.workers.Workers(self.workers, self.scheduler)


ONE_WORKER = WorkerFlags()
