"""The temperatures of borefields, whose g-functions depend on the sizes that are to be chosen.

The first round takes each field to be as small as it can be, which flatters it. Each further round adds a tangent at
the last design, as the method of cutting planes does, and drops those that were harsher on it than the truth.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.case.features import uses
from uie_cli.case.ground.tangents import LinearForm, Site, Tangent, forms_at, forms_of, lengths_of, with_forms
from uie_cli.planning.formulation.broad_years import is_solved_in_classes, rough_flows
from uie_cli.planning.formulation.held import fitted
from uie_cli.planning.formulation.longer_fields import factor_needed
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.rounds import Refinement, Solve
from uie_cli.process import LABELLED_WORK
from uie_cli.registry import has
from uie_cli.results.dataset.claims import Status
from uie_cli.results.physics.ground import LoadedField, loaded_fields

ACCURATE = 0.002
"""The linear form is near enough if it is off by this share of the way from the ground's temperature to a limit."""
LOOSEST = 0.05
"""It may be off by up to this share where that costs little against the gap, or from PATIENT_ROUNDS on."""
SHARE_OF_GAP = 0.25
PATIENT_ROUNDS = 6
ROUGH_ROUNDS = 3
MOST_TANGENTS = 3


class Borefields(Refinement):
    """Each round has tangents at the last designs, until they give the true temperatures of the design they lead to."""

    def __init__(self, request: Request, solve: Solve) -> None:
        super().__init__(request, solve)
        with LABELLED_WORK:
            self.forms = _first_forms(request)
        self.starts_rough = request.goal.draft is None and request.goal.design is None
        if request.goal.design is None and is_solved_in_classes(request):
            self.starts_rough = False
            self._start_in_classes()
        self.rounds = 0
        self.is_settled = False
        self.valid: list[Outcome] = []

    def _start_in_classes(self) -> None:
        """Find the first tangents from a small relaxation, since each round of such a case takes minutes."""
        self.request.progress.begin("sizing the borefields roughly")
        for _ in range(ROUGH_ROUNDS):
            flows = rough_flows(self.approximate(self.request))
            if flows is None:
                return
            errors = [0.0]
            with LABELLED_WORK:
                flows = flows.reindex({dim: self.request.inputs[dim] for dim in ("borefield", "region", "place")})
                for site, loaded in loaded_fields(flows).items():
                    errors.append(_error(loaded, self.forms[site]))
                    factor = factor_needed(loaded, loaded.field.longest / loaded.length.max())
                    longer = replace(loaded, length=factor * loaded.length)
                    self.forms[site] = _with_tangent_at(longer, self.forms[site], flows)
            if max(errors) <= LOOSEST:
                return

    @staticmethod
    def applies(request: Request) -> bool:
        return uses(request.inputs).borefields

    def approximate(self, request: Request) -> Request:
        with LABELLED_WORK:
            inputs = with_forms(request.inputs, self.forms)
        return replace(request, inputs=inputs).with_options(has_monthly_sums=True)

    def review(self, outcome: Outcome, *, is_late: bool) -> bool:
        """Add the tangents at the round's design, and return whether the round's own were near enough."""
        result = outcome.result
        assert result is not None
        if outcome.status != Status.INVALID:
            self.valid.append(outcome)
        self.rounds += 1
        allowed = LOOSEST if self.rounds >= PATIENT_ROUNDS else _allowed_error(result)
        are_near = []
        with LABELLED_WORK:
            for site, loaded in loaded_fields(result).items():
                form = self.forms[site]
                are_near.append(_error(loaded, form) <= allowed and form.first_year == loaded.first_year)
                self.forms[site] = _with_tangent_at(loaded, form, result)
        will_any_design_do = self.request.progress.elapsed >= self.request.options.settle_after
        self.is_settled = all(are_near)
        return will_any_design_do or (self.is_settled and (outcome.status == Status.OPTIMAL or is_late))

    def conclude(self, outcome: Outcome) -> Outcome:
        """Return the last design, or the best of all if the rounds have not settled. Each has its own round's bound."""
        if self.valid and not self.is_settled and outcome.status != Status.INVALID:
            outcome = min(reversed(self.valid), key=lambda valid: valid.value)
        has_run_its_course = outcome.result is not None and not self.request.is_out_of_time
        return replace(outcome, is_finished=outcome.is_finished or has_run_its_course)


def _first_forms(request: Request) -> dict[Site, LinearForm]:
    """Return the linear forms of the first round: those of a draft, of a design that is held, or of the least sizes."""
    inputs = request.inputs
    draft = request.goal.draft
    if draft is not None and has(draft, "tangent_length"):
        return forms_of(inputs.assign(draft[["tangent_length", "tangent_load", "tangent_first_year"]]))
    if request.goal.design is None:
        return forms_of(inputs)
    return forms_at(inputs, lengths_of(inputs, fitted(request.goal.design.fillna(0), inputs)["capacity"]))


def with_fields_held(inputs: xr.Dataset, capacity: xr.DataArray | None) -> xr.Dataset:
    """Return the inputs of many samples, with the g-function that each borefield has at the capacity that is held.

    Without a capacity each sample is to get a design of its own, which has no rounds. So InputError is raised if a
    field could be built.
    """
    if not uses(inputs).borefields:
        return inputs
    if capacity is None:
        if inputs["buildable"].sel(asset=inputs["borefield"].values).any():
            fix = "Give its field as 'existing', without 'capex', or choose another target."
            raise file_error(Path("reference"), "builds a borefield, which cannot be sized anew in each sample", fix)
        return inputs
    return with_forms(inputs, forms_at(inputs, lengths_of(inputs, capacity)))


def tangents_at(result: xr.Dataset) -> xr.Dataset:
    """Return the inputs of the linear forms that a further round after this result would have."""
    forms = forms_of(result)
    forms |= {site: _with_tangent_at(loaded, forms[site], result) for site, loaded in loaded_fields(result).items()}
    return with_forms(result, forms)[["tangent_length", "tangent_load", "tangent_first_year"]]


def _allowed_error(result: xr.Dataset) -> float:
    """Return the error of the linear form at which a field's wrong length costs a small share of the gap asked for."""
    is_field = result["item"].isin(result["borefield"]).values
    is_field[result.sizes["asset"] :] = False  # A field's circuit has its name too.
    amounts = abs(result["payment_amount"].values)
    paid_for_fields = amounts[is_field[result["payment_item"].values]].sum()
    if not paid_for_fields:
        return ACCURATE
    return float(
        np.clip(SHARE_OF_GAP * result["gap_asked"].item() * amounts.sum() / paid_for_fields, ACCURATE, LOOSEST)
    )


def _error(loaded: LoadedField, form: LinearForm) -> float:
    """Return by how much the linear form misjudges the strain on a field."""
    return abs(max(loaded.strain(tangent) for tangent in form.tangents) - loaded.strain())


def _with_tangent_at(loaded: LoadedField, form: LinearForm, result: xr.Dataset) -> LinearForm:
    """Return a linear form with the tangent at a field's length and loads, and the nearest of the older ones."""
    probability = result["probability"].values if "scenario" in result.dims else np.ones(1)
    newest = Tangent(loaded.length, np.tensordot(probability, loaded.mean, 1))
    truth = loaded.strain()
    strains = [loaded.strain(tangent) for tangent in form.tangents]
    nearest_first = np.argsort(strains)[::-1]
    older = [form.tangents[number] for number in nearest_first if strains[number] < truth - ACCURATE / 2]
    return LinearForm([newest, *older][:MOST_TANGENTS], loaded.first_year)
