"""The core of the ecological models: pools and processes are declared once, and kernels follow from them."""

from calibra.ensemble.declarations import Parameter
from calibra_lakes.ecology.declarations import REDFIELD, Pool, outside, process

__all__ = ["REDFIELD", "Parameter", "Pool", "outside", "process"]
