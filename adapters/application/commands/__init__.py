"""What changes a ledger. Each command loads aggregates, acts on them and saves, in one transaction."""

from typing import TYPE_CHECKING

from indexledger.adapters.lazy import modules_on_first_use

if TYPE_CHECKING:
    from indexledger.adapters.application.commands import (  # noqa: F401
        close_index,
        copy_underlying,
        create_index,
        footing,
        governance,
        inputs,
        rebuild_checkpoints,
        record_ticks,
        reset_clock,
    )
else:
    __getattr__ = modules_on_first_use(__name__)
