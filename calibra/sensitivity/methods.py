"""The sensitivity methods, the most thorough first."""

from typing import Any

from calibra.sensitivity.method import Method
from calibra.sensitivity.monte_carlo.method import MonteCarlo
from calibra.sensitivity.morris.method import Morris
from calibra.sensitivity.relative.method import Relative
from calibra.sensitivity.sobol.method import Sobol

METHODS: tuple[type[Method[Any]], ...] = (Sobol, Morris, Relative, MonteCarlo)
TITLES = {name: title for method in METHODS for name, title in method.titles.items()}
