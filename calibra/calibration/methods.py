"""The calibration methods, by the name that a study gives."""

from calibra.calibration.mcmc import Mcmc
from calibra.calibration.method import Method
from calibra.calibration.optimise import Optimise
from calibra.calibration.smoother import Smoother

METHODS: dict[str, Method] = {method.name: method for method in (Mcmc(), Optimise(), Smoother())}
