"""Sizes that no lake exceeds. A larger figure is a slip or another unit, and is refused at once."""

from typing import Annotated

from pydantic import AfterValidator, Field

DEEPEST = 2000.0  # m; Baikal has 1,642
LARGEST = 1e12  # m²; the Caspian Sea has 3.7e11
MOST_LAYERS = 1000


def _at_most(limit: float, unit: str) -> AfterValidator:
    def check(value: float) -> float:
        if abs(value) > limit:
            raise ValueError(f"{value:g} {unit} is more than any lake has; the limit is {limit:g} {unit}.")
        return value

    return AfterValidator(check)


Level = Annotated[float, _at_most(DEEPEST, "m")]
Depth = Annotated[Level, Field(gt=0)]
Area = Annotated[float, Field(gt=0), _at_most(LARGEST, "m²")]
