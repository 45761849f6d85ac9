"""What changes a ledger. Each command loads aggregates, acts on them and saves, in one transaction."""

from typing import TYPE_CHECKING

from indexledger.adapters.lazy import modules_on_first_use

if TYPE_CHECKING:
    from indexledger.adapters.application.commands import (  # noqa: F401
        approve_or_reject,
        close_index,
        copy_underlying,
        create_index,
        deliveries,
        import_facts,
        propose,
        propose_facts,
        rebuild_checkpoints,
        record_ticks,
        registers,
        withdraw_facts,
    )
else:
    __getattr__ = modules_on_first_use(__name__)
