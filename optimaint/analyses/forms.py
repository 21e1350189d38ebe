"""A rule of many weights beside its plain forms."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from optimaint.analyses.found import Found
from optimaint.analyses.run import Run
from optimaint.protocol import Array, Metric
from optimaint.protocol.abilities import Tunes, plain_forms
from optimaint.results.records import Baseline
from optimaint.search.encoding import Encoding, TunedEncoding
from optimaint.search.front import round_encodings, trace_front
from optimaint.search.optimisers.ga import own_starts
from optimaint.search.problem import minimised
from optimaint.search.quota import part
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.tuned_front import anchors, tune_front


def for_method(run: Run, method: str) -> Run:
    """This run, or for a grid over a rule of weights, that of the form which a grid can cover."""
    forms = plain_forms(run.model)
    return run.in_form(forms.grid) if forms and method == "grid" else run


def grid_beside(run: Run) -> Run:
    """For a comparison. Its two winners share one record, which must name the decisions of both."""
    if (grid := for_method(run, "grid")) is not run:
        both = [*run.record.decisions, *grid.record.decisions]
        grid.record = run.record = replace(run.record, decisions=both)
    return grid


def encoding_of(run: Run) -> Encoding:
    """For a user's own algorithm. Weights lie about those of a plain first guess."""
    if not (forms := plain_forms(run.model)):
        return Encoding(run.model)
    plain = run.in_form(forms.start).model
    guesses = own_starts(plain)
    tuning = cast(Tunes, run.model).tuning(plain.named(guesses[len(guesses) // 2]))
    return TunedEncoding(run.model, tuning)


def plainer(run: Run, found: Found, share: float) -> Baseline | None:
    """The plain rule that the tuning began with, if it meets the limits, on the same scenarios."""
    plain = found.plain
    if plain is None or plain.board.violation(plain.row[None], caution=0)[0]:
        return None
    groups = [(each.model, each.rounded[None]) for each in (found, plain)]
    scores = run.assess(groups, "Scoring the plain rule", share)
    point = run.point(plain.model, plain.rounded, scores, 1)
    return Baseline(point.decision, point.policy, point.metrics, scores.difference(1, 0))


def tuned_front(
    run: Run, found: Found, plain: Found, objectives: Sequence[Metric]
) -> tuple[Array, Scoreboard]:
    """The policies of a front, and the board that scored them."""
    quota, stage = run.quota(found.model), run.stage("NSGA-II, then CMA-ES")
    board = run.board(found.model, run.limits).following(found.board)
    rough = replace(run.quota(plain.model), front=max(2, quota.front // 2))
    guide = run.board(plain.model, run.limits, rough.front)
    guide.payer, encodings = board, round_encodings(plain.bounded)
    with run.deadline.share(0.3):
        rows = trace_front(guide, rough, encodings, plain.rounded, objectives, part(stage, 0, 0.3))
    places, prices = anchors(minimised(guide, rows, objectives))
    tunings = [cast(Tunes, found.model).tuning(plain.model.named(row)) for row in rows[places]]
    starts = list(zip(tunings, prices, strict=True))
    return tune_front(board, quota, found.rounded, starts, objectives, part(stage, 0.3, 1)), board
