"""The interface of a refinement, and the loop that runs any number of them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from uie_cli.planning.goal import Outcome, Request
from uie_cli.results.dataset.claims import Status

Solve = Callable[[Request], Outcome]

MOST_ROUNDS = 8
FREE_ROUNDS = 4
"""From this round on, a refinement that has not settled makes sure of a valid result, at some loss of accuracy."""
ROUGH_GAP = 0.05
"""The gap of a large case's first round, which only finds out where to approximate."""
MANY_STEPS = 500
"""A case with more steps in a model year is large."""


class Refinement(ABC):
    """An approximation of a case that learns from each round's result."""

    starts_rough = True
    """Whether the first round of a large case may be solved only to ROUGH_GAP."""

    def __init__(self, request: Request, solve: Solve) -> None:
        """Keep the request, and the function that solves an approximated one, for runs outside the rounds."""
        self.request = request
        self.solve = solve

    @staticmethod
    @abstractmethod
    def applies(request: Request) -> bool:
        """Return whether the request needs this refinement."""

    @abstractmethod
    def approximate(self, request: Request) -> Request:
        """Return the request as the next round is to solve it."""

    @abstractmethod
    def review(self, outcome: Outcome, *, is_late: bool) -> bool:
        """Learn from a round that has a result, and return whether that result can stand.

        `is_late` says that the rounds are running out, so that the next one must give a valid result.
        """

    def retries(self, outcome: Outcome) -> bool:
        """Learn from a round that has no result, and return whether another one is worth trying."""
        return False

    def conclude(self, outcome: Outcome) -> Outcome:
        """Return the answer to the case itself, from the last round that counts. That may have no result."""
        return outcome


def refine(request: Request, kinds: Sequence[type[Refinement]], solve: Solve) -> Outcome:
    """Solve in rounds until the refinements that apply all accept a result, or the rounds or the time run out.

    `kinds` are the refinements that may apply, and `solve` solves the request as they have approximated it.
    """
    refinements = [kind(request, solve) for kind in kinds if kind.applies(request)]
    if not refinements:
        return solve(request)
    request = request.with_goal(bound=-math.inf)  # no bound carries over to an approximation
    starts_rough = all(refinement.starts_rough for refinement in refinements)
    best: Outcome | None = None
    for round_number in range(1, MOST_ROUNDS + 1):
        approximated = request
        for refinement in refinements:
            approximated = refinement.approximate(approximated)
        is_rough = round_number == 1 and starts_rough and _is_worth_a_rough_round(approximated)
        outcome = solve(approximated.with_options(gap=ROUGH_GAP) if is_rough else approximated)
        if outcome.result is None:
            if not request.is_out_of_time and any(refinement.retries(outcome) for refinement in refinements):
                continue
            break
        # The latest round counts, unless it is invalid and an earlier one was valid.
        is_valid = outcome.status != Status.INVALID
        if best is None or best.status == Status.INVALID or is_valid:
            best = outcome.unproven(outcome.result["bound"].item()) if is_rough else outcome
        # Every refinement must see the round, even after one has refused it.
        verdicts = [refinement.review(outcome, is_late=round_number >= FREE_ROUNDS) for refinement in refinements]
        is_accepted = all(verdicts) and is_valid and not is_rough
        if is_accepted or request.is_out_of_time:
            break
        request = request.with_goal(start=outcome.x, hint=outcome.x)
    outcome = best or outcome
    for refinement in reversed(refinements):
        outcome = refinement.conclude(outcome)
    return outcome


def _is_worth_a_rough_round(request: Request) -> bool:
    """Return whether the case has many steps, and a result is asked for within less than the rough gap."""
    steps = request.inputs.sizes["season"] * request.inputs.sizes["hour"]
    return steps > MANY_STEPS and not request.goal.probe and (request.options.gap or 0) < ROUGH_GAP
