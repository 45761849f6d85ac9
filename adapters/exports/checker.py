"""The checker: one page that checks a package in a browser, offline, with none of this code."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files

from indexledger.adapters.files import PathLike, new_file
from indexledger.adapters.rendering.html import environment

_SCRIPTS = ("zip", "text", "manifest", "chain", "rows", "tables", "check", "page")


@cache
def checker_page() -> str:
    """Its policy lets this one script run, and lets nothing load or leave."""
    folder = files(__package__) / "static"
    script = "\n".join(['"use strict";', *((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)])
    digest = b64encode(sha256(script.encode()).digest()).decode()
    return environment(__package__).get_template("checker.html").render(script=script, script_hash=digest)


def write_checker(out: PathLike) -> str:
    """Gives the page's SHA-256, by which two people can tell that they hold the same one."""
    content = checker_page().encode()
    with new_file(out) as draft:
        draft.write_bytes(content)
    return sha256(content).hexdigest()
