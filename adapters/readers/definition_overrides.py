"""Putting a definition together from a file or a template, and the settings that override it."""

import datetime as dt
import tomllib
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from typing import Any

import msgspec
import tomli_w

from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.options import Upload
from indexledger.adapters.templates import template_text
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.index.definition import Definition

_TEXT_KEYS = ("id", "name", "method.underlying")


DefinitionSource = PathLike | Upload | Mapping[str, Any]


def written_definition(
    source: DefinitionSource | None, template: str | None, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """The template, overridden by the file's keys, overridden by the settings."""
    if source is None and template is None:
        raise InvalidInputError("Give a definition, or the name of a template.")
    table = {} if template is None else template_table(template)
    return with_settings(table if source is None else _overlaid(table, _table_in(source)), settings)


def rewriting(source: DefinitionSource | None, settings: Mapping[str, Any]) -> Callable[[Definition], dict[str, Any]]:
    """How a definition changes: a file replaces it whole, and settings replace single keys."""
    table = None if source is None else _table_in(source)

    def rewrite(old: Definition) -> dict[str, Any]:
        return with_settings(_as_table(old) if table is None else table, settings)

    return rewrite


def definition_toml(definition: Definition) -> str:
    return tomli_w.dumps(_without_nulls(_as_table(definition)))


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


def _table_in(source: DefinitionSource) -> Mapping[str, Any]:
    from indexledger.adapters.readers.definition_toml import read_definition

    return source if isinstance(source, Mapping) else read_definition(source)


def _as_table(definition: Definition) -> dict[str, Any]:
    table: dict[str, Any] = msgspec.to_builtins(definition, builtin_types=(dt.date, dt.time))
    return table


def _overlaid(base: Mapping[str, Any], top: Mapping[str, Any]) -> dict[str, Any]:
    """Only the top-level tables are merged. A deeper one, such as a set of weights, is replaced whole."""
    merged = {
        key: base[key] | top[key] for key in top if isinstance(base.get(key), dict) and isinstance(top[key], dict)
    }
    return {**base, **top, **merged}


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nulls(entry) for key, entry in value.items() if entry is not None}
    return list(map(_without_nulls, value)) if isinstance(value, list | tuple) else value
