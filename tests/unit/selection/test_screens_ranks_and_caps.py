import datetime as dt
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.selection.caps import Cap, cap_problems, capped
from indexledger.domain.selection.ranks import RankedScreens, rank_problems, ranked
from indexledger.domain.selection.ratings import UNRATED, notch
from indexledger.domain.selection.screens import Screener, Screens, screen_problems

DAY = dt.date(2024, 3, 1)


def row(name="A", **columns):
    return Instrument(None, name, **columns)


@pytest.mark.parametrize(
    ("expected", "ratings"),
    [
        (1, ["AAA", "Aaa", "AAAu"]),
        (2, ["AA+", "Aa1", "AA (high)", "(P)Aa1"]),
        (10, ["BBB-", "Baa3", "BBB (low)", "bbb−", "A; Baa3", "BBB-/NR", "BBB- *-"]),
        (11, ["BB+", "Ba1"]),
        (22, ["D", "SD"]),
        (UNRATED, [None, "NR", "WR", "N/A"]),
        (None, ["good", "A-1+", "BBB;x"]),
    ],
)
def test_the_agencies_scales_meet(expected, ratings):
    assert [notch(rating) for rating in ratings] == [expected] * len(ratings)


def test_each_failed_screen_gives_its_reason():
    screens = Screens(include={"labels": ("green",), "coupon": (4.5,)}, exclude={"sector": ("Coal",)}, min_rating="A-")
    screener = Screener(screens)
    assert screener.objections(row(labels="social; Green", coupon=Decimal("4.50"), rating="A3")) == []
    assert screener.objections(row(labels="greenish", sector="COAL ", rating="BBB+")) == [
        "it has no coupon",
        "labels greenish is not included",
        "sector COAL  is excluded",
        "rating BBB+ is below A-",
    ]
    assert screener.objections(row(labels="green", coupon=Decimal("4.5"))) == ["it is not rated"]
    assert "on no scale" in screener.doubts(row(rating="good"))[0]


def test_a_mistyped_setting_is_named():
    screens = Screens(include={"contry": ("DE",), "country": ("Germany",)}, exclude={"offering": ("privat",)})
    said = " ".join([*screen_problems(screens, "k"), *screen_problems(Screens(min_rating="NR"), "k")])
    assert all(word in said for word in ("mean 'country'", "'Germany'", "mean 'private'", "k.min_rating"))
    assert "mean 'issuer'" in cap_problems(Cap(by="isuer"))[0]
    assert len(list(rank_problems(RankedScreens(count=5, enter_rank=6, stay_rank=4), "k"))) == 2


@pytest.mark.parametrize(("held", "expected"), [("", "ABCD"), ("EG", "ABCE"), ("DEF", "ABDE")])
def test_a_member_stays_within_the_buffer(held, expected):
    names, sizes = "GFEDCBA", np.array([1.0, 2, 3, 5, 5, 6, 7])
    ranking = ranked(RankedScreens(count=4, enter_rank=2, stay_rank=6), names, sizes, held)
    assert ranking.ranks.tolist() == [7, 6, 5, 4, 3, 2, 1]
    assert "".join(sorted(np.array(list(names))[ranking.selected])) == expected


def test_capping_one_can_push_the_next_over():
    found = capped(Cap(percent=35), [row(name) for name in "ABCD"], np.array([50.0, 30, 15, 5]), DAY)
    assert found.weights == pytest.approx([0.35, 0.35, 0.3 * 15 / 20, 0.3 * 5 / 20])
    assert found.factors.tolist()[2:] == [1, 1]
    assert [found.remark(place) for place in (0, 2)] == ["; A is capped at 35%", ""]


def test_a_mixed_group_takes_the_lowest_cap_and_an_empty_column_stands_alone():
    rows = [row("A", issuer="X", issuer_type="sovereign"), row("B", issuer="x", issuer_type="corporate")]
    rows += [row(name, issuer_type="sovereign") for name in "CD"]
    cap = Cap(percent={"corporate": 20, "sovereign": 45}, by="issuer")
    assert capped(cap, rows, np.array([30.0, 10, 30, 30]), DAY).weights == pytest.approx([0.15, 0.05, 0.4, 0.4])
    with pytest.raises(StoppedError, match="E has no issuer_type"):
        capped(cap, [*rows, row("E")], np.ones(5), DAY)


def test_caps_must_reach_a_whole():
    rows, values = [row(str(n)) for n in range(10)], np.arange(1.0, 11)
    assert capped(Cap(percent=10), rows, values, DAY).weights == pytest.approx([0.1] * 10)
    with pytest.raises(StoppedError, match="add up to 90%"):
        capped(Cap(percent=10), rows, values - 1, DAY)


@pytest.mark.parametrize("seed", range(20))
def test_caps_agree_with_exact_fractions_and_have_the_same_bits_in_any_order(seed):
    draw = random.Random(seed)
    rows = [row(f"N{n}", issuer=f"I{n % 12}") for n in range(40)]
    values, percent = np.array([draw.lognormvariate(0, 1.5) for _ in rows]), draw.randint(9, 20)
    sizes = [sum(map(Fraction, values[group::12])) for group in range(12)]
    weights, limit = [size / sum(sizes) for size in sizes], Fraction(percent, 100)
    while excess := sum(weight - limit for weight in weights if weight > limit):
        room = sum(weight for weight in weights if weight < limit)
        weights = [limit if weight >= limit else weight * (1 + excess / room) for weight in weights]
    cap, order = Cap(percent=percent, by="issuer"), draw.sample(range(40), 40)
    found = capped(cap, rows, values, DAY).weights
    assert found == pytest.approx([float(weights[n % 12] / sizes[n % 12]) * values[n] for n in range(40)], rel=1e-12)
    assert capped(cap, [rows[n] for n in order], values[order], DAY).weights.tolist() == found[order].tolist()
