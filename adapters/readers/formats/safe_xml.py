"""Parsing XML that anyone may have written. No entity is expanded, and the parser can open no address."""

from contextlib import suppress
from xml.etree import ElementTree
from xml.parsers import expat

from indexledger.adapters.readers import limits
from indexledger.domain.errors import InvalidInputError


class _RootReachedError(Exception):
    """Declarations can stand only before the root."""


def parse_xml(file: str, content: str | bytes) -> ElementTree.Element:
    require_few_elements(file, content)
    require_no_declarations(file, content)
    try:
        return ElementTree.fromstring(content)
    except ElementTree.ParseError as error:
        line, cause = error.position[0], expat.ErrorString(error.code)
        raise InvalidInputError(f"{file}, line {line} is not valid XML: {cause}. Fetch or save it again.") from None


def require_few_elements(file: str, content: str | bytes) -> None:
    text = content if isinstance(content, str) else content.decode("latin-1")
    if text.count("<") - text.count("</") > limits.ELEMENTS:
        raise limits.past_limit(file, "elements", limits.ELEMENTS)


def require_no_declarations(file: str, content: str | bytes) -> None:
    """An entity or a default attribute can make a small file as large as its author likes."""

    def refuse(*_: object) -> None:
        raise InvalidInputError(f"{file} declares XML entities or attributes. Save it without its DOCTYPE.")

    def stop(*_: object) -> None:
        raise _RootReachedError

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    parser.StartElementHandler = stop
    with suppress(_RootReachedError, expat.ExpatError):
        parser.Parse(content, True)


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attribute(element: ElementTree.Element, name: str) -> str | None:
    """In whatever namespace."""
    return next((value for key, value in element.items() if local_name(key) == name), None)
