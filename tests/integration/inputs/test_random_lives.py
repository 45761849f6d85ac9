"""A level depends on what was delivered, and not on how. INDEXLEDGER_TEST_LIVES sets the lives for each generator."""

import os

import pytest

from indexledger import Ledger
from tests.integration.inputs.lives import UntidyLife
from tests.integration.inputs.worlds import World, tidy_life
from tests.support.generators import GENERATORS

SEEDS = range(int(os.environ.get("INDEXLEDGER_TEST_LIVES", "1")))


def bits(ledger, id, view="published"):
    levels = ledger.index(id).levels(view=view, exact=True)
    return [(str(day.date()), str(row.level), row.unrounded.hex()) for day, row in levels.iterrows()]


@pytest.mark.slow
@pytest.mark.parametrize("name", GENERATORS)
@pytest.mark.parametrize("seed", SEEDS)
def test_an_untidy_life_ends_in_the_bits_of_a_tidy_one(tmp_path, name, seed, record_property):
    world, location = World(name, seed), tmp_path / "ledger.db"
    with (
        Ledger.open(":memory:", create=True, by="operator") as fresh,
        Ledger.open(location, create=True, by="operator") as ledger,
    ):
        tidy_life(fresh, world)
        life = UntidyLife(ledger, location, world, f"{name} {seed}")
        life.live()
        for id in sorted(life.went_forward):
            assert bits(ledger, id, "recalculated") == bits(fresh, id)
        if life.went_forward:
            ledger.index("MID").verify()
        life.restate_everything()
        for id in ("BASE", "TWIN", "MID", "TOP"):
            assert bits(ledger, id) == bits(fresh, id), id
            assert len(bits(fresh, id)) > 15
        assert ledger.index("MID").inputs("weights").equals(fresh.index("MID").inputs("weights"))
        ledger.verify()
        record_property("done", dict(life.done))
