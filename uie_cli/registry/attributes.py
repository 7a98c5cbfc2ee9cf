"""The attributes of the inputs and of results."""

from dataclasses import dataclass

from uie_cli.registry.units import BASE_QUANTITIES


@dataclass(frozen=True)
class Attribute:
    """One attribute of a whole dataset."""

    meaning: str
    default: str | None = None
    """The value that stands where the dataset lacks the attribute."""
    is_wording: bool = False
    """Whether the case has it for its readers alone, so that it changes no figure."""
    is_of_study: bool = False
    """Whether it describes a file of several results, and none of those results."""


UNIT_ATTRIBUTES = {f"{quantity}_unit": Attribute(f"The case's unit of {quantity}") for quantity in BASE_QUANTITIES}
ATTRIBUTES = {
    # From the case
    "name": Attribute("The name of the case", is_wording=True),
    "case": Attribute("The text of the case", default="", is_wording=True),
    "labels": Attribute("The label of each name that has one, as JSON", default="{}", is_wording=True),
    "sources": Attribute("The source of each asset from the library, as JSON", default="{}", is_wording=True),
    "dates": Attribute("The time of the first step and of each after a jump of the clock, as JSON", is_wording=True),
    "goal": Attribute("The case's `objective`"),
    "capital": Attribute("How a purchase is paid: `annuity` or `upfront`"),
    "paid_at": Attribute("When running costs are due: at the `start` or at the `end` of their year"),
    "invested_at": Attribute("When investments are due: at the `start` or at the `end` of their year"),
    **UNIT_ATTRIBUTES,
    "fading": Attribute("The assets whose output fades inside a model year, and is taken at its mean"),
    "scenarios": Attribute("How the scenarios were chosen", default=""),
    "reference_upkeep": Attribute("What doing nothing renews, in words"),
    "reference_overdue": Attribute("The old plant that doing nothing keeps beyond its life, in words", default=""),
    "reference_warning": Attribute("Why the comparison with the reference is doubtful, or was dropped", default=""),
    # Of a result
    "result_format": Attribute("The version of this format"),
    "uie_version": Attribute("The release of uie that wrote the result"),
    "linopy_version": Attribute("The release of linopy that it used"),
    "highspy_version": Attribute("The release of HiGHS that it used"),
    "xarray_version": Attribute("The release of xarray that it used"),
    "corrections": Attribute("The corrected rules that the result was made with, with spaces between", default=""),
    # Of a front, a sweep or a set of alternatives
    "members": Attribute("The dimension along which the file holds several results", default="", is_of_study=True),
    "study_status": Attribute("`optimal` if the study was finished, and else `feasible`", is_of_study=True),
    "objectives": Attribute("The objectives of a front, with commas between", is_of_study=True),
    "compromise": Attribute("The rule and the weights by which a front's compromise is chosen", is_of_study=True),
    # Never in a stored result
    "made_for": Attribute("Of a design that is to be held: the objective for which it was made"),
    "outcome": Attribute("In the file of a study's finished run: how its solve ended, as JSON"),
    "digits": Attribute("Of a result that is being shown: the significant digits of its figures"),
}
