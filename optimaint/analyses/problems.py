"""Studies as ordinary pymoo problems."""

from collections.abc import Mapping
from typing import Any, ClassVar

from optimaint.analyses import forms, goals
from optimaint.analyses.goals import Limits
from optimaint.analyses.run import Run
from optimaint.base.errors import InputError
from optimaint.protocol import Array
from optimaint.search.problem import SearchProblem
from optimaint.study.files import Source
from optimaint.study.parameters import described


class StudyProblem(SearchProblem):
    """Any study as a problem for any pymoo algorithm. All generations meet the same scenarios.

    Each variable runs from 0 to 1, and every point stands for a valid policy: `decision(x)` gives
    it. `result.F` flatters the winner, so pass its decision to `evaluate`.

    Examples
    --------
    >>> import optimaint
    >>> from pymoo.algorithms.soo.nonconvex.ga import GA
    >>> from pymoo.optimize import minimize
    >>> problem = optimaint.StudyProblem("hydro")
    >>> found = minimize(problem, GA(pop_size=20), ("n_gen", 5), seed=1)
    >>> sorted(problem.decision(found.X))
    ['y1', 'y2']
    """

    model_name: ClassVar[str | None] = None

    @described
    def __init__(
        self,
        study: Source | None = None,
        *,
        settings: Mapping[str, Any] | None = None,
        pareto: bool = False,
        against: str | None = None,
        at_most: Limits = None,
        at_least: Limits = None,
        samples: int | None = None,
        seed: int = 0,
        jobs: int = -1,
        exact: bool = False,
        common_random_numbers: bool = True,
    ) -> None:
        """Variables run from 0 to 1. `decision(x)` gives the policy, for `evaluate`.

        Parameters
        ----------
        study : str, Path, Study, Model or result, optional
            As for `optimize`. A problem that is named for a model takes only that model's.
        {settings}
        pareto : bool, default False
            Add a second objective to the cost: a metric, negated if more of it is better.
        against : str, optional
            That metric, which implies `pareto`. By default it is the model's second one.
        {at_most, at_least}
        samples : int, optional
            Replications for each policy. By default the model chooses.
        {seed, jobs, exact, common_random_numbers}
        """
        if (study := study or self.model_name) is None:
            raise InputError("StudyProblem needs a study or a model.")
        run = Run(
            study,
            {
                "settings": settings,
                "samples": samples,
                "seed": seed,
                "jobs": jobs,
                "exact": exact,
                "common_random_numbers": common_random_numbers,
            },
            at_most=at_most,
            at_least=at_least,
        )
        self.study, model = run.study, run.model
        if self.model_name not in (None, model.name):
            raise InputError(
                f"{type(self).__name__} takes a {self.model_name} study, not {model.name}."
            )
        if not (encoding := forms.encoding_of(run)).free:
            raise InputError("This study leaves nothing to decide. Use evaluate.")
        objectives = goals.objectives(model, against) if pareto or against else model.metrics()[:1]
        samples = samples or 4 * model.effort().screening
        board = run.board(model, run.limits, samples)
        self._forget = board.forget
        super().__init__(board, encoding, objectives, samples)

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        super()._evaluate(x, out)
        self._forget()  # or every copy in an algorithm's history would carry all scores
