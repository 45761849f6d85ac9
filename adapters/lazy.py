"""Modules that load on first use, so that help and light reads wait for no heavy library."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType


def modules_on_first_use(package: str) -> Callable[[str], ModuleType]:
    """A package's `__getattr__`."""

    def load(name: str) -> ModuleType:
        if name.startswith("_"):
            raise AttributeError(name)
        return import_module(f"{package}.{name}")

    return load
