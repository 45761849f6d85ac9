"""Reading a file with flags as a shell and the command line would pass them."""

import re
import shlex
from decimal import Decimal

from cyclopts import App, Parameter

from indexledger.adapters.cli.options import FILE_FLAGS, FileFlags
from tests.support.dialects import reading

_parser = App(default_parameter=Parameter(negative=(), json_list=False, json_dict=False))
_VALUE = r"(?:'[^']*'|[\w/+=-]+)"
_SUGGESTED = re.compile(rf"--(?:rescale|no-header|percent(?: --rescale)?)|--[a-z-]+ {_VALUE}")


@_parser.default
def _options(*, flags: FileFlags = FILE_FLAGS):
    return flags.options


def options_of(flags):
    command, bound, _ = _parser.parse_args(shlex.split(flags), exit_on_error=False)
    return command(**bound.kwargs)


def with_flags(content, kind, flags):
    return reading(content, kind, **vars(options_of(flags)))


def suggested(message):
    """The flags in a message, each with its value."""
    return _SUGGESTED.findall(message)


def rows_of(found):
    """Each row as its values with spaces between."""
    rows = (row for fact in found.all_facts() for row in fact.rows())
    return [
        " ".join(f"{c.normalize():f}" if isinstance(c, Decimal) else str(c) for c in row if c is not None)
        for row in rows
    ]
