"""When to inspect, repair and replace, what it will cost, and how sure the answer is.

The names here are the public interface. Each is imported when it is first used, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from optimaint.base.errors import InfeasibleError, InputError
from optimaint.base.version import __version__
from optimaint.results import viewing as _viewing

if TYPE_CHECKING:
    from optimaint.analyses.catalogue import (
        BladeProblem,
        FleetProblem,
        HydroProblem,
        MonitoringProblem,
        StructureProblem,
    )
    from optimaint.analyses.fitting import (
        fit_bands,
        fit_crack,
        fit_hazard,
        fit_inflow,
        fit_pod,
        fit_repairs,
        fit_weather,
    )
    from optimaint.analyses.optimisation import compare, optimize, pareto
    from optimaint.analyses.policy import advise, evaluate, profile, tree
    from optimaint.analyses.problems import StudyProblem
    from optimaint.analyses.sensitivity import rank, sweep
    from optimaint.base.exhibit import Exhibit
    from optimaint.fits.lives.reading import propose_reading
    from optimaint.fits.result import Fit
    from optimaint.montecarlo.tally import Estimate
    from optimaint.protocol import Decision, Effort, Metric, Model, ModelSettings, Settings, Streams
    from optimaint.records.maintenance.reading import Reading, load_reading
    from optimaint.report.folder import rebuild_report, save
    from optimaint.results.records import Comparison, Evaluation, Front, Optimum, Ranking, Sweep
    from optimaint.results.storage import load_result
    from optimaint.study.edit import update_study
    from optimaint.study.files import load_study
    from optimaint.study.study import Study
    from optimaint.study.template import init_study

__all__ = [
    "BladeProblem", "Comparison", "Decision", "Effort", "Estimate", "Evaluation", "Exhibit", "Fit",
    "FleetProblem", "Front", "HydroProblem", "InfeasibleError", "InputError", "Metric", "Model",
    "ModelSettings", "MonitoringProblem", "Optimum", "Ranking", "Reading", "Settings", "Streams",
    "StructureProblem", "Study", "StudyProblem", "Sweep", "__version__", "advise", "compare",
    "evaluate", "fit_bands", "fit_crack", "fit_hazard", "fit_inflow", "fit_pod", "fit_repairs",
    "fit_weather", "init_study", "load_reading", "load_result", "load_study", "optimize", "pareto",
    "profile", "propose_reading", "rank", "rebuild_report", "save", "sweep", "tree", "update_study",
]  # fmt: skip

_HOMES = {
    "base.exhibit": "Exhibit",
    "fits.result": "Fit",
    "fits.lives.reading": "propose_reading",
    "records.maintenance.reading": "Reading load_reading",
    "analyses.fitting": "fit_bands fit_crack fit_hazard fit_inflow fit_pod fit_repairs fit_weather",
    "montecarlo.tally": "Estimate",
    "protocol": "Decision Effort Metric Model ModelSettings Settings Streams",
    "report.folder": "rebuild_report save",
    "results.records": "Comparison Evaluation Front Optimum Ranking Sweep",
    "results.storage": "load_result",
    "study.edit": "update_study",
    "study.files": "load_study",
    "analyses.optimisation": "compare optimize pareto",
    "analyses.policy": "advise evaluate profile tree",
    "analyses.catalogue": "BladeProblem FleetProblem HydroProblem MonitoringProblem "
    "StructureProblem",
    "analyses.problems": "StudyProblem",
    "analyses.sensitivity": "rank sweep",
    "study.study": "Study",
    "study.template": "init_study",
}

# Results show themselves with the views of `report`, a layer that they may not import.
_viewing.views = lambda: import_module("optimaint.report.views.kinds")


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
