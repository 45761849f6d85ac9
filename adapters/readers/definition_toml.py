"""A definition in TOML, as any editor saves it."""

import os
import re
import tomllib
from typing import Any

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.definition_overrides import require_shallow
from indexledger.adapters.readers.formats.decoding import decoded
from indexledger.adapters.readers.formats.unpacking import loaded
from indexledger.adapters.readers.options import Upload
from indexledger.domain.errors import InvalidInputError


def read_definition(source: str | os.PathLike[str] | Upload) -> dict[str, Any]:
    file = loaded(source, limits.DEFINITION_BYTES)
    text = decoded(file, None)[0].replace("\r\n", "\n").replace("\r", "\n")
    require_shallow(file.name, text)
    try:
        table = tomllib.loads(text)
    except ValueError as error:
        hint = " Use straight quotation marks, and ordinary spaces." * bool(re.search("[“”„‘’\xa0]", text))
        raise InvalidInputError(f"{file.name} is not valid TOML: {error}.{hint}") from None
    except RecursionError:
        raise limits.past_limit(file.name, "levels of nesting", limits.NESTING) from None
    inner: list[Any] = [table]
    for _ in range(limits.NESTING):
        inner = [x for v in inner if isinstance(v, list | dict) for x in (v.values() if isinstance(v, dict) else v)]
    if inner:
        raise limits.past_limit(file.name, "levels of nesting", limits.NESTING)
    return table
