"""Putting a definition together from a file or a template, and the settings that override it."""

import datetime as dt
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from indexledger.adapters.files import PathLike
from indexledger.adapters.readers import limits
from indexledger.adapters.readers.options import Upload
from indexledger.adapters.templates import template_names, template_text
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.index.definition import Definition

_TEXT_KEYS = ("id", "name", "method.underlying", "family")
_TEXT_AND_COMMENTS = re.compile(r'"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|#.*')


DefinitionSource = PathLike | Upload | Mapping[str, Any]


def written_definition(
    source: DefinitionSource | None, template: str | None, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """The template, overridden by the file's keys, overridden by the settings."""
    if source is None and template is None:
        raise InvalidInputError("Give a definition, or the name of a template.")
    table = {} if template is None else template_table(template)
    return with_settings(table if source is None else _overlaid(table, table_in(source)), settings)


def rewriting(source: DefinitionSource | None, settings: Mapping[str, Any]) -> Callable[[Definition], dict[str, Any]]:
    """How a definition changes: a file replaces it whole, and settings replace single keys."""
    table = None if source is None else table_in(source)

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
        require_shallow(f"--set {key[:40]}", f"value = {text}")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            if text[:1] in ("[", "{", '"', "'"):
                raise InvalidInputError(f"--set {key}: {text} is not a TOML value ({error}).") from None
            value = text
        settings[key] = text if key in _TEXT_KEYS and not isinstance(value, str) else value
    return settings


def require_shallow(name: str, toml: str) -> None:
    """The parser's time grows with the square of a dotted key's depth: in a header, a line or an inline table."""
    for line in toml.split("\n"):
        if line.count(".") > limits.NESTING:
            keys = re.split(r"[=,\[\]{}]", _TEXT_AND_COMMENTS.sub("", line))
            if max(key.count(".") for key in keys) > limits.NESTING:
                raise limits.past_limit(name, "levels of nesting", limits.NESTING)


def with_settings(table: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `table` in which each dotted key has its new value."""
    result: dict[str, Any] = _as_toml(table)
    for key, value in _as_toml(settings).items():
        *parents, last = key.split(".")
        if len(parents) > limits.NESTING:
            raise limits.past_limit(f"The key {key[:20]}...", "levels of nesting", limits.NESTING)
        target = result
        for parent in parents:
            if target.get(parent) is None:
                target[parent] = {}
            target = target[parent]
            if not isinstance(target, dict):
                raise InvalidInputError(f"{key} cannot be set, because {parent} is not a table.")
        # A table that names no kind cannot be a whole method, so it changes single keys.
        is_part = key == "method" and isinstance(value, dict) and "kind" not in value
        target[last] = with_keys(target, {key: value})[key] if is_part else value
    return result


def with_keys(table: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `table` with these keys changed, at any depth. A set of weights is one value."""
    result = dict(table)
    for key, value in keys.items():
        is_table = isinstance(value, Mapping) and isinstance(result.get(key), Mapping) and key != "weights"
        # The settings of one method mean nothing to another.
        is_table = is_table and value.get("kind", result[key].get("kind")) == result[key].get("kind")
        result[key] = with_keys(result[key], value) if is_table else value
    return result


def table_in(source: DefinitionSource) -> Mapping[str, Any]:
    from indexledger.adapters.readers.definition_toml import read_definition

    if isinstance(source, str) and source in template_names() and not Path(source).exists():
        raise InvalidInputError(f"There is no file {source}. For the template, give --template {source}.")
    return source if isinstance(source, Mapping) else read_definition(source)


def _as_toml(value: Any, depth: int = 0) -> Any:
    """A copy in the types that TOML has, of values that may come from pandas or NumPy."""
    if depth > limits.NESTING:
        raise limits.past_limit("The definition", "levels of nesting", limits.NESTING)
    if hasattr(value, "items"):
        return {key: _as_toml(entry, depth + 1) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_as_toml(entry, depth + 1) for entry in value]
    if isinstance(value, dt.datetime) and (value.hour, value.minute, value.second) == (0, 0, 0):
        return value.date()
    if isinstance(value, Decimal):
        return float(value)
    return _as_toml(value.tolist(), depth + 1) if hasattr(value, "tolist") else value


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
