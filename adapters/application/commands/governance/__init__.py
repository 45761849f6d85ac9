"""Changes that take two people, and the registers."""

from typing import TYPE_CHECKING

from indexledger.adapters.lazy import modules_on_first_use

if TYPE_CHECKING:
    from indexledger.adapters.application.commands.governance import (  # noqa: F401
        approve_or_reject,
        cascade,
        propose,
        propose_facts,
        registers,
    )
else:
    __getattr__ = modules_on_first_use(__name__)
