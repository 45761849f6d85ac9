"""These forgeries keep every hash sound, so that only the rule in question can find them."""

import pytest


@pytest.fixture
def location(tmp_path):
    """No database bears on these rules."""
    return str(tmp_path / "ledger.db")
