"""The modules of a user's function, kept apart from those of every other study in the process."""

import ast
import contextlib
import importlib
import importlib.util
import sys
import types
from collections.abc import Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from typing import Any, NamedTuple

_NEVER_REPLACED = {"calibra", *sys.builtin_module_names}
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}


class Source(NamedTuple):
    path: Path
    text: bytes


def sources_beside(main: Source) -> dict[str, Source]:
    """The modules in the file's folder that it imports, directly or not, by their names."""
    found: dict[str, Source] = {}
    pending = [(main, "")]
    while pending:
        for name in _imported_names(*pending.pop()):
            if name in found or name.partition(".")[0] in _NEVER_REPLACED:
                continue
            base = main.path.parent.joinpath(*name.split("."))
            for path, package in (
                (base / "__init__.py", name),
                (Path(f"{base}.py"), name.rpartition(".")[0]),
            ):
                if path != main.path and path.is_file():
                    found[name] = Source(path, path.read_bytes())
                    pending.append((found[name], package))
                    break
    return dict(sorted(found.items()))


def _imported_names(source: Source, package: str) -> Iterator[str]:
    """Whatever may be a module, with the packages above it."""
    try:
        tree = ast.parse(source.text)
    except (SyntaxError, ValueError):  # the import will say where
        return
    for node in ast.walk(tree):
        names = []
        match node:
            case ast.Import(aliases):
                names = [alias.name for alias in aliases]
            case ast.ImportFrom(module, aliases, level):
                with contextlib.suppress(ImportError):
                    parent = importlib.util.resolve_name("." * level + (module or ""), package)
                    names = [f"{parent}.{alias.name}" for alias in aliases]
            case ast.Call(
                ast.Name("import_module" | "__import__") | ast.Attribute(attr="import_module"),
                [ast.Constant(str(name)), *_],
            ):
                names = [name]
        for parts in (name.split(".") for name in names):
            prefixes = (parts[:end] for end in range(1, len(parts) + 1))
            yield from (".".join(prefix) for prefix in prefixes if all(map(str.isidentifier, prefix)))


class _Loader(SourceFileLoader):
    """Never uses __pycache__, which misses an edit that is made within the second and keeps the size."""

    def __init__(self, name: str, source: Source) -> None:
        super().__init__(name, str(source.path))
        self._text = source.text

    def get_code(self, fullname: str) -> types.CodeType:
        return compile(self._text, self.path, "exec", dont_inherit=True)


def _spec(name: str, source: Source) -> ModuleSpec | None:
    return importlib.util.spec_from_file_location(name, source.path, loader=_Loader(name, source))


class UserModules:
    """Python sees these modules, and the folders that they add to its path, only while they are `active`.

    A module beside the function wins over an installed one, as in a script, but only if the user's code
    names it: a stray random.py must not break a library.
    """

    def __init__(self, folder: Path, sources: Mapping[str, Source]) -> None:
        self._folder, self._sources = folder, sources
        self._path = [*sys.path, str(folder)]
        self._library_path = set(sys.path)
        self._names: set[str] = set()
        self._modules: dict[str, types.ModuleType] = {}
        self.files = {source.path for source in sources.values()}
        """Also those that were found only by running the code."""
        importlib.invalidate_caches()

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        rivals = {name for name in (*self._sources, *self._names) if "." not in name and name in sys.modules}
        shadowed = [name for name in list(sys.modules) if name.partition(".")[0] in rivals] if rivals else []
        hidden, outer_path = {name: sys.modules.pop(name) for name in shadowed}, sys.path
        sys.modules.update(self._modules)
        sys.path = self._path
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._path, sys.path = sys.path, outer_path
            self._modules = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
            sys.modules.update(hidden)

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        """Python's hook for imports. None leaves the module to Python."""
        if name in _NEVER_REPLACED or (path is not None and name.rpartition(".")[0] not in self._names):
            return None
        spec = _spec(name, self._sources[name]) if name in self._sources else PathFinder.find_spec(name, path)
        if spec is None or (path is None and not self._is_the_users(spec)):
            return None
        self._names.add(name)
        if name in self._sources or spec.origin is None:
            return spec
        self.files.add(file := Path(spec.origin).resolve())
        return (
            _spec(name, Source(file, file.read_bytes())) if file.suffix == ".py" and file.is_file() else spec
        )

    def _is_the_users(self, spec: ModuleSpec) -> bool:
        """Whether it lies beside the function, or in a folder that the function has put on the path."""
        home = Path(next(iter(spec.submodule_search_locations or ()), spec.origin or "")).parent.resolve()
        added = [Path(entry).resolve() for entry in sys.path if entry not in self._library_path]
        return home == self._folder or (home in added and not _LIBRARY_FOLDERS & set(home.parts))
