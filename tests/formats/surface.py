"""Everything that a program may rely on, one line each. To add to the list: python -m tests.formats.surface"""

import inspect
import tempfile
import typing
from pathlib import Path

import msgspec

import indexledger
from indexledger.adapters.cli.main import build
from indexledger.adapters.web.server import create_server
from indexledger.domain.facts.kinds import KINDS
from indexledger.domain.index.definition_validation import flattened
from tests.formats.test_released_formats import FOLDERS, unpacked
from tests.support.ledgers import command_line
from tests.support.markets import define

LIST = Path(__file__).with_name("surface.txt")
_READS = (
    "levels BASE", "holdings BASE 2024-01-03", "schedule BOND", "analytics BOND {day}", "explain BASE 2024-01-03",
    "publications", "status", "verify BASE", "log BASE", "records BASE", "intraday BASE", "correction list",
    "correction show BASE-C1", "diff BASE --between 1 99999", "user list", "templates", "inputs BOND prices",
    "selection EQUITY_SELECTION2 {start}", "stats BASE", "backtest --inputs-from BASE", "user log",
    *(f"inputs BASE {kind}" for kind in KINDS),
)  # fmt: skip


def surface():
    with (
        tempfile.TemporaryDirectory() as folder,
        indexledger.Ledger.open(path := unpacked(FOLDERS[-1], Path(folder))) as ledger,
    ):
        return {*_python(), *_commands(build(), ""), *_columns(ledger, path), *_routes(ledger), *_templates()}


def _python():
    for name in indexledger.__all__:
        yield f"python {name}"
        if inspect.isfunction(value := getattr(indexledger, name)):
            yield from _function(name, value)
        elif value is indexledger.ReadOptions:
            yield from _function(name, value.__init__)
        elif inspect.isclass(value) and issubclass(value, Exception):
            yield from (f"python {name} is a {base.__name__}" for base in value.__mro__[1:-3])
        elif inspect.isclass(value):
            for member in (member for member in dir(value) if not member.startswith("_")):
                yield f"python {name}.{member}"
                yield from (
                    _function(f"{name}.{member}", getattr(value, member)) if callable(getattr(value, member)) else ()
                )


def _function(name, function):
    signature = inspect.signature(function)
    for place, one in enumerate(one for one in signature.parameters.values() if one.name != "self"):
        marks = [f"at {place}"] * (one.kind != one.KEYWORD_ONLY) + ["needed"] * (one.default is one.empty)
        yield " ".join([f"python {name}({one.name})", *marks])
    yield from _fields(f"{name}()", signature.return_annotation)


def _fields(name, returned):
    for inner in typing.get_args(returned):
        yield from _fields(name, inner)
    if inspect.isclass(returned) and issubclass(returned, msgspec.Struct):
        for field in msgspec.structs.fields(returned):
            yield f"python {name}.{field.name}"
            yield from _fields(f"{name}.{field.name}", field.type) if "Table" not in str(field.type) else ()


def _commands(app, before):
    for name in (name for name in app if not name.startswith("-")):
        yield f"command {before}{name}"
        yield from _commands(app[name], f"{name} ")
        for argument in app[name].assemble_argument_collection() if app[name].default_command else ():
            flags = [flag for flag in argument.parameter.name if flag.startswith("--") and argument.show]
            yield from (f"command {before}{name} {flag}" for flag in flags)


def _columns(ledger, path):
    first, last = ledger.index("EQUITY_SELECTION2").levels().index[0], ledger.index("BOND").levels().index[-1]
    days = {"start": f"{first:%F}", "day": f"{last:%F}"}
    for read in _READS:
        words = read.replace("99999", str(ledger.position)).format(**days)
        header = command_line(*words.split(), "--format", "csv", "--ledger", path).out.splitlines()[0]
        yield from (f"csv {read}: {column} at {place}" for place, column in enumerate(header.split(",")))
        yield from (
            f"json {read}: {key}" for key in command_line(*words.split(), "--format", "json", "--ledger", path).json
        )


def _routes(ledger):
    server = create_server(ledger._app)
    yield from (
        f"route {method} {route.path_format}" for route in server.routes for method in route.methods - {"OPTIONS"}
    )
    document = server.openapi_schema.to_schema()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            yield from (
                f"route {method.upper()} {path} {one['name']}"
                for one in operation.get("parameters", ())
                if one["in"] == "query"
            )
    for name, schema in document["components"]["schemas"].items():
        yield from (f"body {name}.{field}" for field in schema.get("properties", ()))


def _templates():
    for name in indexledger.templates():
        yield f"template {name}"
        definition = define(name)
        keys = (key for key in flattened(definition) if not key.startswith(("identifiers.", "method.weights.")))
        yield from (f"key {definition.method['kind'] + ' ' if key.startswith('method') else ''}{key}" for key in keys)


if __name__ == "__main__":
    LIST.write_text("".join(f"{line}\n" for line in sorted({*LIST.read_text().splitlines(), *surface()})))
