"""A close that asks for an input goes on once it has that input, by either route."""

import re

import pytest

from indexledger import StoppedError
from tests.integration.inputs.desk import ACTIONS, BONDS, START, days, wide
from tests.integration.inputs.worlds import OWN_KINDS
from tests.support.ledgers import upload

NEXT, APRIL = "2024-03-05", "2024-04-02"


def text(file):
    return file.content.decode()


EQUITY = {"members": f"date,instrument\n{START},P", "prices": f"date,P\n{START},10\n{NEXT},10"}
IN_DOLLARS = {**EQUITY, "instruments": "instrument,currency\nP,USD"}
DOLLAR = f"date,pair,spot,forward_1m\n{START},EURUSD,1.1,1.1\n{NEXT},EURUSD,1.1,1.1"
PAYING = {**EQUITY, "actions": f"{ACTIONS}{NEXT},P,dividend,0.1,,,,,"}
NET = {"method.return_type": "net"}
TERMS = BONDS.strip() + ",coupon_type,cpi_name,base_cpi,issuer_type,country\n"
PLAIN = "{},4,2,ACT/ACT,{},2031-03-04,1000000000,,,,{},CA\n"
BOND = {"instruments": TERMS + PLAIN.format("P", "2021-03-04", ""), "prices": f"date,P\n{START},99\n{NEXT},99"}
SOVEREIGN = TERMS + PLAIN.format("P", "2021-03-04", "sovereign")
FEED = {"method.universe": "feed"}
FUND = {"method.weights": {"P": 1}, "method.window": 3}
NAVS = {"prices": text(wide(days(NEXT, "2024-02-20"), P=10))}
RATE = "date,name,rate\n2024-02-20,EURIBOR3M,3"
HEDGE = {
    "underlying": f"date,level\n{START},100\n{NEXT},100",
    "weights": f"date,currency,weight\n{START},USD,1",
    "fx": DOLLAR,
}
STATED = f"date,instrument,price,currency\n{NEXT},P,10,"
CALL = f"{ACTIONS}{NEXT},P,call,200000000,,,100,,"
RENAMED = {**EQUITY, "prices": f"date,P,Q\n{START},10,\n{NEXT},,10\n2024-03-06,,9.9"}
DIVIDEND = ACTIONS + "2024-03-06,{},dividend,0.1,,,,,\n"
CAPPED, COUNTS = {"method.cap.percent": 100}, f"date,instrument,shares\n{START},P,1000"
BASKET = {"method.weights": {"P": 0.5}}


def less(inputs, *kinds):
    return {kind: text for kind, text in inputs.items() if kind not in kinds}


# The message, then the template, its settings, the inputs that it has, and those that it asks for.
CASES = {
    "No members list": ("equity-weights", {}, less(EQUITY, "members"), less(EQUITY, "prices")),
    "No price of P on or before": ("equity-weights", {}, less(EQUITY, "prices"), less(EQUITY, "members")),
    "No EURUSD rate on or before": ("equity-weights", {}, IN_DOLLARS, {"fx": DOLLAR}),
    "No EURUSD rate": (
        "equity-weights",
        {},
        {**EQUITY, "actions": f"{ACTIONS}{NEXT},P,special_dividend,0.1,,,,,USD"},
        {"fx": DOLLAR},
    ),
    "latest EURUSD rate .* Import a newer one": (
        "equity-weights",
        {},
        {**IN_DOLLARS, "fx": "date,pair,spot\n2023-01-02,EURUSD,1.1"},
        {"fx": DOLLAR},
    ),
    "price of P .* Import a newer one": (
        "equity-weights",
        {},
        {**EQUITY, "prices": "date,P\n2023-01-02,10"},
        less(EQUITY, "members"),
    ),
    "Import its country": (
        "equity-weights",
        NET,
        {**PAYING, "tax": "date,country,rate\n2020-01-01,FR,25"},
        {"instruments": "instrument,country\nP,FR"},
    ),
    "No tax rate for FR": (
        "equity-weights",
        NET,
        {**PAYING, "instruments": "instrument,country\nP,FR"},
        {"tax": "date,country,rate\n2020-01-01,FR,25"},
    ),
    "Import a new list": (
        "equity-weights",
        {},
        {
            "members": "date,instrument\n2024-02-01,Q",
            "prices": EQUITY["prices"],
            "actions": f"{ACTIONS}2024-02-15,Q,delisting,,,,,,",
        },
        less(EQUITY, "prices"),
    ),
    "import its currency as instruments": (
        "equity-weights",
        {},
        {**EQUITY, "prices": f"date,instrument,price,currency\n{START},P,10,USD\n{NEXT},P,10,USD", "fx": DOLLAR},
        {"instruments": IN_DOLLARS["instruments"]},
    ),
    "max_days_without_prices": (
        "equity-weights",
        {"through": APRIL},
        EQUITY,
        {"prices": text(wide(days(APRIL), P=10))},
    ),
    "Import them as shares": (
        "equity-market-cap",
        {"method.cap.percent": 100},
        less(EQUITY, "members"),
        {"shares": f"date,instrument,shares\n{START},P,1000"},
    ),
    "Import the bonds as instruments": ("bond-market-value", FEED, less(BOND, "instruments"), less(BOND, "prices")),
    "Import them again as instruments": (
        "bond-market-value",
        FEED,
        {**BOND, "instruments": "instrument,coupon,maturity\nP,4,2031-03-04"},
        less(BOND, "prices"),
    ),
    "Import it as cpi": (
        "bond-market-value",
        FEED,
        {**BOND, "instruments": f"{TERMS}P,1,1,ACT/ACT,2021-03-04,2031-03-04,1000000,inflation,HICP,100,,"},
        {"cpi": "month,name,value\n2023-12,HICP,110\n2024-01,HICP,111"},
    ),
    "has no issuer_type": (
        "bond-market-value",
        {**FEED, "method.cap.percent": {"sovereign": 100}},
        BOND,
        {"instruments": SOVEREIGN},
    ),
    "No ask of Q": (
        "developed-gov-usd",
        {**FEED, "through": APRIL},
        {
            "instruments": SOVEREIGN + PLAIN.format("Q", "2024-03-11", "sovereign"),
            "prices": text(wide(days(APRIL), P=99, Q=99)),
        },
        {"prices": "date,instrument,bid,ask\n2024-03-28,Q,99,99.5"},
    ),
    "Import earlier NAVs": ("bond-funds-vt", FUND, {"prices": EQUITY["prices"], "rates": RATE}, NAVS),
    "has no NAV for P": (
        "bond-funds-vt",
        FUND,
        {"prices": text(wide(days("2024-03-01", "2024-02-20"), P=10)), "rates": RATE},
        NAVS,
    ),
    "No EURIBOR3M rate": ("bond-funds-vt", FUND, NAVS, {"rates": RATE}),
    "EURIBOR3M .* Import a newer one": (
        "bond-funds-vt",
        FUND,
        {"prices": text(wide(days(NEXT, "2023-10-02"), P=10)), "rates": RATE.replace("2024-02-20", "2023-10-02")},
        {"rates": RATE},
    ),
    "Import it as underlying": ("decrement", {}, {}, less(HEDGE, "fx", "weights")),
    "Import them as weights": ("green-bond-hedged-eur", {}, less(HEDGE, "weights"), less(HEDGE, "fx", "underlying")),
    "No London fixing of EURUSD": ("green-bond-hedged-eur", {}, less(HEDGE, "fx"), {"fx": DOLLAR}),
    "has no forward_1m": (
        "green-bond-hedged-eur",
        {},
        {**HEDGE, "fx": f"date,pair,spot\n{START},EURUSD,1.1"},
        {"fx": DOLLAR},
    ),
    "P.*Import it as prices": ("basket", BASKET, {}, less(EQUITY, "members")),
    "Import the price in EUR": (
        "equity-weights",
        {},
        {**EQUITY, "prices": f"{STATED}USD\n{START},P,10,EUR"},
        {"prices": STATED + "EUR"},
    ),
    "Import it in EUR": (
        "bond-funds-vt",
        FUND,
        {"prices": STATED + "USD\n" + "".join(f"{d},P,10,\n" for d in days(START, "2024-02-20")), "rates": RATE},
        {"prices": STATED + "EUR"},
    ),
    "import it under Q": (
        "equity-weights",
        {"through": "2024-03-06"},
        {**RENAMED, "actions": DIVIDEND.format("P") + f"{NEXT},P,rename,,,,,Q,"},
        {"withdrawn": DIVIDEND.format("P"), "actions": DIVIDEND.format("Q")},
    ),
    "import a partial_call": (
        "bond-market-value",
        FEED,
        {**BOND, "actions": CALL},
        {"withdrawn": CALL, "actions": CALL.replace("call", "partial_call")},
    ),
    "Import it again in USD": (
        "bond-market-value",
        FEED,
        {**BOND, "actions": CALL.replace("call", "partial_call") + "CHF"},
        {"actions": CALL.replace("call", "partial_call")},
    ),
    "No candidate is selected": ("equity-market-cap", CAPPED, {"shares": COUNTS}, less(EQUITY, "members")),
    "or a number of shares dated after it": (
        "equity-market-cap",
        CAPPED,
        {
            "shares": COUNTS.replace(START, "2024-01-02"),
            "prices": EQUITY["prices"],
            "actions": f"{ACTIONS}2024-02-01,P,rights,,1,4,5,,",
        },
        {"prices": "date,P\n2024-01-31,11"},
    ),
    "Import what is missing, or record that it goes on": (
        "green-bond-hedged-eur",
        {"through": "2024-03-20"},
        {**HEDGE, "weights": f"date,currency,weight\n{START},EUR,1"},
        {"underlying": text(wide(days("2024-03-20"), level=100))},
    ),
    "Import all of its `holidays`": (
        "equity-weights",
        {"calendar": ["OWN-DESK"]},
        EQUITY,
        {
            "holidays": "date,calendar,status\n"
            + "".join(f"{year}-12-25,OWN-DESK,closed\n" for year in (2023, 2024, 2025))
        },
    ),
    "No ESTR rate": (
        "basket",
        {**BASKET, "method.rate": "ESTR"},
        less(EQUITY, "members"),
        {"rates": f"date,name,rate\n{START},ESTR,3"},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("route", ["X", None])
@pytest.mark.parametrize("message", CASES)
def test_supplying_what_the_message_asks_for_lets_the_close_go_on(book, message, route):
    template, settings, given, asked = CASES[message]
    through = settings.get("through", NEXT)
    index = book.create(template=template, id="X", start_date=START, settings=less(settings, "through"))

    def deliver(inputs):
        for kind, content in inputs.items():
            if kind == "withdrawn":
                book.withdraw("actions", upload(content), indices=route, reason="As the close asks")
            else:
                book.record(kind, upload(content), indices="X" if kind in OWN_KINDS else route)

    deliver(given)
    with pytest.raises(StoppedError) as stop:
        index.close(through)
    assert re.search(message, str(stop.value)), stop.value
    deliver(asked)
    assert str(index.close(through).last_published) == through


def test_the_terms_of_a_bond_that_was_priced_by_name_let_the_close_go_on(book):
    index = book.create(template="bond-market-value", id="X", start_date=START)
    index.record("instruments", upload(BOND["instruments"]))
    index.record("prices", upload(f"date,P,Q\n{START},99,98"))
    with pytest.raises(StoppedError, match="Q has prices, but no terms"):
        index.close()
    index.record("instruments", upload(TERMS + PLAIN.format("Q", "2021-03-04", "")))
    assert str(index.close().last_published) == START
