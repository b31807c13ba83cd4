import datetime
import math
from pathlib import Path

loss = 0.003 + float(Path("settings.txt").read_text())
steady = 0.003 * 100 / loss
with Path("result.csv").open("w") as file:
    print("Date,TP (ug/L)", file=file)
    for day in range(365):
        date = datetime.date(2001, 1, 1) + datetime.timedelta(day)
        print(date, steady + (100 - steady) * math.exp(-loss * day), sep=",", file=file)
