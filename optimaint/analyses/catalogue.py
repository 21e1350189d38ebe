"""The catalogue's models as pymoo problems, each under its own name."""

from optimaint.analyses.problems import StudyProblem


class BladeProblem(StudyProblem):
    """The blade as a `StudyProblem`; by default the paper's.

    Examples
    --------
    >>> import optimaint
    >>> problem = optimaint.BladeProblem(pareto=True)
    >>> problem.n_var, problem.n_obj
    (3, 2)
    """

    model_name = "blade"


class MonitoringProblem(StudyProblem):
    """The monitoring schedule as a `StudyProblem`; by default the paper's Case I.

    Examples
    --------
    >>> import optimaint
    >>> problem = optimaint.MonitoringProblem(pareto=True)
    >>> problem.n_var, problem.n_obj
    (5, 2)
    """

    model_name = "shm"


class HydroProblem(StudyProblem):
    """The hydro unit as a `StudyProblem`; by default the paper's, on the stand-in inflow.

    Examples
    --------
    >>> import optimaint
    >>> problem = optimaint.HydroProblem(pareto=True)
    >>> problem.n_var, problem.n_obj
    (2, 2)
    """

    model_name = "hydro"


class StructureProblem(StudyProblem):
    """A structure of many parts as a `StudyProblem`; by default ten, under the adaptive rule.

    Examples
    --------
    >>> import optimaint
    >>> problem = optimaint.StructureProblem(settings={"policy": "thresholds"}, pareto=True)
    >>> problem.n_var, problem.n_obj
    (4, 2)
    """

    model_name = "structure"


class FleetProblem(StudyProblem):
    """Any equipment as a `StudyProblem`; by default the built-in study `fleet`.

    Examples
    --------
    >>> import optimaint
    >>> problem = optimaint.FleetProblem(pareto=True)
    >>> problem.n_var, problem.n_obj
    (3, 2)
    """

    model_name = "fleet"
