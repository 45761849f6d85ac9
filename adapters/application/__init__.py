"""What the ledger can do. The command line, the server and the Python API are thin callers of these modules."""

from typing import TYPE_CHECKING

from indexledger.adapters.lazy import modules_on_first_use

if TYPE_CHECKING:
    from indexledger.adapters.application import all_indices, application, users, workers  # noqa: F401
else:
    __getattr__ = modules_on_first_use(__name__)
