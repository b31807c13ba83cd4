"""Writes docs/keys.md and the models' reference pages from their declarations: python docs/make_keys.py"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import pandas as pd
from pydantic import BaseModel, create_model

import calibra
from calibra.study.analyses import installed_analyses
from calibra.study.model_keys import ModelKeys
from calibra.study.schema import StudyKeys
from calibra.tables import TableSource

DOCS = Path(__file__).resolve().parent
NOTICE = "Generated from the declarations by `python docs/make_keys.py`."


def parts_of(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from parts_of(argument)


def markdown(frame: pd.DataFrame) -> str:
    def cell(value: Any) -> str:
        return f"{value:g}" if isinstance(value, float) else " ".join(str(value).split()).replace("|", "\\|")

    rows = [frame.columns, ["---"] * frame.shape[1], *frame.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in rows)


def sections(schema: type[BaseModel], path: str) -> Iterator[str]:
    rows, inner = [], []
    for name, field in schema.model_fields.items():
        key, parts = field.alias or name, list(parts_of(field.annotation))
        nested = [
            p for p in parts if isinstance(p, type) and issubclass(p, BaseModel) and p is not TableSource
        ]
        if nested:
            by_name = any(get_origin(part) is dict for part in parts)
            inner.append((nested[0], f"{path}.{key}{'.NAME' * by_name}".lstrip(".")))
        if field.description:
            choices = [
                f"`{choice}`" for part in parts if get_origin(part) is Literal for choice in get_args(part)
            ]
            plain = isinstance(field.default, str | int | float) and field.default != ""
            default = (
                "required" if field.is_required() else f"`{str(field.default).lower()}`" if plain else ""
            )
            rows.append(
                (f"`{key}`", default, field.description + f" Choices: {', '.join(choices)}." * bool(choices))
            )
    title = f"`{path}`" if path else "At the top"
    yield f"## {title}\n\n{markdown(pd.DataFrame(rows, columns=['Key', 'Default', 'Meaning']))}"
    for nested_schema, nested_path in ([(ModelKeys, "model")] if not path else []) + inner:
        yield from sections(nested_schema, nested_path)


def pages() -> dict[Path, str]:
    names = calibra.list_models()["name"]
    links = ", ".join(f"[{name}](reference/{name}.md)" for name in names)
    opening = (
        f"# Keys of the study file\n\n{NOTICE} [The study file](study-file.md) explains them, and "
        f"[tables](tables.md) the keys that go with a file. Each model adds keys of its own: {links}."
    )
    every_key = create_model("EveryKey", __base__=(*reversed(installed_analyses()), StudyKeys))
    found = {DOCS / "keys.md": [opening, *sections(every_key, "")]}
    for name in names:
        tables = [
            f"## {title.capitalize()}\n\n{markdown(frame)}"
            for title, frame in calibra.describe_model(name).items()
        ]
        found[DOCS / f"reference/{name}.md"] = [f"# Reference: {name}\n\n{NOTICE}", *tables]
    return {path: "\n\n".join(parts) + "\n" for path, parts in found.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
