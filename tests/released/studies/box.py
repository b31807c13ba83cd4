import pandas as pd
from box_laws import total_p

DAYS = pd.date_range("2001-01-01", "2001-12-31")


def simulate(p):
    return pd.DataFrame({"total_p": total_p(p["settling"], p["inflow_p"], len(DAYS))}, DAYS)
