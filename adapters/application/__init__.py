"""What the ledger can do. The command line, the server and the Python API are thin callers of these modules.

Each module loads on first use, as `application.closing`, so that help and light reads wait for no heavy library.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from indexledger.adapters.application import (  # noqa: F401
        app,
        archiving,
        batch,
        closing,
        creating,
        deciding,
        deliveries,
        exporting,
        importing,
        live,
        proposal_views,
        proposing,
        published,
        reading,
        registers,
        sealing,
        status,
        upkeep,
        users,
        workers,
    )
else:

    def __getattr__(name: str) -> ModuleType:
        if name.startswith("_"):
            raise AttributeError(name)
        return import_module(f"{__name__}.{name}")
