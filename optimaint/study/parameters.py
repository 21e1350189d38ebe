"""The parameters that several public functions of a study share, as `help` shows them."""

from optimaint.base.docstrings import describing

described = describing("""
    study : str, Path, Study, Model or result
        A built-in name ("fleet", "windfarm", "blade", "shm", "shm-case2", "hydro" or "structure"),
        the path of a study file or of a saved result, or the object itself.
    decision : mapping, optional
        The policy, as a value for each decision by name. By default it is the saved result's, or
        the study's current one, or else the optimum.
    at_most : mapping, optional
        The most that each named metric may be, as in `{"failures": 2}`. It joins the study's
        `[limits]`, and goes before them.
    at_least : mapping, optional
        Likewise the least, as in `{"availability": 0.98}`.
    grid_levels : int, optional
        The grid's number of values for each decision. By default the model chooses.
    against : str, optional
        The metric to trade the cost against. By default it is the model's second one.
    settings : mapping, optional
        Changes to the study by dotted key, as in `{"plant.price": 60}` for a hydro unit.
    seed : int, default 0
        The seed of every random number.
    samples : int, optional
        Replications behind each figure. A search's effort follows in proportion. By default the
        model chooses.
    precision : float, optional
        Add replications until the cost's 95% interval is within this share of it.
    exact : bool, optional
        True for the model's exact evaluator, and False for its simulator. By default a fleet takes
        the formulas that there are, though not for a report on a given number of `samples`.
    common_random_numbers : bool, default True
        Whether all policies meet the same scenarios.
    jobs : int, default -1
        Threads, or -1 for every core. They do not change the result.
    scheduler : str, optional
        The address of a Dask scheduler to simulate on.
    checkpoint : str or Path, optional
        If there is a search: a file that keeps its scores, and that a repeated call takes up.
    time_limit : float, optional
        If there is a search: the seconds after which it gives its best so far. Scoring follows.
    progress : callable, optional
        Is called with each stage's name and the share of it that is done.
""")
