import numpy as np

FLUSHING = 0.003  # 1/d


def total_p(settling, inflow_p, days):
    loss = FLUSHING + settling
    steady = FLUSHING * inflow_p / loss
    return steady + (0.1 - steady) * np.exp(-loss * np.arange(days))
