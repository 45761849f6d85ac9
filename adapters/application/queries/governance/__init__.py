"""What waits for whom, and what clients are told."""

from typing import TYPE_CHECKING

from indexledger.adapters.lazy import modules_on_first_use

if TYPE_CHECKING:
    from indexledger.adapters.application.queries.governance import notices, overview, proposals, status  # noqa: F401
else:
    __getattr__ = modules_on_first_use(__name__)
