"""Writing a package, and verifying it."""

import shutil
import tracemalloc
from functools import partial
from itertools import count
from pathlib import Path

from indexledger import Ledger, verify_package
from scripts.benchmarks import markets
from scripts.benchmarks.daily_work import deliver_and_close
from scripts.benchmarks.measuring import Work, best_of, peak_mb, report

# By the smaller number, the workbook has left out the tables that it shows only while they are short.
_FEW, _MANY = 1_000, 4_000
_numbers = count()


def export(folder: Path) -> None:
    """2,000 days of the realistic market, against pandas writing its prices as one zipped CSV"""
    path, package = markets.realistic_copy(folder / "ledger.db", 2_000), folder / "package.zip"
    prices = markets.long_form(markets.realistic(500, 2_000).prices)
    _export(path, package)
    ours, checked, theirs = best_of(
        2,
        lambda: _export(path, folder / f"{next(_numbers)}.zip"),
        partial(verify_package, package),
        partial(prices.to_csv, folder / "prices.csv.zip", index=False),
    )
    report("export", ours, "s")
    report("verify the package", checked, "s")
    report("pandas, a row for each price", theirs, "s")
    report("export / pandas", ours / theirs, "x", at_most=3)
    report("verify / pandas", checked / theirs, "x", at_most=3)
    _after_daily_closes(folder)


def _after_daily_closes(folder: Path) -> None:
    prices, paths = markets.closes(100, _MANY), [folder / "few.db", folder / "many.db"]
    with Ledger.open(paths[1], create=True) as ledger:
        markets.equal_weights(ledger, prices)
    for rows in (range(_FEW), range(_FEW, _MANY)):
        shutil.copy(paths[1], paths[0])
        with Ledger.open(paths[1]) as ledger:
            for row in rows:
                deliver_and_close(ledger.index("GEN"), prices.iloc[[row]])

    def exporting(path: Path) -> partial[None]:
        return partial(_export, path, folder / f"{next(_numbers)}.zip")

    few, many = best_of(2, lambda: exporting(paths[0])(), lambda: exporting(paths[1])())
    report(
        f"100 shares after {_MANY:,} daily closes / after {_FEW:,}: time", many / few, "x", at_most=_MANY / _FEW * 1.2
    )
    report("the same: peak memory", peak_mb(exporting(paths[1])) / peak_mb(exporting(paths[0])), "x", at_most=1.2)
    few, many = (_allocated_kb(exporting(path)) for path in paths)
    report("the same: more memory allocated at the peak, for each close", (many - few) / (_MANY - _FEW), "kB")


def _allocated_kb(work: Work) -> float:
    """The blocks that wait to be packed vary by some megabytes, so a slope needs sizes that are far apart."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1000
    finally:
        tracemalloc.stop()


def _export(path: Path, package: Path) -> None:
    with Ledger.open(path) as ledger:
        ledger.index("GEN").export(package)
