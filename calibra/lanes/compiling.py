"""The decorators that compile kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

import calibra.lanes.tuples  # noqa: F401 (it extends numba for every kernel)
from calibra.lanes.cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    # One member's division by zero must not abort the others.
    "error_model": "numpy",
    # Fused multiply-add only: full fastmath would make NaN checks false.
    "fastmath": {"contract"},
    # No reference counts in inner loops. So kernels allocate nothing; Python hands them their memory.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
KERNEL_OPTIONS = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """A small function that is inlined into other kernels. Called from Python, it runs as plain Python."""
    return cast(Function, _Kernel(function))


def entry(function: Function, kept: int = 12) -> Function:
    """A compiled function that Python calls. It releases the GIL, and its last `kept` forms stay on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    keep_on_disk(dispatcher, kept)
    return cast(Function, dispatcher)


class _Kernel:
    """Numba compiles calls to this object; Python calls the function as it was written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function
        self.__doc__, self.__name__ = function.__doc__, function.__name__
        self.dispatcher = numba.njit(**KERNEL_OPTIONS)(function)

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self.dispatcher)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)
