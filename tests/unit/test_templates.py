import pytest

from tests.support.markets import define


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("germany30-ar", "DE000SLA7XU8 EUR 2006-12-29 1000.0 2019-03-29 2"),
        ("bond-funds-vt", "DE000SLA5533 EUR 2012-11-07 60.68 2018-07-02 2"),
        ("developed-gov-usd", "DE000SL0AYH9 USD 2020-07-02 1000.0 2020-07-02 2"),
        ("green-bond-hedged-eur", "DE000SLA3B66 EUR 2014-03-31 100.0 2017-05-26 4"),
        ("hicpxt-hedged-dkk", "DE000SL0DR42 DKK 2023-09-13 1005.04 2023-09-13 2"),
    ],
)
def test_template_holds_its_guidelines_start(template, expected):
    it = define(template)
    assert f"{it.isin} {it.currency} {it.start_date} {it.start_level} {it.live_date} {it.decimals}" == expected
    assert it.readings
