"""Telling a package or seal that a newer release wrote from one that is damaged."""

from typing import TypeVar

import msgspec

from indexledger.domain.errors import InvalidInputError, UnsupportedError

T = TypeVar("T")
_UPGRADE = "Upgrade indexledger: a newer release is needed."


def require_known_format(name: object, stated: int, newest: int) -> None:
    if stated > newest:
        raise UnsupportedError(
            f"This release cannot verify {name}: it has format {stated}, and {newest} is the last one known. {_UPGRADE}"
        )
    if stated < 1:
        raise InvalidInputError(f"{name} has format {stated}, which no release has written.")


def decoded(place: str, text: bytes, type_: type[T]) -> T:
    try:
        return msgspec.json.decode(text, type=type_)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        if str(error).startswith("Object contains unknown field"):
            raise UnsupportedError(f"This release cannot verify {place}: {str(error)[:200]}. {_UPGRADE}") from None
        raise InvalidInputError(f"{place} cannot be read: {error}.") from None
