"""Ends a worker process when its parent has gone, even after kill -9."""

import os
import sys
import threading
import time

_SECONDS_BETWEEN_LOOKS = 0.2


def end_with(parent: int) -> None:
    """Runs once in each worker, as it starts."""
    threading.Thread(target=_outlive, args=(parent,), daemon=True).start()


def _outlive(parent: int) -> None:
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)
