"""Putting a definition together from a file or a template, and the settings that override it."""

import tomllib
from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any

from indexledger.adapters.templates import template_text
from indexledger.domain.errors import InvalidInputError

_TEXT_KEYS = ("id", "name", "method.underlying")


def template_table(name: str) -> dict[str, Any]:
    return tomllib.loads(template_text(name))


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Read `dotted.key=TOML value` pairs. A bare word is a string."""
    settings = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise InvalidInputError(f"--set takes KEY=VALUE, not '{assignment}'.")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            if text[:1] in ("[", "{", '"', "'"):
                raise InvalidInputError(f"--set {key}: {text} is not a TOML value ({error}).") from None
            value = text
        settings[key] = text if key in _TEXT_KEYS and not isinstance(value, str) else value
    return settings


def with_settings(table: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `table` in which each dotted key has its new value."""
    result = deepcopy(dict(table))
    for key, value in settings.items():
        *parents, last = key.split(".")
        target = result
        for parent in parents:
            if target.get(parent) is None:
                target[parent] = {}
            target = target[parent]
            if not isinstance(target, dict):
                raise InvalidInputError(f"{key} cannot be set, because {parent} is not a table.")
        target[last] = value
    return result
