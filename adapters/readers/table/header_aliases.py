"""What people call our columns. In each list, an earlier name wins if a file has two."""

import re
import unicodedata
from functools import lru_cache

_DATE = (
    "date datum closeofbusinessdate cobdate pricedate navdate tradedate tradingdate businessdate valuationdate "
    "effectivedate asofdate asof observationdate timeperiod kursdatum handelstag stichtag gueltigab validfrom dates "
    "datetime timestamp zeitstempel dato day tag time zeit"
)
_INSTRUMENT = (
    "instrument isin isincode instrumentid identifier ticker symbol ric sedol cusip wkn figi securityid security "
    "wertpapier kuerzel code id fund fonds stock aktie asset bond anleihe member mitglied constituent"
)
_CLOSE = (
    "close closeprice closingprice closelast officialclose lastclose schlusskurs schluss pxlast lastprice last "
    "letzterkurs letzter zuletzt lukkekurs slutkurs kurs preis"
)
_SERIES = "name series seriesid reihe zeitreihe bezeichnung index"
_VALUE = "value wert obsvalue"

ALIASES: dict[str, dict[str, str]] = {
    "prices": {
        "date": _DATE,
        "instrument": f"{_INSTRUMENT} name",
        "price": f"price cleanprice clean {_CLOSE} nav navpershare netassetvalue ruecknahmepreis anteilswert {_VALUE}",
        "bid": "bid bidprice pxbid cleanbid geld geldkurs",
        "ask": "ask askprice pxask cleanask offer offerprice brief briefkurs",
        "currency": "currency ccy waehrung valuta",
    },
    "members": {
        "date": f"{_DATE} selectiondate rebalancedate",
        "instrument": f"{_INSTRUMENT} name",
        "weight": "weight weights weighting indexweight targetweight gewicht gewichtung anteil vaegt",
        "shares": "shares indexshares sharesheld numberofshares quantity",
    },
    "shares": {
        "date": _DATE,
        "instrument": f"{_INSTRUMENT} name",
        "shares": "shares sharesoutstanding outstandingshares numberofshares",
        "free_float": "freefloat freefloatfactor float streubesitz",
    },
    "actions": {
        "ex_date": f"exdate exdividenddate exday extag exdatum {_DATE}",
        "instrument": _INSTRUMENT,
        "type": "type actiontype action eventtype event typ art massnahme kapitalmassnahme",
        "amount": "amount grossamount betrag bruttobetrag",
        "new": "new newshares neu",
        "old": "old oldshares alt",
        "price": "price subscriptionprice preis kurs bezugspreis",
        "disadvantage": "disadvantage dividenddisadvantage nachteil dividendennachteil",
        "other": "other otherinstrument andere",
        "action_id": "actionid eventid",
        "currency": "currency ccy waehrung valuta",
        "dividend": "dividend dividends dividende dividenden dividendamount divcash",
        "split": "split stocksplits stocksplit splits splitratio splitfactor splitcoefficient",
    },
    "instruments": {
        "instrument": _INSTRUMENT,
        "date": "date datum effectivedate validfrom gueltigab asofdate asof stichtag",
        "name": "name bezeichnung description securityname",
        "currency": "currency ccy waehrung valuta",
        "country": "country countryofrisk countrycode land",
        "coupon": "coupon couponrate kupon zinssatz",
        "frequency": "frequency couponfrequency frequenz kuponfrequenz",
        "day_count": "daycount daycountconvention zinsmethode zinskonvention",
        "issue_date": "issuedate emissionsdatum emissionstag",
        "first_coupon_date": "firstcoupondate firstcoupon ersterkupon",
        "maturity": "maturity maturitydate redemptiondate faelligkeit",
        "amount_outstanding": "amountoutstanding outstanding ausstehendesvolumen emissionsvolumen",
        "ex_dividend_days": "exdividenddays",
        "coupon_type": "coupontype kupontyp",
        "issuer_type": "issuertype emittententyp",
        "security_type": "securitytype wertpapierart",
        "offering": "offering",
        "twin": "twin",
        "cpi_name": "cpiname",
        "base_cpi": "basecpi",
        "issuer": "issuer issuername emittent",
        "sector": "sector sektor branche",
        "rating": "rating creditrating",
        "labels": "labels label tags",
        "last_coupon_date": "lastcoupondate lastcoupon penultimatecoupondate",
    },
    "fx": {
        "date": _DATE,
        "pair": "pair currencypair ccypair waehrungspaar paar instrument ticker symbol",
        "spot": f"spot spotrate kassakurs kassa mid rate fxrate exchangerate wechselkurs price {_CLOSE} {_VALUE}",
        "forward_1m": "forward1m 1mforward forward fwd1m 1mfwd fwd outright outright1m terminkurs terminkurs1m 1m",
        "forward_points": "forwardpoints forwardpoints1m 1mforwardpoints points points1m 1mpoints fwdpoints fwdpts "
        "swappoints pips swappunkte terminpunkte",
        "fixing": "fixing fix",
    },
    "rates": {
        "date": _DATE,
        "name": f"{_SERIES} instrument ticker",
        "rate": f"rate interestrate zinssatz zins satz fixing {_VALUE} price {_CLOSE}",
    },
    "tax": {
        "date": _DATE,
        "country": "country countrycode land",
        "rate": "rate taxrate tax withholdingtax steuersatz quellensteuer satz",
    },
    "underlying": {
        "date": _DATE,
        "level": f"level indexlevel indexvalue indexstand stand price {_CLOSE} {_VALUE} nav index",
    },
    "weights": {
        "date": _DATE,
        "currency": "currency ccy waehrung valuta",
        "weight": "weight weights weighting gewicht gewichtung anteil vaegt",
    },
    "cpi": {
        "month": f"month monat period periode {_DATE}",
        "name": _SERIES,
        "value": f"{_VALUE} cpi indexvalue indexwert level",
    },
    "holidays": {
        "date": _DATE,
        "calendar": "calendar kalender exchange mic boerse",
        "status": "status",
    },
}
ALIASES["history"] = ALIASES["underlying"]
ADJUSTED = frozenset({"adjclose", "adjustedclose", "adjcloseprice", "adjustedprice", "bereinigterschlusskurs"})
_NEVER_READ = (
    "open high low volume vol change changepercent turnover dirtyprice yield accruedinterest capitalgains pxopen "
    "pxhigh pxlow pxvolume accumulatedvolume openprice highprice lowprice erster eroeffnung hoch tief stuecke volumen "
    "umsatz veraenderung unrounded revision backtested inherited"
)
_KNOWN = ADJUSTED.union(_NEVER_READ.split(), *(words.split() for kind in ALIASES.values() for words in kind.values()))
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "æ": "ae", "ø": "oe", "å": "aa"})
_UNIT = re.compile(r"\s(in\s+)?(%|percent|prozent|pence|eur|usd|gbp|gbx|chf|dkk|jpy|utc)$")


@lru_cache(maxsize=50_000)
def word_of(header: str) -> str:
    """Without case, accents, punctuation or a unit."""
    plain = unicodedata.normalize("NFKC", header[:200]).casefold().translate(_SPELLED_OUT).strip()
    if re.search(r"\badj|\bdirty|\bbereinigt", plain) is None:
        plain = _UNIT.sub("", re.sub(r"(?<=.)[(\[].*?[)\]]", "", plain).strip())
    return "".join(filter(str.isalnum, plain))


def is_known(header: str) -> bool:
    return word_of(header) in _KNOWN
