"""A browser's form as the body that the API takes for the same command."""

from typing import Any, TypeVar, get_origin

import msgspec
from litestar.datastructures import UploadFile
from msgspec import Struct

from indexledger.adapters.web.access import Call
from indexledger.domain.errors import InvalidInputError

S = TypeVar("S", bound=Struct)


async def read_form(request: Call) -> None:
    """Before the handlers, which run in threads and cannot wait for it."""
    sent = await request.form() if request.method == "POST" else request.query_params
    request.state.fields = [(name, value) for name, value in sent.multi_items() if _is_filled(value)]


def field(request: Call, name: str) -> str | None:
    return next((value for key, value in request.state.fields if key == name and isinstance(value, str)), None)


def form_as(request: Call, body: type[S]) -> S:
    """Fields that the body does not have are left to others. A list takes repeated fields, or a line for each."""
    given: dict[str, Any] = {}
    for one in msgspec.structs.fields(body):
        values = [value for name, value in request.state.fields if name == one.name]
        if values and get_origin(one.type) is list:
            lines = (value.splitlines() if isinstance(value, str) else [value] for value in values)
            given[one.name] = [line for each in lines for line in each if _is_filled(line)]
        elif values:
            given[one.name] = values[0]
        elif one.required:
            raise InvalidInputError(f"Fill in the field '{one.name.replace('_', ' ')}'.")
    try:
        return msgspec.convert(given, body, strict=False)
    except msgspec.ValidationError as error:
        raise InvalidInputError(f"The form cannot be used: {error}.") from None


def _is_filled(value: object) -> bool:
    """A form sends the fields that were left empty too."""
    return bool(value.filename) if isinstance(value, UploadFile) else value not in (None, "")
