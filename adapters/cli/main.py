"""The `indexledger` command: its table of commands, and how each ends."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword

from cyclopts import App, CycloptsError, Group, MissingArgumentError, Parameter

from indexledger.adapters.cli.options import STANDARD_INPUT, UsageError
from indexledger.adapters.cli.output import notice
from indexledger.adapters.version import VERSION
from indexledger.domain.errors import LedgerError

DONE, REFUSED, WRONG_USAGE, INTERRUPTED = 0, 1, 2, 130

COMMANDS: dict[str, dict[str, tuple[str, ...]]] = {
    "Set up": {"setup.demo": ("demo",), "setup.create": ("templates", "create"), "setup.completion": ("completion",)},
    "Every day": {
        "daily.import_facts": ("import", "withdraw"),
        "daily.close": ("close",),
        "daily.status": ("status",),
        "daily.client_files": ("files",),
        "daily.live": ("live",),
    },
    "Read": {
        "read.levels": ("levels", "publications", "reconcile", "diff"),
        "read.inspect": ("holdings", "analytics", "schedule", "inputs", "definition", "log", "event", "document"),
        "read.explain": ("explain",),
        "read.selection": ("selection",),
        "read.backtest": ("backtest",),
        "read.performance": ("stats", "factsheet"),
        "daily.live": ("intraday",),
    },
    "Correct and govern": {
        "govern.corrections": ("correction",),
        "govern.notices": ("notice",),
        "govern.changes": ("amend", "terminate", "record", "records", "erase"),
    },
    "Audit": {
        "audit.verify": ("verify", "keygen", "seal"),
        "audit.archive": ("export", "restore"),
        "audit.workbook": ("workbook",),
        "audit.checker": ("checker",),
    },
    "Operate": {
        "operate.serve": ("serve", "user"),
        "audit.archive": ("backup", "copy", "rebuild"),
        "operate.clock": ("reset-clock",),
    },
}
"""By heading, then by module. A command is the module's function of that name."""


def build(wanted: str | None = None) -> App:
    """If `wanted` names a command, that one alone, which starts faster. Otherwise all, for help and suggestions."""
    app = App(
        name="indexledger",
        help="The open book of record for financial indices.",
        version=VERSION,
        default_parameter=Parameter(negative=(), show_default=False, json_list=False, json_dict=False),
        help_format="plaintext",
        result_action="return_value",
    )
    groups = {heading: Group(heading, sort_key=number) for number, heading in enumerate([*COMMANDS, "Help"])}
    app["--help"].group = app["--version"].group = groups["Help"]
    listed = [(h, module, name) for h, modules in COMMANDS.items() for module in modules for name in modules[module]]
    for order, (heading, module, name) in enumerate([entry for entry in listed if entry[2] == wanted] or listed):
        command = getattr(
            import_module(f"{__package__}.commands.{module}"), f"{name}_" if iskeyword(name) else name.replace("-", "_")
        )
        app.command(command, name=name)
        app[name].group, app[name].sort_key = groups[heading], order
    return app


def run(arguments: Sequence[str]) -> int:
    """A command returns its exit status, or None for success."""
    words = [
        STANDARD_INPUT if word == "-" and not before.startswith("--") else word
        for before, word in zip(["", *arguments], arguments, strict=False)
    ]
    try:
        status = build(words[0] if words else None)(words, exit_on_error=False, print_error=False)
        sys.stdout.flush()
    except (CycloptsError, UsageError) as error:
        notice(*f"Wrong usage: {_in_words(error)}".splitlines(), "Add --help to see what the command takes.")
        return WRONG_USAGE
    except LedgerError as error:
        notice(f"Error: {error.message}", *(f"  {problem}" for problem in error.problems))
        return REFUSED
    return status or DONE


def _in_words(error: CycloptsError | UsageError) -> str:
    if isinstance(error, MissingArgumentError) and (argument := error.argument) and not error.tokens_so_far:
        return f"Give {argument.name}{' and its value' * argument.name.startswith('-')}."
    return str(error)


def main() -> None:
    # Files and streams are millions of objects with no cycles, which the collector would scan again and again.
    gc.set_threshold(200_000, 20, 100)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace", newline="")
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        notice("Interrupted. A command is recorded whole or not at all, so it is safe to run again.")
        status = INTERRUPTED
    except OSError as error:
        # Python flushes standard output again on the way out, and would print a traceback if that failed.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            notice(f"Error: {error}.")
        status = REFUSED
    sys.exit(status)
