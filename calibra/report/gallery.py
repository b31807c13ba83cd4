"""The report's figures as images: inside the page, or as files."""

import base64
import io
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from calibra.ensemble.replacing import staged
from calibra.errors import CalibraError, suggest
from calibra.presentation.blocks import Picture, Pictures
from calibra.report.figures.canvas import NARROW
from calibra.report.sections import sections_of
from calibra.report.sections.sensitivity import CHART_KINDS
from calibra.report.stored import Source, read_results

_DPI = 170
_KINDS = (
    *("series", "scatter", "residuals", "depth-time", "profiles", "depth-scores", "target"),
    *("posteriors", "pairs", "traces", "budget", "cycle"),
    *("pit", "scenarios", "goal", *CHART_KINDS),
)


@dataclass(frozen=True)
class Embedded:
    address: str
    width: int
    height: int


def embed(picture: Picture) -> list[Embedded]:
    """The image, and for a wide figure a second one that is laid out for a phone."""
    figure = picture.draw()
    images = [_embedded(figure)]
    if figure.get_figwidth() > NARROW:
        figure.set_figwidth(NARROW)
        images.append(_embedded(figure))
    return images


def save_figures(
    results: Source,
    folder: str | Path,
    format: Literal["png", "svg"] = "png",
    kinds: Collection[str] | None = None,
) -> list[Path]:
    """Saves the report's figures, or only those of some `kinds`, such as "series"."""
    if format not in ("png", "svg"):
        raise CalibraError(f'the format must be "png" or "svg", not "{format}".')
    for kind in set(kinds or ()) - set(_KINDS):
        raise CalibraError(f"there is no kind of figure called '{kind}'. {suggest(kind, _KINDS)}")
    blocks = [block for section in sections_of(read_results(results)).values() for block in section]
    pictures = [picture for block in blocks if isinstance(block, Pictures) for picture in block.items]
    names: list[str] = []
    with staged(Path(folder)) as scratch:
        for picture in pictures:
            if kinds is None or picture.name.split()[0] in kinds:
                stem = re.sub(r"\W+", "-", picture.name.lower()).strip("-")[:80]
                stem += f"-{len(names)}" if f"{stem}.{format}" in names else ""
                names.append(f"{stem}.{format}")
                if format == "png":
                    (scratch / names[-1]).write_bytes(_png(picture.draw()))
                else:
                    picture.draw().savefig(scratch / names[-1], dpi=_DPI, metadata={"Date": None})
    return [Path(folder) / name for name in names]


def _embedded(figure: Figure) -> Embedded:
    address = "data:image/png;base64," + base64.b64encode(_png(figure)).decode()
    return Embedded(address, *figure.canvas.get_width_height())


def _png(figure: Figure) -> bytes:
    """A palette makes the file about a third of the size."""
    figure.set_dpi(_DPI)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image = image.quantize(256, Image.Quantize.FASTOCTREE)
    # Averaging has left the background a shade off white.
    palette = np.array(image.getpalette(), np.uint8).reshape(-1, 3)
    palette[np.asarray(image)[0, 0]] = 255
    image.putpalette(palette.tobytes())
    stream = io.BytesIO()
    image.save(stream, "png")
    return stream.getvalue()
