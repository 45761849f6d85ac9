"""Tables as exchanges, central banks and fund houses lay them out. The layouts are theirs, and the numbers made up."""
# ruff: noqa: E501

import json

ONE, TWO = "2024-03-14", "2024-03-15"
LEVELS = [f"{ONE} 210.5", f"{TWO} 211.25"]
SHARE = [f"{ONE} A 210.5", f"{TWO} A 211.25"]
DOLLAR = [f"{TWO} EURUSD 1.25 london"]
KRONER = [f"{TWO} JPYDKK 0.046 london", f"{TWO} USDDKK 6.85 london"]
PAIR = [f"{ONE} A 210.5", f"{ONE} B 31", f"{TWO} A 211.25"]
MONTHS = ["2023-11 P 131.5", "2023-12 P 132"]
FUND = [f"{TWO} AAA 0.75", f"{TWO} BBB 0.25"]

SDMX_JSON = {
    "dataSets": [{"series": {"0:0": {"attributes": [1], "observations": {"0": ["4.6"]}},
                             "1:0": {"attributes": [0], "observations": {"0": ["6.85"]}}}}],
    "structure": {
        "dimensions": {
            "series": [{"id": "BASE_CUR", "values": [{"id": "JPY"}, {"id": "USD"}]},
                       {"id": "QUOTE_CUR", "values": [{"id": "DKK"}]}],
            "observation": [{"id": "TIME_PERIOD", "values": [{"id": TWO}]}],
        },
        "attributes": {"series": [{"id": "UNIT_MULT", "values": [{"id": "0"}, {"id": "2"}]}]},
    },
}  # fmt: skip
JSON_STAT = {
    "id": ["geo", "time"],
    "value": {"0": 131.5, "1": 132},
    "dimension": {"geo": {"category": {"index": {"EA": 0}}}, "time": {"category": {"index": {"2023-11": 0, "2023-12": 1}}}},
}  # fmt: skip
CHART = {"chart": {"error": None, "result": [{
    "meta": {"symbol": "A", "currency": "USD", "regularMarketPrice": 9, "validRanges": ["1d", "5d"]},
    "timestamp": [1710423000, 1710509400],
    "indicators": {"quote": [{"close": [210.5, 211.25], "open": [1, 2]}], "adjclose": [{"adjclose": [3, 4]}]},
}]}}  # fmt: skip
EXCEL_XML = f"""<?xml version="1.0"?><ss:Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<ss:Styles><ss:Style ss:ID="p"><ss:NumberFormat ss:Format="0.00%"/></ss:Style></ss:Styles>
<ss:Worksheet ss:Name="About"><ss:Table><ss:Row><ss:Cell><ss:Data>S&P</ss:Data></ss:Cell></ss:Row></ss:Table></ss:Worksheet>
<ss:Worksheet ss:Name="Data"><ss:Table>
<ss:Row><ss:Cell><ss:Data>Date</ss:Data></ss:Cell><ss:Cell ss:Index="3"><ss:Data>Rate</ss:Data></ss:Cell></ss:Row>
<ss:Row><ss:Cell ss:MergeAcross="1"><ss:Data ss:Type="DateTime">{TWO}T00:00:00.000</ss:Data></ss:Cell>
<ss:Cell ss:StyleID="p"><ss:Data ss:Type="Number">0.037</ss:Data></ss:Cell></ss:Row></ss:Table></ss:Worksheet></ss:Workbook>"""

FX = {
    "an amount": (f"date,pair,amount,rate\n{TWO},JPYDKK,100,4.6\n{TWO},USDDKK,1,6.85", "", KRONER),
    "units in the pair": (f"date,100JPY/DKK,USD/DKK\n{TWO},4.6,6.85", "", KRONER),
    "units in the headers, and notes around": (
        "data;1USD;100JPY;nr tabeli;\n;dolar;jen;;\n20240315;6,85;4,60;53;\n\nkod ISO;USD;JPY;;\nliczba jednostek;1;100;;",
        "--quote DKK", KRONER),
    "a row of units": (f"Date,USD,JPY\nUnit,1,100\n{TWO},6.85,4.6", "--quote DKK", KRONER),
    "a day's list": (
        "15.03.2024 #54\nzemě|měna|množství|kód|kurz\nJaponsko|jen|100|JPY|4,60\nUSA|dolar|1|USD|6,85",
        f"--date {TWO} --quote DKK", KRONER),
    "SDMX": (
        f"BASE_CUR,QUOTE_CUR,UNIT_MULT,TIME_PERIOD,OBS_VALUE\nJPY,DKK,2,{TWO},4.6\nUSD,DKK,0,{TWO},6.85\nI44,DKK,0,{TWO},99",
        "", KRONER),
    "SDMX with labels": (
        "BASE_CUR;Base Currency;QUOTE_CUR;Quote Currency;UNIT_MULT;Unit Multiplier;TIME_PERIOD;OBS_VALUE\n"
        f"JPY;Yen;DKK;Krone;2;Hundreds;{TWO};4,6\nUSD;Dollar;DKK;Krone;0;Units;{TWO};6,85", "", KRONER),
    "SDMX with a denominator": (
        f"KEY,CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE,UNIT,UNIT_MULT\nEXR.D,USD,EUR,{TWO},1.25,USD,0", "", DOLLAR),
    "SDMX as JSON": (json.dumps(SDMX_JSON), "", KRONER),
    "SDMX as XML": (
        '<Data><Header><Prepared>2024-03-18T10:00:00</Prepared></Header><Set><Series><Key><Value id="CURRENCY" '
        f'value="USD"/><Value id="CURRENCY_DENOM" value="EUR"/></Key><Obs><ObsDimension value="{TWO}"/>'
        '<ObsValue value="1.25"/></Obs></Series></Set></Data>', "", DOLLAR),
    "lettered dates, per 100": ("VALUTA;KURTYP;TID;INDHOLD\nUSD;KBH;2024M03D15;685.00", "--quote DKK --per 100", KRONER[1:]),
    "a base beside the rates": (
        f'{{"amount":1.0,"base":"EUR","start_date":"{ONE}","rates":{{"{TWO}":{{"USD":1.25}}}}}}', "", DOLLAR),
    "one day's object": (
        f'{{"provider":"x","base":"EUR","date":"{TWO}","updated":1710460951,"rates":{{"EUR":1,"USD":1.25}}}}', "", DOLLAR),
    "keyed by date": (f'{{"About":{{"1. From":"EUR"}},"Daily":{{"{TWO}":{{"1. open":"1.2","4. close":"1.25"}}}}}}',
                      "--instrument EURUSD", DOLLAR),
    "keyed by currency": (
        f'{{"Date":"{TWO}T11:30:00+03:00","Valute":{{"USD":{{"CharCode":"USD","Nominal":1,"Value":6.85}},'
        '"JPY":{"CharCode":"JPY","Nominal":100,"Value":4.6}}}', "--quote DKK", KRONER),
    "values in objects": (
        f'{{"detail":{{"FXEURUSD":{{"label":"x"}}}},"observations":[{{"d":"{TWO}","FXEURUSD":{{"v":"1.25"}}}}]}}', "", DOLLAR),
    "a date above its rows": (f'[{{"no":"53/A","effectiveDate":"{TWO}","rates":[{{"currency":"euro","code":"EUR","mid":1.25}}]}}]',
                              "--quote USD", DOLLAR),
    "a nearer date": (f'{{"timestamp":"2024-03-18","result":{{"records":[{{"for":"{TWO}","usd_eur":1.25}}]}}}}',
                      "--instrument EURUSD", DOLLAR),
    "XML attributes": (f'<E><subject>Rates</subject><C><C time="{TWO}"><C currency="USD" rate="1.25"/></C></C></E>',
                       "--base EUR", DOLLAR),
    "XML with a multiplier": (
        f'<?xml version="1.0"?><Set xmlns="urn:x"><Header><Sent>2024-03-18</Sent></Header><Body><Cube date="{TWO}">'
        '<Rate currency="USD">6.85</Rate><Rate currency="JPY" multiplier="100">4.6</Rate></Cube></Body></Set>',
        "--quote DKK", KRONER),
    "XML in a declared code page": (
        '<?xml version="1.0" encoding="windows-1251"?><Curs Date="15.03.2024"><V ID="R1"><CharCode>USD</CharCode>'
        "<Nominal>1</Nominal><Name>Доллар</Name><Value>6,85</Value></V><V ID='R2'><CharCode>JPY</CharCode>"
        "<Nominal>100</Nominal><Name>Иен</Name><Value>4,60</Value></V></Curs>".encode("cp1251"), "--quote DKK", KRONER),
    "a code under notes": (
        "Table 9\nTitle,E1=USD,E1=GBP\nIssued,20-Mar-2024,20-Mar-2024\nSeries ID,QA,QB\n15-Mar-2024,1.25,0.86",
        "--column spot=QA --instrument EURUSD", DOLLAR),
    "a title among notes": (
        "Table 9\nTitle,In dollars,In pounds\nIssued,20-Mar-2024,20-Mar-2024\nSeries ID,QA,QB\n15-Mar-2024,1.25,0.86",
        "--column 'spot=In dollars' --instrument EURUSD", DOLLAR),
    "a header that changes": (
        f"Date|1 USD|1 RUB\n{ONE}||\nDate|100 JPY|1 USD\n{TWO}|4,6|6,85", "--quote DKK", KRONER),
    "codes under any header": (f'"Cube";"x"\n\n"Date";"D1";"Value"\n{TWO};JPY100;4.6\n{TWO};USD1;6.85', "--quote DKK", KRONER),
    "a date for an id": (
        f'<rates to="DKK"><day id="{TWO}"><c code="USD" rate="685,00"/><c code="JPY" rate="4,60"/></day></rates>',
        "--quote DKK --per 100", KRONER),
    "some of the rows": (f"date,pair,tenor,rate\n{TWO},EURUSD,SP,1.25\n{TWO},EURUSD,3M,1.26", "--where tenor=SP", DOLLAR),
}  # fmt: skip
UNDERLYING = {
    "no header": (f"{ONE},210.5\n{TWO},211.25", ""),
    "no header, under a title": (f"Some index\n\n{ONE};210,5\n{TWO};211,25", ""),
    "no header, numbered": (f"{ONE},1,2,210.5\n{TWO},1,2,211.25", "--no-header --column 'level=#4'"),
    "pairs of time and value": ('{"values":[[1710374400000,210.5],[1710460800000,211.25]]}', "--no-header"),
    "French": ("Date;Ouverture;Clôture\njeudi 14 mars 2024;1;210,5\nven. 15 mars 2024;1;211,25\nSource : un site", ""),
    "Spanish": ("Fecha;Último;Máximo\n14 de marzo de 2024;210,5;1\n15-mar.-2024;211,25;1", ""),
    "Italian": ("Data;Apertura;Chiusura\n14 marzo 2024;1;210,5\n15/mar/2024;1;211,25", ""),
    "Dutch": ("Datum;Hoog;Slotkoers\n14 mrt 2024;1;210,5\n15 maart 2024;1;211,25", ""),
    "Polish": ("Data,Otwarcie,Zamknięcie\n14 marca 2024 r.,1,210.5\n15 mar 2024,1,211.25", ""),
    "Russian": ("Дата;Открытие;Закрытие\n14 марта 2024 г.;1;210,5\n15.03.2024;1;211,25", ""),
    "a footer in Japanese": (
        "日付,終値,始値\n2024年3月14日,210.5,1\n2024/03/15,211.25,1\n本資料は2024年の試験用です。".encode("cp932"),
        "--encoding cp932 --column level=終値"),
    "a last column with no name": ('"History"\nDate;Last;Close;Trades\n14/03/2024;1;210.5;7;9.5\n15/03/2024;1;211.25;7;9.5', ""),
    "day first, with no marks": ("date,level\n14032024,210.5\n15032024,211.25", ""),
    "counts around the rows": (
        f'{{"from":"2024-04-01","count":2,"rows":[{{"date":"{ONE}","value":"210.5"}},{{"date":"{TWO}","value":"211.25"}}]}}', ""),
    "notes under a code": (
        f",S.1,S.1_FLAGS\n,An index,\nunit,pts,\nunit multiplier,one,\nupdated,2024-03-18 10:00:00,\n{ONE},210.5,\n{TWO},211.25,"
        "\n2024-03-16,.,No value", ""),
    "a numbered footnote": (f"date,level\n{ONE},210.5\n{TWO},211.25\n1) Les chiffres sont provisoires.", ""),
    "one of two blocks": (
        f"Date,Ours,,Date2,Theirs\n{ONE},210.5,,2024-03-12,1\n{TWO},211.25,,2024-03-13,2\n,,,{ONE},3", "--column level=Ours"),
    "the second block": (
        f"Date,Theirs,Date,Ours\n2024-03-12,1,{ONE},210.5\n2024-03-13,2,{TWO},211.25\n{ONE},3,,", "--column level=Ours"),
    "rows in quotes": ('"Date,""Price"",""Open""";;\n"14.03.2024,""210,5"",""1""";;\n"15.03.2024,""211,25"",""1""";;', ""),
    "some rows in quotes": (f'Date,Price,Volume\n{ONE},210.5,900\n"{TWO},211.25,""1,200"""', ""),
    "a web page": (
        f"<!DOCTYPE html><table><tr><td>Menu</td></tr></table><table><tr><th>Date<th>Close<tr><td>{ONE}<td><span "
        f'style="display: none">9</span>210.5<sup>1</sup><tr><td>{TWO}<td><b>211</b>.25</table>', ""),
    "columns and data": (json.dumps({"history": {"columns": ["TRADEDATE", "CLOSE"], "data": [[ONE, 210.5], [TWO, 211.25]]},
                                     "cursor": {"columns": ["INDEX", "TOTAL"], "data": [[0, 2]]}}), ""),
    "dates along a row": (f"Name,{ONE},{TWO}\nSome index,210.5,211.25", ""),
    "year, month and day": ("Year,Month,Day,Close\n2024,3,14,210.5\n2024,3,15,211.25", ""),
    "midnight in Asia": (f"Date,Close\n2024-03-13T15:00:00Z,210.5\n{ONE}T15:00:00.000Z,211.25", "--timezone Asia/Tokyo"),
    "midnight in Unix time": ("time,close\n1710342000,210.5\n1710428400,211.25", "--timezone Asia/Tokyo"),
}  # fmt: skip
OTHERS = {
    "a chart's lists": ("prices", json.dumps(CHART), "", [f"{row} USD" for row in SHARE]),
    "a name around the rows": (
        "prices", f'{{"code":200,"symbol":"A","history":[{{"date":"{ONE}","close":210.5}},{{"date":"{TWO}","close":211.25}}]}}',
        "", SHARE),
    "a name around wide rows": (
        "prices", f'{{"name":"x","data":[{{"date":"{ONE}","A":210.5,"B":31}},{{"date":"{TWO}","A":211.25}}]}}', "", PAIR),
    "blocks under names": (
        "prices", f"A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n{ONE},210.5,,{ONE},31\n{TWO},211.25,,,", "", PAIR),
    "blocks headed by names": ("prices", f"Date,A,Date,B\n{ONE},210.5,{ONE},31\n{TWO},211.25,,", "", PAIR),
    "a cell over two rows": (
        "prices", f"<table><tr><th>Date<th>Ticker<th>Close<tr><td rowspan=2>{ONE}<td>A<td>210.5<tr><td>B<td>31"
        f"<tr><td>{TWO}<td>A<td>211.25</table>", "", PAIR),
    "a day's prices": ("prices", "Symbol,Series,Close\nA,EQ,210.5\nA,BL,9\nB,EQ,31", f"--date {ONE} --where Series=EQ", PAIR[:2]),
    "headings between rows": (
        "prices", "Code;Name;NAV;Date\nOpen ended funds\nA;x;210.5;14-Mar-2024\n\nAnother fund house\nB;y;31;14-Mar-2024", "", PAIR[:2]),
    "tickers that are French": ("prices", f"DATE,BAS,Nestle\n{ONE},1,2", "", [f"{ONE} BAS 1", f"{ONE} Nestle 2"]),
    "tickers that are words": ("prices", f"date,MAX,SLOT,ZZ\n{ONE},1,2,3", "", [f"{ONE} MAX 1", f"{ONE} SLOT 2", f"{ONE} ZZ 3"]),
    "holdings": (
        "members", 'A Fund\nAs of,"Mar 15, 2024"\nStarted,"May 2, 2000"\n\nTicker,Name,Weight (%),Shares,Price\n'
        'AAA,A Inc,74.25,3,1\nBBB,B Inc,24.75,1,1\n-,Cash,1.00,9,1\n\xa0\n"The value of a fund may fall, or rise."',
        f"--date {TWO} --rescale", FUND),
    "holdings by class": (
        "members", "Ticker,Class,Weight (%)\nAAA,Equity,75.075\nBBB,Equity,25.025\nUSD,Cash,-0.1",
        f"--date {TWO} --rescale --where Class=Equity", FUND),
    "a bare list": ("members", "AAA\nBBB", f"--date {TWO} --no-header", [f"{TWO} AAA", f"{TWO} BBB"]),
    "index shares": ("members", f"date,instrument,shares\n{TWO},AAA,30\n{TWO},BBB,10", "", [f"{TWO} AAA 30", f"{TWO} BBB 10"]),
    "shares in millions": ("shares", f"date,ISIN,Shares (m),Free float %\n{TWO},A,12.5,85", "", [f"{TWO} A 12500000 0.85"]),
    "basis points": ("rates", f"date,Rate (bp)\n{TWO},370", "--instrument R", [f"{TWO} R 3.7"]),
    "Excel's XML": ("rates", EXCEL_XML, "--instrument R", [f"{TWO} R 3.7"]),
    "a long title": ("rates", f"DATE,TIME PERIOD,Some rate - close (X.Y)\n{TWO},15 Mar 2024,3.7", "--instrument R", [f"{TWO} R 3.7"]),
    "years among months": (
        "cpi", '"Title","Prices"\n"Code","ZZ"\n"Released","17-01-2024"\n"Notes",\n"2023","129"\n"2023 Q4","131"\n'
        '"2023 NOV","131.5"\n"2023 DEC","132"', "--instrument P", MONTHS),
    "a year beside a month": ("cpi", "Series ID,Year,Period,Value\nP,2023,M11,131.5\nP,2023,M12,132\nP,2023,M13,129", "", MONTHS),
    "a row for each year": (
        "cpi", "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Annual\n2023,,,,,,,,,,,131.5,132,129", "--instrument P", MONTHS),
    "months in Spanish": ("cpi", "Periodo;Valor\nnov 2023;131,5\ndic 2023;132", "--instrument P", MONTHS),
    "JSON-stat": ("cpi", json.dumps(JSON_STAT), "--instrument P", MONTHS),
    "named holidays": ("holidays", "Fecha;Fiesta\n15.03.2024;Fallas", "--instrument XMAD", [f"{TWO} XMAD closed"]),
    "bare holidays": ("holidays", f"{ONE}\n{TWO}", "--instrument XMAD", [f"{ONE} XMAD closed", f"{TWO} XMAD closed"]),
    "holidays as JSON": ("holidays", f'["{ONE}", "{TWO}"]', "--instrument XMAD", [f"{ONE} XMAD closed", f"{TWO} XMAD closed"]),
}  # fmt: skip


def every_shape():
    """By name: the kind, the content, the flags, and the rows that it holds."""
    fx = {name: ("fx", *shape) for name, shape in FX.items()}
    return fx | {name: ("underlying", *shape, LEVELS) for name, shape in UNDERLYING.items()} | OTHERS
