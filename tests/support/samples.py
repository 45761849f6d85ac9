"""A small, clean, generated sample of each kind of input."""

SAMPLES = {
    "prices": """date,instrument,price
2024-01-02,NA,1213.03
2024-01-02,0263494,99.5
2024-01-15,NA,1216.8
2024-01-15,0263494,100.125
2024-02-20,12345E102,1205
2024-02-20,Müller,0.75
""",
    "members": """date,instrument,weight
2024-01-02,AAA,0.25
2024-01-02,BBB,0.75
2024-03-15,AAA,0.125
2024-03-15,BBB,0.5
2024-03-15,CCC,0.375
""",
    "actions": """ex_date,instrument,type,amount,new,old,price,disadvantage,other
2024-01-15,AAA,dividend,1.25,,,,,
2024-02-20,BBB,split,,7,1,,,
2024-03-05,CCC,rights,,2,7,1050.5,0.4,
2024-04-18,AAA,spin_off,,1,4,12.75,,DDD
""",
    "instruments": """instrument,name,currency,country,coupon,frequency,day_count,issue_date,maturity,amount_outstanding
BOND1,Société 4.25%,EUR,FR,4.25,2,ACT/ACT,2020-06-30,2031-06-30,1500000000
BOND2,"Bank, senior",USD,CA,1.875,1,30/360,2017-09-15,2027-09-15,750000000
BOND3,Gilt,GBP,GB,0.5,2,ACT/365,2021-01-22,2055-01-22,12000000000
""",
    "fx": """date,pair,spot,forward_1m
2024-01-02,EURUSD,1.0956,1.0971
2024-01-15,EURUSD,1.0945,1.096
2024-01-15,EURJPY,159.67,159.12
2024-02-20,EURJPY,162.18,161.6
""",
    "rates": """date,name,rate
2020-01-02,EURIBOR3M,-0.379
2022-07-14,EURIBOR3M,0.002
2024-01-15,EURIBOR3M,3.93
""",
    "tax": """date,country,rate
2020-01-15,DE,26.375
2020-01-15,US,30
2024-03-01,CH,35.5
""",
    "underlying": """date,level
2024-01-02,1000.25
2024-01-15,1012.5
2024-02-20,998.125
""",
    "weights": """date,currency,weight
2024-01-15,EUR,0.625
2024-01-15,USD,0.375
2024-02-20,EUR,0.6
2024-02-20,USD,0.4
""",
    "cpi": """month,name,value
2024-01,HICPXT,123.21
2024-02,HICPXT,123.98
2024-03,HICPXT,124.9
""",
    "shares": """date,instrument,shares,free_float
2024-01-15,AAA,1250000,0.85
2024-01-15,BBB,98000000,
2024-02-20,AAA,1300000,0.8
""",
    "history": """date,level
2019-01-15,97.25
2019-02-20,101.5
""",
    "holidays": """date,calendar,status
2024-01-15,XETR,closed
2024-05-02,XETR,early
2024-12-24,SIFMA,open
""",
}
