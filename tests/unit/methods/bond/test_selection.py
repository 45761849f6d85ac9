"""Screens, dated countries, the universe and caps."""

import pytest

from indexledger import InvalidInputError, StoppedError
from indexledger.domain.engine.calculate import task_for
from tests.support.markets import day
from tests.unit.methods.bond.plain_bonds import index, level, weights

CAPPED = ["method.cap.percent=50", "method.cap.by=issuer"]


def selection(scenario, date):
    method, task = task_for(scenario.versions[0], scenario.market, day(date), None)
    return {row["instrument"]: row for row in method.selection(task).records()}


def three_issuers(**changes):
    """X has 6 of 10 billion, in two bonds."""
    sizes = {"A": ("X", 4), "B": ("X", 2), "C": ("Y", 3), "D": ("", 1)}
    return [
        {"instrument": name, "issuer": issuer, "amount_outstanding": size * 10**9, **changes.get(name, {})}
        for name, (issuer, size) in sizes.items()
    ]


def test_the_green_template_gives_each_bond_its_reason():
    green = {"labels": "green", "rating": "Baa3"}
    others = {"B": {"labels": "social"}, "C": {"rating": "BB+"}, "D": {"rating": ""}, "E": {"sector": "Coal"}}
    settings = ["currency=USD", "method.cap.percent=100", 'method.eligibility.exclude.sector=["coal"]']
    bonds = [green | {"instrument": name, **changes} for name, changes in others.items()]
    found = selection(index(green, *bonds, template="green-bond", settings=settings), "2024-01-22")
    assert {name: row["reason"] for name, row in found.items()} == {
        "A": "meets every rule",
        "B": "labels social is not included",
        "C": "rating BB+ is below BBB-",
        "D": "it is not rated",
        "E": "sector Coal is excluded",
    }


def test_a_rating_on_no_scale_stops():
    with pytest.raises(StoppedError, match="the rating 'prime', which is on no scale"):
        index({"rating": "prime"}, settings=["method.eligibility.min_rating=A"]).run("2024-01-03")


def test_a_screen_on_an_unknown_column_is_refused():
    with pytest.raises(InvalidInputError, match="Did you mean 'labels'"):
        index({}, settings=['method.eligibility.include.label=["green"]'])


def test_a_country_counts_between_its_dates():
    dated = ["method.eligibility.countries_from.PL=2024-01-23", "method.eligibility.countries_until.PL=2024-03-18"]
    scenario = index({}, {"instrument": "B", "country": "PL"}, {"instrument": "C", "country": "HR"}, settings=dated)
    assert ["".join(weights(scenario, date)) for date in ("2024-01-31", "2024-02-29", "2024-03-28")] == [
        "AC",
        "ABC",
        "AC",
    ]
    assert selection(scenario, "2024-01-22")["B"]["reason"] == "country PL counts only from 2024-01-23"


def test_a_share_on_the_feed_is_no_candidate():
    share = dict.fromkeys(("coupon", "frequency", "day_count", "issue_date", "maturity", "amount_outstanding"), "")
    assert selection(index({}, share | {"instrument": "S"}), "2024-01-03")["S"]["reason"] == "it is not a bond"


def test_caps_are_set_on_the_selection_day_and_weights_drift_from_there():
    dearer = {(date, "C"): (110, 111) for date in ("2024-01-31", "2024-02-01")}
    scenario = index(*three_issuers(), settings=CAPPED, quotes=dearer)
    found = selection(scenario, "2024-01-22")
    assert [(name, row["rank"]) for name, row in found.items()] == [("A", 1), ("C", 2), ("B", 3), ("D", 4)]
    assert [row["weight"] for row in found.values()] == pytest.approx([1 / 3, 3 / 8, 1 / 6, 1 / 8])
    assert found["A"]["market_cap"] == pytest.approx(4e9 * 1.016)
    assert found["B"]["reason"] == "meets every rule; issuer X is capped at 50%"
    assert weights(scenario, "2024-01-31")["C"] == pytest.approx(3 * 111.69 / (3 * 111.69 + 5 * 101.69))
    assert level(scenario, "2024-02-01") == 1000 * (3 * 111.70 + 5 * 101.70) / (8 * 101.41)


def test_caps_that_cannot_reach_a_whole_stop():
    with pytest.raises(StoppedError, match="groups by issuer: 3, whose caps add up to 90%"):
        index(*three_issuers(), settings=[*CAPPED, "method.cap.percent=30"]).run("2024-01-03")


def test_an_entrants_wrong_bid_on_the_selection_day_stops_the_rebalance():
    bonds = three_issuers(B={"issue_date": "2024-01-10"})
    scenario = index(*bonds, settings=CAPPED, quotes={("2024-01-22", "B"): (1000, 1001)})
    for result in (scenario.run("2024-01-31"), scenario.run_in_steps(["2024-01-30", "2024-01-31"])[-1]):
        assert [(str(breach.date), breach.value) for breach in result.breaches] == [("2024-01-31", 1000)]


def test_the_coming_selection_says_what_it_lacks():
    scenario = index(
        {}, {"instrument": "B", "currency": "SEK", "issue_date": "2024-01-10"}, template="bond-market-value"
    )
    with pytest.raises(StoppedError, match=r"(?s)will buy on 2024-01-31 cannot be weighed.*No USDSEK rate"):
        scenario.run("2024-01-30").last_day.coming()


@pytest.mark.parametrize("version", [1, 2])
def test_only_version_1_discounts_a_30_360_bond_in_icma_periods(version):
    """A bond that is priced to yield its coupon, with 35 of 180 days to run to the next one."""
    clean = 102.5 / 1.025 ** (35 / 180) - 2.5 * 145 / 180
    settings, quotes = [f"method.version={version}"], {("2024-01-10", "A"): (clean, 101)}
    scenario = index({"coupon": 5, "day_count": "30/360"}, settings=settings, quotes=quotes)
    found = scenario.run("2024-01-10").last_day.analytics().records()[0]["yield"]
    assert (found == pytest.approx(5, abs=1e-9)) == (version == 2)
