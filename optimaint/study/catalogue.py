"""The models and studies that come with the package. No other layer names them."""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any

from optimaint.models.blade import BladeModel
from optimaint.models.fleet import FleetModel
from optimaint.models.fleet.settings.examples import built_in
from optimaint.models.hydro import HydroModel
from optimaint.models.shm import MonitoringModel
from optimaint.models.shm.settings import CASE_II
from optimaint.models.structure import StructureModel
from optimaint.protocol import Model

MODELS: dict[str, type[Model[Any]]] = {
    model.name: model
    for model in (BladeModel, MonitoringModel, HydroModel, StructureModel, FleetModel)
}

BUILT_IN: dict[str, dict[str, Any]] = {
    "blade": {"model": "blade"},
    "shm": {"model": "shm"},
    "shm-case2": {"model": "shm", **CASE_II},
    "hydro": {"model": "hydro"},
    "structure": {"model": "structure"},
    "fleet": built_in("fleet"),
    "windfarm": built_in("windfarm"),
}
_FITTING = dict.fromkeys(("blade", "shm", "hydro", "structure"), "fitted")
_FITTING["fleet"] = "importing.fits"


def default_settings(model: str) -> dict[str, Any]:
    return MODELS[model].settings_type().model_dump(mode="json", exclude_none=True)


def fitting_step(model: str, step: str) -> Callable[..., Any] | None:
    """A function by which a built-in model takes up a fit. It loads only when there is one."""
    if model not in _FITTING:
        return None
    return getattr(import_module(f"optimaint.models.{model}.{_FITTING[model]}"), step, None)


def model_class(name: str) -> type[Model[Any]] | None:
    """A built-in model, or a user's that this program defines and that settings alone describe."""
    plain = (kind for kind in _descendants(Model) if kind.__init__ is Model.__init__)
    return MODELS.get(name) or {kind.name: kind for kind in plain}.get(name)


def _descendants(kind: Any) -> Iterator[Any]:
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)
