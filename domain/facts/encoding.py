"""Facts of one kind as they are stored: JSON with exact decimal literals, decoded only when wanted."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import msgspec

from indexledger.domain.errors import is_from_a_newer_release, newer_release_needed
from indexledger.domain.facts.kinds import Fact, fact_type

ENCODER = msgspec.json.Encoder(decimal_format="number")
NO_FACTS = msgspec.Raw(b"[]")


def encode_facts(facts: Sequence[Fact]) -> msgspec.Raw:
    return msgspec.Raw(ENCODER.encode(facts))


def decode_facts(kind: str, literal: msgspec.Raw | bytes) -> list[Fact]:
    try:
        facts: list[Fact] = _decoder(kind).decode(literal)
    except msgspec.ValidationError as error:
        if is_from_a_newer_release(error):
            raise newer_release_needed(f"A fact of {kind}", error) from None
        raise
    return facts


@cache
def _decoder(kind: str) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(list[fact_type(kind)])  # type: ignore[misc]
