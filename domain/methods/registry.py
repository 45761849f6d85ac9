"""The one table of methods. A release that changes a result adds a version here, and keeps the old one."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from indexledger.domain.errors import UnsupportedError

if TYPE_CHECKING:
    from indexledger.domain.engine.method_contract import Method

# Modules are named, not imported, so that a command pays only for the method that it runs.
MODULES: dict[tuple[str, int], str] = {
    ("equity", 1): "equity",
    ("volatility_target", 1): "volatility_target",
    ("currency_hedge", 1): "currency_hedge",
    ("bond", 1): "bond",
    ("decrement", 1): "decrement",
}


def newest_versions() -> dict[str, int]:
    return dict(sorted(MODULES))


def method_for(kind: str, version: int) -> "Method[Any, Any]":
    if (kind, version) not in MODULES:
        raise UnsupportedError(f"This release does not know version {version} of the method '{kind}'. Upgrade it.")
    method: Method[Any, Any] = import_module(f"{__package__}.{MODULES[kind, version]}").METHOD
    return method
