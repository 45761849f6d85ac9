"""What reads a ledger, at one position."""

from typing import TYPE_CHECKING

from indexledger.adapters.lazy import modules_on_first_use

if TYPE_CHECKING:
    from indexledger.adapters.application.queries import (  # noqa: F401
        backtest,
        follow,
        governance,
        index_details,
        inputs,
        levels,
        performance,
        reconciling,
        resumed,
        selection,
        workbook,
    )
else:
    __getattr__ = modules_on_first_use(__name__)
