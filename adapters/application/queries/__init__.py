"""What reads a ledger, at one position."""

from typing import TYPE_CHECKING

from indexledger.adapters.lazy import modules_on_first_use

if TYPE_CHECKING:
    from indexledger.adapters.application.queries import index_details, inputs, levels, proposals, reconciling, status  # noqa: F401
else:
    __getattr__ = modules_on_first_use(__name__)
