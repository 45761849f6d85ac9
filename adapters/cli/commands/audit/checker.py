"""`checker`."""

from indexledger.adapters.cli.options import COMMON, Common
from indexledger.adapters.cli.output import show_done


def checker(*, out: str = "checker.html", common: Common = COMMON) -> None:
    """Write the page that checks an exported package in a browser, offline and with nothing installed.

    Args:
        out: The HTML file to write.
    """
    from indexledger.adapters.exports.checker import write_checker

    digest = write_checker(out)
    line = f"Wrote {out}, with the SHA-256 {digest}. Open it in a browser, and choose a package and a public key."
    show_done(common, {"file": out, "sha256": digest}, line)
