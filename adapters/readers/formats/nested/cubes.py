"""SDMX-JSON and JSON-stat, in which statistics offices number their observations and name the numbers elsewhere."""

from collections.abc import Iterator, Sequence
from typing import Any

from indexledger.adapters.readers import limits
from indexledger.domain.errors import InvalidInputError

Record = dict[str, Any]


def cube_records(file: str, value: Any) -> Any:
    """One object for each observation if `value` is such a cube, and otherwise `value` itself."""
    if not isinstance(value, dict):
        return value
    inner = next((value[name] for name in ("data", "dataset") if isinstance(value.get(name), dict)), value)
    if "dataSets" in inner:
        name, records = "SDMX-JSON", _sdmx(inner)
    elif "value" in inner and isinstance(inner.get("dimension"), dict):
        name, records = "JSON-stat", _json_stat(inner)
    else:
        return value
    found = []
    try:
        for record in records:
            found.append(record)
            limits.require_size(file, len(found), len(record))
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        raise InvalidInputError(f"{file} is not whole {name}. Fetch it again, or as CSV.") from None
    return found


def _sdmx(message: Record) -> Iterator[Record]:
    structure = message.get("structure") or message["structures"][0]
    dimensions, attributes = structure["dimensions"], structure.get("attributes", {})

    def about(level: str, key: str, numbers: Sequence[Any]) -> Record:
        return _named(dimensions.get(level, []), key.split(":")) | _named(attributes.get(level, []), numbers)

    for data in message["dataSets"]:
        whole = about("dataSet", ":".join("0" * len(dimensions.get("dataSet", []))), data.get("attributes", []))
        for key, series in data.get("series", {"": data}).items():
            shared = whole | about("series", key, series.get("attributes", []))
            for place, (value, *numbers) in series.get("observations", {}).items():
                yield shared | about("observation", place, numbers) | {"OBS_VALUE": value}


def _named(components: Sequence[Record], numbers: Sequence[Any]) -> Record:
    chosen = (
        (one["id"], one["values"][_place(n)]) for one, n in zip(components, numbers, strict=False) if n is not None
    )
    return {name: value.get("id", value.get("name")) for name, value in chosen}


def _json_stat(dataset: Record) -> Iterator[Record]:
    codes = {}
    for name in dataset.get("id") or dataset["dimension"]["id"]:
        category = dataset["dimension"][name]["category"]
        index = category.get("index") or list(category["label"])
        codes[name] = index if isinstance(index, list) else sorted(index, key=index.get)
    values = dataset["value"]
    for place, value in values.items() if isinstance(values, dict) else enumerate(values):
        record, rest = {}, _place(place)
        for name in reversed(codes):
            rest, number = divmod(rest, len(codes[name]))
            record[name] = codes[name][number]
        yield {**record, "value": value}


def _place(number: Any) -> int:
    if not (text := str(number)).isdecimal():
        raise ValueError(text)
    return int(text)
