"""Recording delivered files, and taking their facts back."""

from typing import TYPE_CHECKING

from indexledger.adapters.lazy import modules_on_first_use

if TYPE_CHECKING:
    from indexledger.adapters.application.commands.inputs import (  # noqa: F401
        deliveries,
        import_facts,
        index_histories,
        withdraw_facts,
    )
else:
    __getattr__ = modules_on_first_use(__name__)
