"""Turning what a user wrote into a complete definition, or into a list of everything wrong with it."""

import datetime as dt
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import msgspec
from msgspec import inspect

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.currencies import currency_codes, is_currency
from indexledger.domain.index.definition import NEW_INDEX_GUARDS, Definition
from indexledger.domain.methods.registry import METHODS, method_for, versions_of
from indexledger.domain.suggestions import suggestion

_INDEX_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}")
_REFUSAL = "The definition cannot be used."
_IN_WORDS = {
    "Invalid RFC3339 encoded date": "this is not a date. Write it as 2024-03-01",
    "Expected `array`": 'this takes a list, in brackets even for one value, as in ["XETR"]',
}
_NEVER_CHANGED = ("id", "timezone")
SHARED_BY_VERSIONS = ("currency", "start_date", "start_level")


def parse_definition(written: Mapping[str, Any], *, new: bool = True) -> Definition:
    """Check a definition, and write out its defaults and its method's version.

    Only a `new` index gets the guards that it does not name: a change of one key must not add stops in passing.
    """
    if new and isinstance(guards := written.get("guards", {}), Mapping):
        written = {**written, "guards": {**NEW_INDEX_GUARDS, **guards}}
    table = written.get("method")
    kind = table.get("kind") if isinstance(table, dict) else None
    problems = list(_table_problems(written, inspect.type_info(Definition), ""))
    if not isinstance(table, dict) or not isinstance(kind, str) or kind not in METHODS:
        raise InvalidInputError(_REFUSAL, [*problems, f"method.kind: unknown method {kind!r}. {_among(kind, METHODS)}"])
    newest = len(versions_of(kind))
    table = {"version": newest, **table}
    if not isinstance(table["version"], int) or not 1 <= table["version"] <= newest:
        raise InvalidInputError(_REFUSAL, [f"method.version: the newest version of {kind} is {newest}."])
    method = method_for(kind, table["version"])
    problems += _table_problems(table, inspect.type_info(method.settings), "method.")
    problems += [
        f"{key} belongs to the method: write {dotted}."
        for key in sorted(written.keys() - set(Definition.__struct_fields__))
        for dotted in _dotted_keys(inspect.type_info(method.settings), "method")
        if dotted.endswith(f".{key}")
    ]
    if problems:
        raise InvalidInputError(_REFUSAL, problems)
    settings = _convert(table, method.settings, "method.")
    definition: Definition = _convert({**written, "method": _plain(settings)}, Definition, "")
    if problems := [*_value_problems(definition, new), *method.check(definition, settings)]:
        raise InvalidInputError(_REFUSAL, problems)
    return definition


def check_change(old: Definition, new: Definition, *, amendment: bool) -> None:
    fixed = [*_NEVER_CHANGED, *(SHARED_BY_VERSIONS if amendment else ())]
    problems = [f"{key} cannot change." for key in fixed if getattr(old, key) != getattr(new, key)]
    if new.currency != old.currency and not is_currency(new.currency):
        problems.append(f"{new.currency} is not a currency. {suggestion(new.currency, currency_codes())}")
    if old.method["kind"] != new.method["kind"]:
        problems.append("method.kind cannot change.")
    if (old.underlying is None) != (new.underlying is None):
        problems.append("method.underlying can be replaced by another index, but neither added nor taken away.")
    elif not amendment and old.underlyings != new.underlyings:
        problems.append("An underlying index can be replaced only by an amendment, for days still to come.")
    if problems:
        raise InvalidInputError(f"This is not {'an amendment' if amendment else 'a correction'} of {old.id}.", problems)
    if written_out(old) == written_out(new):
        raise InvalidInputError(f"The definition is the same as the one that {old.id} has.")


def written_out(definition: Definition) -> Definition:
    """With the defaults of the settings that its method has gained since it was stored."""
    settings = method_for(definition.method["kind"], definition.method["version"]).settings
    return msgspec.structs.replace(definition, method=_plain(msgspec.convert(definition.method, settings)))


def _plain(settings: object) -> dict[str, Any]:
    table: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(settings, order="deterministic"))
    return table


def flattened(definition: Definition) -> dict[str, Any]:
    """Each setting under its dotted key."""
    return dict(_flatten(msgspec.to_builtins(definition), ""))


def _flatten(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _among(typed: object, known: Sequence[str]) -> str:
    return suggestion(typed if isinstance(typed, str) else "", known)


def _table_problems(value: Any, expected: inspect.Type | None, path: str) -> Iterator[str]:
    """Unknown keys, missing keys and numbers that are not finite, at any depth."""
    options = expected.types if isinstance(expected, inspect.UnionType) else (expected,)
    if isinstance(value, float) and not math.isfinite(value):
        yield f"{path[:-1]}: {value} is not a number that can be used."
    elif isinstance(value, list | tuple):
        item = next((o.item_type for o in options if isinstance(o, inspect.CollectionType)), None)
        for entry in value:
            yield from _table_problems(entry, item, path)
    elif isinstance(value, Mapping):
        structs = [option for option in options if isinstance(option, inspect.StructType)]
        fields = {f.encode_name: f for f in structs[0].fields} if len(structs) == 1 else {}
        yield from (
            f"{path}{name}: this key is required." for name, f in fields.items() if f.required and name not in value
        )
        for key, entry in value.items():
            if fields and key not in fields:
                yield f"{path}{key}: unknown key. {suggestion(key, fields)}".rstrip()
            elif path + key != "method":
                yield from _table_problems(entry, fields[key].type if fields else None, f"{path}{key}.")


def _dotted_keys(info: inspect.Type, path: str) -> Iterator[str]:
    for field in info.fields if isinstance(info, inspect.StructType) else ():
        yield f"{path}.{field.encode_name}"
        yield from _dotted_keys(field.type, f"{path}.{field.encode_name}")


def _convert(table: Mapping[str, Any], type_: type[Any], prefix: str) -> Any:
    try:
        return msgspec.convert(table, type_)
    except msgspec.ValidationError as error:
        cause, _, where = str(error).partition(" - at `$.")
        key = where.rstrip("`")
        cause = next((words for start, words in _IN_WORDS.items() if cause.startswith(start)), cause)
        raise InvalidInputError(_REFUSAL, [f"{prefix}{key}: {cause}.{_choices(type_, key)}"]) from None


def _choices(type_: type[Any], key: str) -> str:
    info = inspect.type_info(type_)
    for name in re.sub(r"\[.*?]", "", key).split("."):
        fields = info.fields if isinstance(info, inspect.StructType) else ()
        info = next((f.type for f in fields if f.encode_name == name), inspect.AnyType())
        info = info.item_type if isinstance(info, inspect.CollectionType) else info
    return f" Choose from: {', '.join(map(str, info.values))}." if isinstance(info, inspect.LiteralType) else ""


def _value_problems(definition: Definition, new: bool) -> Iterator[str]:
    if not _INDEX_ID.fullmatch(definition.id) or definition.id.lower().endswith(".zip"):
        yield f"id: {definition.id!r} must be up to 64 letters, digits, '.', '_' or '-', the first a letter or digit."
    try:
        ZoneInfo(definition.timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        yield f"timezone: {definition.timezone!r} is not a time zone. Use a name such as 'Europe/Berlin'."
    for key in ("currency", "instrument_currency") if new else ():
        if (code := getattr(definition, key)) is not None and not is_currency(code):
            yield f"{key}: {code} is not a currency. {suggestion(code, currency_codes())}"
    if not dt.date(1900, 1, 1) <= definition.start_date <= dt.date(2200, 1, 1):
        yield f"start_date: {definition.start_date} is not between 1900 and 2200."
    if definition.id in definition.underlyings:
        yield "method.underlying: an index cannot be built on itself, which would be a cycle."
    if definition.deadline.time and definition.deadline.time.tzinfo:
        yield "deadline.time: it is a local time, with no offset."
    if (hours := definition.intraday) and (hours.opens.tzinfo or hours.closes.tzinfo or hours.opens >= hours.closes):
        yield "intraday: opens must be before closes, and both are local times with no offset."
