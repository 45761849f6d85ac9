import pytest

from tests.formats.surface import LIST, surface


@pytest.mark.slow
def test_nothing_public_disappears_and_whatever_is_new_is_listed():
    released, current = set(LIST.read_text().splitlines()), surface()
    # An argument that was needed may become optional, but never the other way round.
    assert sorted(released - current - {f"{line} needed" for line in current}) == [], (
        "A released program may rely on these."
    )
    assert sorted(current - released) == [], "Run `python -m tests.formats.surface` to promise these too."
