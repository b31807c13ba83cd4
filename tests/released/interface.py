"""Describes what programs and study files rely on: Python names, commands and keys."""

import dataclasses
import importlib
import inspect
from typing import Literal, get_args, get_origin

import typer.main
from pydantic import BaseModel, create_model

import calibra
from calibra.cli.main import app
from calibra.ensemble.registry import find_model, names_of
from calibra.study.model_keys import ModelKeys
from calibra.study.schema import StudyKeys
from calibra.tables import TableSource


def find(path):
    module, _, name = path.partition(":")
    return getattr(importlib.import_module(module), name) if name else importlib.import_module(module)


def arguments(function):
    """As "name", "name=default" or with a leading * for one that goes by keyword only."""
    described = []
    for parameter in inspect.signature(getattr(function, "py_func", function)).parameters.values():
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            default = parameter.default
            shown = repr(default) if isinstance(default, str | float | int | tuple | None) else "..."
            optional = "" if default is parameter.empty else f"={shown}"
            described.append(f"{'*' * (parameter.kind is parameter.KEYWORD_ONLY)}{parameter.name}{optional}")
    return described


def members(kind):
    """A class's public attributes, with the arguments of those that are methods."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("calibra")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    found = {
        name: getattr(kind, name, None) for name in sorted(names) if not name.startswith(("_", "model_"))
    }
    return {name: arguments(value) if callable(value) else None for name, value in found.items()}


def commands():
    """For each command, its arguments in order and its flags. A ! marks what is required."""
    root = typer.main.get_command(app)
    return {
        name: [
            ("ARGUMENT" if parameter.param_type_name == "argument" else max(parameter.opts, key=len))
            + f"/{parameter.nargs}" * (parameter.nargs != 1)
            + "!" * parameter.required
            for parameter in command.params
        ]
        for name, command in ({"calibra": root} | root.commands).items()
    }


def study_keys():
    """By dotted path, the choices of each key, led by "!" if the key is required."""
    try:
        from calibra.study.analyses import installed_analyses
    except ImportError:  # the released commit has all of them in StudyKeys
        every_key = StudyKeys
    else:
        every_key = create_model("EveryKey", __base__=(*reversed(installed_analyses()), StudyKeys))
    schemas = {"study": every_key, "model": ModelKeys, "table": TableSource}
    for name in names_of("model"):
        model = find_model(name)
        schemas |= {f"{name} model": model.options, f"{name} basins": model.basin_options}
    return {path: choices for name, schema in schemas.items() for path, choices in _keys(schema, name)}


def _keys(schema, path):
    for name, field in schema.model_fields.items():
        key, parts = f"{path}.{field.alias or name}", list(_parts(field.annotation))
        choices = [choice for part in parts if get_origin(part) is Literal for choice in get_args(part)]
        yield key, ["!"] * field.is_required() + choices
        for part in parts:
            if isinstance(part, type) and issubclass(part, BaseModel) and part not in (TableSource, schema):
                yield from _keys(part, key)


def _parts(annotation):
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)


def catalogue():
    """The examples, and each model's outputs and input columns with their units."""
    found = {"examples": list(names_of("example"))}
    for name in names_of("model"):
        tables = calibra.describe_model(name)
        found[f"{name} outputs"] = [f"{row.name} [{row.unit}]" for row in tables["outputs"].itertuples()]
        found[f"{name} inputs"] = [
            f"{row.table}.{row.column} [{row.unit}]" for row in tables["inputs"].itertuples()
        ]
    return found
