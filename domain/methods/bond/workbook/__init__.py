"""A bond index in spreadsheet formulas: each bond on each day, what it pays, and what each rebalance buys."""

from indexledger.domain.methods.bond.basket import BondState
from indexledger.domain.methods.bond.run import Fold
from indexledger.domain.methods.bond.settings import BondSettings
from indexledger.domain.methods.bond.workbook.baskets import Baskets
from indexledger.domain.workbook.book import Book


def write(book: Book[BondSettings, BondState]) -> None:
    baskets = Baskets(book)
    if state := book.stages[0].task.state:
        baskets.open(state)
    for stage in book.stages:
        fold = Fold(stage.task)
        for close in fold.closes():
            baskets.add(stage, fold.context, close)
