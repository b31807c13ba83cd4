"""Calibration and uncertainty analysis of lake eutrophication models.

The names here are the public interface. They are imported on first use, so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from calibra.errors import CalibraError

if TYPE_CHECKING:
    from calibra.workflow.analysing import analyse_sensitivity
    from calibra.workflow.calibrating import calibrate
    from calibra.workflow.catalogue import describe_model, list_models, write_example
    from calibra.workflow.checking import check
    from calibra.workflow.cross_validating import cross_validate
    from calibra.workflow.drafting import draft_study
    from calibra.workflow.loading import batched, load
    from calibra.workflow.predicting import predict
    from calibra.workflow.reporting import write_comparison, write_report
    from calibra.workflow.running import run
    from calibra.workflow.scoring import score
    from calibra.workflow.simulating import simulate

__all__ = [
    "CalibraError",
    "analyse_sensitivity",
    "batched",
    "calibrate",
    "check",
    "cross_validate",
    "describe_model",
    "draft_study",
    "list_models",
    "load",
    "predict",
    "run",
    "score",
    "simulate",
    "write_comparison",
    "write_example",
    "write_report",
]

_MODULES = {
    "analyse_sensitivity": "analysing",
    "batched": "loading",
    "calibrate": "calibrating",
    "check": "checking",
    "cross_validate": "cross_validating",
    "describe_model": "catalogue",
    "draft_study": "drafting",
    "list_models": "catalogue",
    "load": "loading",
    "predict": "predicting",
    "run": "running",
    "score": "scoring",
    "simulate": "simulating",
    "write_comparison": "reporting",
    "write_example": "catalogue",
    "write_report": "reporting",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'calibra' has no attribute '{name}'")
    return getattr(importlib.import_module(f"calibra.workflow.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
