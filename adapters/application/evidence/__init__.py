"""What shows others that a ledger is whole: verification, seals, packages and copies."""

from typing import TYPE_CHECKING

from indexledger.adapters.lazy import modules_on_first_use

if TYPE_CHECKING:
    from indexledger.adapters.application.evidence import backup_restore, export, seal, verify  # noqa: F401
else:
    __getattr__ = modules_on_first_use(__name__)
