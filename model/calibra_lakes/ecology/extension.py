"""Pools, processes and parameters that a study's own Python file adds to a model."""

import contextlib
import dataclasses
import traceback
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from calibra.ensemble.declarations import Parameter
from calibra.errors import CalibraError
from calibra_lakes.ecology.declarations import Pool, Process


class Extension(NamedTuple):
    pools: tuple[Pool, ...] = ()
    processes: tuple[Process, ...] = ()
    parameters: tuple[Parameter, ...] = ()


class ExtensionFile(NamedTuple):
    """Holds the text, so that every worker runs what was hashed."""

    path: Path
    source: bytes

    @classmethod
    def read(cls, path: Path) -> "ExtensionFile":
        try:
            return cls(path, path.read_bytes())
        except OSError as problem:
            raise CalibraError(f"{path} cannot be read: {problem.strerror}.") from None

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Names the file's line in any error. A rate function runs when the model is put together."""
        try:
            yield
        except (Exception, SystemExit) as problem:
            frames = traceback.extract_tb(problem.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self.path)]
            if not lines and not isinstance(problem, CalibraError | AttributeError | SyntaxError | TypeError):
                raise
            cause = (
                str(problem) if isinstance(problem, CalibraError) else f"{type(problem).__name__}: {problem}"
            )
            raise CalibraError(f"{self.path}{f', line {lines[-1]}' if lines else ''}: {cause}") from None

    def declarations(self, built_in: Collection[Any], taken: Collection[str]) -> Extension:
        """All that the file declares at its top level. A parameter is named after its variable."""
        variables: dict[str, Any] = {"__name__": "_calibra_processes", "__file__": str(self.path)}
        exec(compile(self.source, str(self.path), "exec", dont_inherit=True), variables)
        values = [
            one for value in variables.values() for one in (value if isinstance(value, list) else [value])
        ]
        processes = dict.fromkeys(one for one in values if isinstance(one, Process) and one not in built_in)
        named = [*values, *(pool for process in processes for pool in process.stoichiometry)]
        pools = dict.fromkeys(
            one for one in named if isinstance(one, Pool) and one.place != "outside" and one not in built_in
        )
        parameters = [
            dataclasses.replace(one, name=name)
            for name, one in variables.items()
            if isinstance(one, Parameter)
        ]
        if not (pools or processes):
            raise CalibraError("it declares no Pool and no @process.")
        for kind, names in (
            ("pool", [pool.name for pool in pools]),
            ("parameter", [one.name for one in parameters]),
        ):
            for name in names:
                if name in taken or names.count(name) > 1:
                    raise CalibraError(f"the name {name} is in use. Give the {kind} another.")
        for one in parameters:
            if not (one.min <= one.default <= one.max and one.min < one.max):
                raise CalibraError(f"{one.name} needs its default, then a min and a max that enclose it.")
        return Extension(tuple(pools), tuple(processes), tuple(parameters))
