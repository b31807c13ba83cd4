"""The papers that the methods' accounts cite."""

EMCEE = (
    "Foreman-Mackey, D., Hogg, D. W., Lang, D. and Goodman, J. (2013). emcee: the MCMC hammer. "
    "Publications of the Astronomical Society of the Pacific 125, 306–312."
)
CRANK_NICOLSON = (
    "Grumitt, R. D. P., Karamanis, M. and Seljak, U. (2024). Sequential Kalman tuning of the "
    "t-preconditioned Crank–Nicolson algorithm. Inverse Problems 40."
)
TRANSPORT_MAP = (
    "Parno, M. D. and Marzouk, Y. M. (2018). Transport map accelerated Markov chain Monte Carlo. "
    "SIAM/ASA Journal on Uncertainty Quantification 6, 645–682."
)
DIFFERENTIAL_EVOLUTION = (
    "Storn, R. and Price, K. (1997). Differential evolution: a simple and efficient heuristic for global "
    "optimization over continuous spaces. Journal of Global Optimization 11, 341–359."
)
DIFFERENTIAL_EVOLUTION_MOVES = (
    "ter Braak, C. J. F. (2006). A Markov chain Monte Carlo version of the genetic algorithm Differential "
    "Evolution. Statistics and Computing 16, 239–249."
)
R_HAT = (
    "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). Rank-normalization, "
    "folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16, "
    "667–718."
)
MARQUARDT = (
    "Marquardt, D. W. (1963). An algorithm for least-squares estimation of nonlinear parameters. Journal "
    "of the "
    "Society for Industrial and Applied Mathematics 11, 431–441."
)
SURROGATE_TRAJECTORIES = (
    "Rasmussen, C. E. (2003). Gaussian processes to speed up hybrid Monte Carlo for expensive Bayesian "
    "integrals. Bayesian Statistics 7, 651–659."
)
MODE_JUMPS = (
    "Pompe, E., Holmes, C. and Łatuszyński, K. (2020). A framework for adaptive MCMC targeting multimodal "
    "distributions. Annals of Statistics 48, 2930–2952."
)
