"""The catalogue's models as pymoo problems, each under its own name."""

from optimaint.analyses.problems import StudyProblem
from optimaint.study.parameters import described


@described
class BladeProblem(StudyProblem):
    """The blade as a `StudyProblem`; by default the paper's.

    Parameters
    ----------
    {study, settings, pareto, against, at_most, at_least}
    {samples, seed, jobs, exact, common_random_numbers}

    Examples
    --------
    >>> import optimaint
    >>> problem = optimaint.BladeProblem(pareto=True)
    >>> problem.n_var, problem.n_obj
    (3, 2)
    """

    model_name = "blade"


@described
class MonitoringProblem(StudyProblem):
    """The monitoring schedule as a `StudyProblem`; by default the paper's Case I.

    Parameters
    ----------
    {study, settings, pareto, against, at_most, at_least}
    {samples, seed, jobs, exact, common_random_numbers}

    Examples
    --------
    >>> import optimaint
    >>> problem = optimaint.MonitoringProblem(pareto=True)
    >>> problem.n_var, problem.n_obj
    (5, 2)
    """

    model_name = "shm"


@described
class HydroProblem(StudyProblem):
    """The hydro unit as a `StudyProblem`; by default the paper's, on the stand-in inflow.

    Parameters
    ----------
    {study, settings, pareto, against, at_most, at_least}
    {samples, seed, jobs, exact, common_random_numbers}

    Examples
    --------
    >>> import optimaint
    >>> problem = optimaint.HydroProblem(pareto=True)
    >>> problem.n_var, problem.n_obj
    (2, 2)
    """

    model_name = "hydro"


@described
class FleetProblem(StudyProblem):
    """Any equipment as a `StudyProblem`; by default the built-in study `fleet`.

    Parameters
    ----------
    {study, settings, pareto, against, at_most, at_least}
    {samples, seed, jobs, exact, common_random_numbers}

    Examples
    --------
    >>> import optimaint
    >>> problem = optimaint.FleetProblem(pareto=True)
    >>> problem.n_var, problem.n_obj
    (3, 2)
    """

    model_name = "fleet"
