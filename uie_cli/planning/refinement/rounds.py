"""The interface of a refinement, and the loop that runs any number of them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from uie_cli.planning.goal import Outcome, Request

Solve = Callable[[Request], Outcome]

MOST_ROUNDS = 8
FREE_ROUNDS = 4
"""From this round on, a refinement that has not settled makes sure of a valid result, at some loss of accuracy."""
ROUGH_GAP, MANY_STEPS = 0.05, 500
"""A case with more steps gets a first round at this gap, which only finds out where to approximate."""


class Refinement(ABC):
    """An approximation of a case that learns from each round's result."""

    starts_rough = True

    def __init__(self, request: Request, solve: Solve) -> None:
        """Keep the request, and `solve`, the rest of the way, for the runs that a refinement needs of its own."""
        self.request, self.solve = request, solve

    @staticmethod
    @abstractmethod
    def applies(request: Request) -> bool:
        """Return whether the request needs this refinement."""

    @abstractmethod
    def approximate(self, request: Request) -> Request:
        """Return the request as the next round is to solve it."""

    @abstractmethod
    def review(self, outcome: Outcome, is_late: bool) -> bool:
        """Learn from a round that has a result, and return whether that result can stand."""

    def retries(self, outcome: Outcome) -> bool:
        """Learn from a round that has no result, and return whether another one is worth trying."""
        return False

    def conclude(self, outcome: Outcome) -> Outcome:
        """Return the answer to the case itself, from the last round that counts. That may have no result."""
        return outcome


def refine(request: Request, kinds: Sequence[type[Refinement]], solve: Solve) -> Outcome:
    """Solve in rounds until the refinements that apply all accept a result, or the rounds or the time run out."""
    refinements = [kind(request, solve) for kind in kinds if kind.applies(request)]
    if not refinements:
        return solve(request)
    request, best = request.with_goal(bound=-math.inf), None  # no bound carries over to an approximation
    for number in range(1, MOST_ROUNDS + 1):
        asked = request
        for refinement in refinements:
            asked = refinement.approximate(asked)
        is_rough = number == 1 and all(each.starts_rough for each in refinements) and _is_large(asked)
        outcome = solve(asked.with_options(gap=ROUGH_GAP) if is_rough else asked)
        if outcome.result is None:
            if not request.is_out_of_time and any(refinement.retries(outcome) for refinement in refinements):
                continue
            break
        if best is None or best.status == "invalid" or outcome.status != "invalid":
            best = outcome.unproven(outcome.result["bound"].item()) if is_rough else outcome
        verdicts = [refinement.review(outcome, number >= FREE_ROUNDS) for refinement in refinements]
        if (all(verdicts) and outcome.status != "invalid" and not is_rough) or request.is_out_of_time:
            break
        request = request.with_goal(start=outcome.x, hint=outcome.x)
    outcome = best or outcome
    for refinement in reversed(refinements):
        outcome = refinement.conclude(outcome)
    return outcome


def _is_large(request: Request) -> bool:
    steps = request.inputs.sizes["season"] * request.inputs.sizes["hour"]
    return steps > MANY_STEPS and not request.goal.probe and (request.options.gap or 0) < ROUGH_GAP
