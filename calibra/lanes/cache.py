"""Keeps compiled kernels on disk, each in a file that is named after all that went into it.

Numba's own cache follows one source file only, ignores folders that it cannot write to, and numbers its files
through an index, which two processes can mix up.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from calibra.lanes.sources import source_digest

log = logging.getLogger("calibra")

_LONGEST_WAIT = 300.0  # s for another process's compilation
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


def keep_on_disk(dispatcher: Any, kept: int) -> None:
    """Of several workers that lack the same kernel, one compiles it and the others wait for its file."""
    files, compile_or_load = _KernelFiles(dispatcher.py_func, kept), dispatcher.compile

    def in_turn(signature: Any) -> Any:
        with global_compiler_lock, files.turn(signature, dispatcher.targetctx.codegen()):
            return compile_or_load(signature)

    dispatcher._cache, dispatcher.compile = files, in_turn


class _KernelFiles(NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], kept: int) -> None:
        self._function, self._kept = function, kept
        self._stem = f"{function.__module__}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Machine code needs only the runtime. Numba's own cache also imports the whole compiler, for 0.3 s.
        rtsys.initialize(context)
        for file in self._found(signature, context.codegen()):
            with contextlib.suppress(OSError):
                content = file.read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                # Machine code that a crash cut short would take the process down.
                if hashlib.sha256(payload).digest() == checksum:
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Dynamic globals are addresses in this process.
        if (folder := self._writable) is None or compiled.library.has_dynamic_globals:
            return
        payload, file = dumps(compiled._reduce()), folder / self._name(signature, compiled.codegen)
        draft = file.with_suffix(f".{os.getpid()}")
        try:
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(file)
        except OSError as problem:
            log.warning("A compiled kernel could not be kept in %s: %s.", folder, problem.strerror)
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)
            oldest_first = sorted(folder.glob(f"{self._stem}-*.kernel"), key=lambda one: one.stat().st_mtime)
            for old in oldest_first[: -self._kept]:
                old.unlink()
                old.with_suffix(".lock").unlink(missing_ok=True)

    def turn(self, signature: Any, codegen: Any) -> contextlib.ExitStack:
        held = contextlib.ExitStack()
        if not self._found(signature, codegen) and (folder := self._writable):
            from filelock import FileLock

            lock = FileLock((folder / self._name(signature, codegen)).with_suffix(".lock"), _LONGEST_WAIT)
            # Without the lock the work is merely done twice.
            with contextlib.suppress(OSError, NotImplementedError):
                held.enter_context(lock)
        return held

    def _found(self, signature: Any, codegen: Any) -> list[Path]:
        name = self._name(signature, codegen)
        return [folder / name for folder in self._folders if os.access(folder / name, os.R_OK)]

    def _name(self, signature: Any, codegen: Any) -> str:
        arguments = [_described(argument) for argument in sigutils.normalize_signature(signature)[0]]
        tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        settings = [getattr(numba.config, setting) for setting in _SETTINGS]
        key = repr((arguments, tools, settings, codegen.magic_tuple(), self._sources))
        return f"{self._stem}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.kernel"

    @cached_property
    def _sources(self) -> str:
        return source_digest(self._function)

    @cached_property
    def _folders(self) -> list[Path]:
        source = Path(self._function.__code__.co_filename)
        if not source.is_file():
            return []  # a notebook's cell: nothing would show that it has changed
        if numba.config.CACHE_DIR:
            return [Path(numba.config.CACHE_DIR)]
        return [source.parent / "__pycache__", Path(user_cache_dir("calibra"))]

    @cached_property
    def _writable(self) -> Path | None:
        for folder in self._folders:
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        if self._folders:
            _say_that_nothing_is_kept()
        return None


def _described(numba_type: Any) -> Any:
    """A named tuple's own name for its type leaves out the order of its fields."""
    if isinstance(numba_type, numba.types.BaseTuple):
        fields = getattr(numba_type, "fields", ())
        return str(numba_type), fields, [_described(item) for item in numba_type.types]
    return str(numba_type)


@cache
def _say_that_nothing_is_kept() -> None:
    log.warning(
        "No cache folder is writable, so every command compiles its model anew. "
        "Set NUMBA_CACHE_DIR to a folder of your own."
    )
