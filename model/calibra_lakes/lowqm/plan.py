"""What `plan = "auto"` does for LOWQM. James's values suit Okeechobee, so the priors here are wider."""

from calibra.ensemble.auto_plan import AutoPlan, Evidence, PlanStage, Proposal, about

# fmt: off
_MUD = (
    "erosion", "erosion_exponent", "critical_stress", "solids_settling", "settling_temperature_factor",
    "initial_sediment_solids",
)
_ALGAE = (
    "background_shading", "solids_extinction", "temperature_coefficient", "cyanobacteria_growth",
    "cyanobacteria_settling", "cyanobacteria_respiration", "cyanobacteria_light", "diatom_growth",
    "green_algae_growth", "phosphate_half_saturation",
)
_PHOSPHORUS = (
    *_MUD, "organic_settling", "initial_sediment_organic_p", "initial_sediment_inorganic_p",
    "oxic_p_sorption", "surface_diffusion", "labile_p_decay", "phosphorus_load_factor",
)
_NITROGEN = (
    *_MUD, "organic_settling", "initial_sediment_organic_n", "dissolved_organic_n_share", "organic_n_decay",
    "sediment_organic_n_decay", "denitrification", "nitrogen_load_factor",
)
# fmt: on
_STAGE = PlanStage(
    "water quality",
    {
        "total_p": _PHOSPHORUS,
        "phosphate": (*_PHOSPHORUS, *_ALGAE),
        "total_n": _NITROGEN,
        "dissolved_n": (*_NITROGEN, *_ALGAE),
        "ammonium": (*_NITROGEN, *_ALGAE, "nitrification"),
        "nitrate": (*_NITROGEN, *_ALGAE, "nitrification"),
        "chlorophyll": (*_ALGAE, "cyanobacteria_carbon_to_chlorophyll"),
        "solids": (*_MUD, "carbonate_load"),
        "oxygen": ("reaeration", "sediment_oxygen_demand"),
        "silica": ("silica_dissolution", "silica_settling", "diatom_growth"),
    },
)
# The middle of each prior, and the factor by which it reaches to either side.
_REACH = {
    "erosion": (2.5e-5, 15.0),
    "solids_settling": (0.6, 10.0),
    "organic_settling": (0.3, 30.0),
    "surface_diffusion": (8e-5, 8.0),
    "oxic_p_sorption": (6000.0, 6.0),
    "dissolved_organic_n_share": (0.01, 20.0),
    "organic_n_decay": (0.0045, 6.0),
    "background_shading": (1.5, 4.0),
    "solids_extinction": (0.06, 6.0),
    "cyanobacteria_growth": (1.0, 3.0),
    "initial_sediment_solids": (200_000.0, 3.0),
    "initial_sediment_inorganic_p": (97.0, 5.0),
    "initial_sediment_organic_p": (80.0, 8.0),
    "initial_sediment_organic_n": (1640.0, 5.0),
}


def propose(evidence: Evidence) -> Proposal:
    proposal = Proposal(parameters={name: about(*reach) for name, reach in _REACH.items()})
    proposal.parameters["settling_temperature_factor"] = {"min": 1.0, "max": 1.11}
    for variable in ("total_p", "total_n", "solids", "silica"):
        if usual := evidence.typical(variable):
            proposal.parameters[f"initial_{variable}"] = float(f"{usual:.2g}")
    # One mixed box stands for the mean of its stations.
    proposal.errors = {name: {"centre": "mean"} for name in _STAGE.parameters if name != "oxygen"}
    if len(evidence.setting.days) > 2 * 365:
        proposal.model["spin_up"] = {"years": 1, "repeats": 1}
    return proposal


PLAN = AutoPlan([_STAGE], propose)
