"""Morris's elementary effects, and screening by them."""
