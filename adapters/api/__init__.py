"""indexledger: the open book of record for financial indices. Only the names exported here are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from indexledger.adapters.version import VERSION as __version__
from indexledger.domain.errors import (
    CheckFailedError,
    ConflictError,
    InvalidInputError,
    LedgerError,
    NotFoundError,
    RefusedError,
    StoppedError,
    StorageError,
    UnsupportedError,
)

if TYPE_CHECKING:
    from indexledger._correction import Correction
    from indexledger._index import Index
    from indexledger._ledger import Ledger
    from indexledger._standalone import checker, keygen, template, templates, verify_package
    from indexledger.adapters.readers.options import ReadOptions

__all__ = [
    "CheckFailedError",
    "ConflictError",
    "Correction",
    "Index",
    "InvalidInputError",
    "Ledger",
    "LedgerError",
    "NotFoundError",
    "ReadOptions",
    "RefusedError",
    "StoppedError",
    "StorageError",
    "UnsupportedError",
    "__version__",
    "checker",
    "keygen",
    "template",
    "templates",
    "verify_package",
]

# The command line lives under this package too, and must start without pandas and SQLAlchemy.
_LOADED_ON_USE = {
    "Correction": "_correction",
    "Index": "_index",
    "Ledger": "_ledger",
    "ReadOptions": "adapters.readers.options",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'indexledger' has no attribute {name!r}")
        return getattr(import_module(f"indexledger.{_LOADED_ON_USE.get(name, '_standalone')}"), name)


def __dir__() -> list[str]:
    return __all__
