"""A family in one file: the keys at the top, and each variant's own."""

from collections.abc import Mapping
from typing import Any

from indexledger.adapters.readers.definition_overrides import with_keys, with_settings
from indexledger.domain.errors import InvalidInputError


def variants_of(written: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A definition for each variant. A file with no `variants` is one definition."""
    if "variants" not in written:
        return [dict(written)]
    variants, top = written["variants"], {key: value for key, value in written.items() if key not in ("variants", "id")}
    if not isinstance(variants, list | tuple) or not variants or not all(isinstance(v, Mapping) for v in variants):
        raise InvalidInputError("Write each variant as a [[variants]] table with its own id.")
    if not isinstance(top.get("family"), str):
        raise InvalidInputError('A file with variants names its family at the top: family = "NAME".')
    problems = [
        f"variant {number}: {problem}"
        for number, variant in enumerate(variants, 1)
        for problem, is_so in (
            ("it has no id.", "id" not in variant),
            ("only the top names the family.", "family" in variant),
        )
        if is_so
    ]
    if problems:
        raise InvalidInputError("The family cannot be used.", problems)
    # Otherwise the dollar variant of a euro index would take every share to be in dollars.
    if top.get("instrument_currency") is None and "currency" in top:
        top["instrument_currency"] = top["currency"]
    elif top.get("instrument_currency") is None and len({str(v.get("currency")) for v in variants}) > 1:
        raise InvalidInputError("Give `currency` at the top of the file: it is that of a share which names none.")
    return [with_keys(top, with_settings({}, variant)) for variant in variants]


def stated_by_variant(written: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The keys that the user gave for each variant, where `written` is without the template."""
    if "variants" in written and "id" in written:
        raise InvalidInputError("A family has no id at the top: each variant has its own.")
    top = {key: value for key, value in written.items() if key != "variants"}
    return [with_keys(top, with_settings({}, variant)) for variant in written.get("variants", [{}])]
