"""The command `init`."""

from pathlib import Path
from typing import Annotated

import typer

from calibra.cli import printing


def init(
    directory: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="The folder of tables, where the study is written.")
    ] = None,
    from_glm: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A GLM namelist, which gives the lake and its forcing."),
    ] = None,
    latitude: Annotated[float | None, typer.Option(metavar="DEGREES", help="The lake's, north.")] = None,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="Left out, the tables decide.")] = None,
) -> None:
    """Draft a study from a folder of tables, or from a GLM set-up."""
    from calibra.workflow.drafting import draft_study

    draft = draft_study(directory, from_glm=from_glm, latitude=latitude, model=model)
    print(
        f"Wrote {draft.study}. Its comments say:", *(f"  {remark}" for remark in draft.remarks), "", sep="\n"
    )
    if draft.problem:
        print(f"It cannot run yet: {draft.problem}")
    print(f"Next: {printing.command('calibra', 'check', draft.study)}")
