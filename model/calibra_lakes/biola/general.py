"""The parameter set `general`, for a lake of which nothing is known. docs/automatic-plan.md says how it was
made.
"""

from calibra_lakes.biola.further import FurtherName

FURTHER: tuple[FurtherName, ...] = (
    "algal-losses", "warm-cyanobacteria", "humic-oxygen-demand", "mineral-p", "p-burial", "secchi",
)  # fmt: skip

# The lower layer is a store of old organic matter that lasts for decades, and uses oxygen all that time.
VALUES = {
    "sediment_thickness": 0.03,
    "initial_deep_carbon": 3000.0,
    "particle_mixing": 0.0,
    "deep_sediment_temperature_coefficient": 1.08,
    "detritus_selectivity": 0.2,
}

RANGES = {
    "algal_growth": (0.6, 5.0),
    "cyanobacteria_growth": (0.3, 3.0),
    "temperature_coefficient": (1.02, 1.12),
    "optimal_light": (25.0, 300.0),
    "phosphate_half_saturation": (5e-4, 0.05),
    "nitrogen_half_saturation": (0.003, 0.1),
    "background_shading": (0.1, 3.0),
    "algal_shading": (0.1, 1.5),
    "detritus_shading": (0.03, 1.0),
    "cyanobacteria_mortality": (0.002, 0.1),
    "algal_sinking": (0.01, 1.0),
    "carbon_to_chlorophyll": (12.0, 130.0),
    "grazing": (0.1, 2.5),
    "grazing_half_saturation": (0.2, 5.0),
    "cyanobacteria_selectivity": (0.05, 0.8),
    "zooplankton_mortality": (0.02, 0.3),
    "detritus_decay": (0.001, 0.3),
    "detritus_sinking": (0.01, 3.0),
    "phosphorus_load_factor": (0.4, 2.5),
    "nitrogen_load_factor": (0.4, 2.5),
    "sediment_decay": (2e-4, 0.05),
    "sediment_temperature_coefficient": (1.02, 1.22),
    "resuspension": (1e-6, 1e-3),
    "nitrification": (0.02, 2.0),
    "sediment_denitrification": (0.01, 2.0),
    "nitrogen_diffusion": (5e-11, 5e-8),
    "phosphate_diffusion": (2e-11, 2e-8),
    "sorption_capacity": (10.0, 3000.0),
    "oxic_sorption_factor": (1.5, 100.0),
    "deep_sediment_decay": (3e-6, 3e-4),
    "deep_ammonium_diffusion": (1e-13, 1e-9),
    "deep_phosphate_diffusion": (1e-13, 1e-9),
    "initial_sediment_carbon": (2.0, 200.0),
    "initial_sediment_phosphate": (0.02, 5.0),
}
