"""The one list of methods. Each is a package whose `VERSIONS` holds every version of it, from version 1 on."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from indexledger.domain.errors import UnsupportedError

if TYPE_CHECKING:
    from indexledger.domain.engine.method_contract import Method
    from indexledger.domain.workbook.book import Book

# Packages are named, not imported, so that a command pays only for the method that it runs.
METHODS = (
    "basket",
    "bond",
    "currency_hedge",
    "decrement",
    "equity",
    "volatility_target",
)


def versions_of(kind: str) -> Sequence["Method[Any, Any]"]:
    """Oldest first. It is empty for a method that this release does not know."""
    if kind not in METHODS:
        return ()
    versions: Sequence[Method[Any, Any]] = import_module(f"{__package__}.{kind}").VERSIONS
    return versions


def method_for(kind: str, version: int) -> "Method[Any, Any]":
    if not 1 <= version <= len(versions := versions_of(kind)):
        raise UnsupportedError(f"This release does not know version {version} of the method '{kind}'. Upgrade it.")
    return versions[version - 1]


def workbook_writer(kind: str) -> Callable[["Book[Any, Any]"], None]:
    """The function `write` of the method's `workbook` module, which nothing but a workbook needs to load."""
    write: Callable[[Book[Any, Any]], None] = import_module(f"{__package__}.{kind}.workbook").write
    return write
