"""The tax that each payment saves or costs, as if other income took up every loss."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.finance.ledger.kinds import INVESTMENT, RUNNING
from uie_cli.results.finance.ledger.table import Horizon, Ledger
from uie_cli.results.reading.view import View


def taxes(view: View, horizon: Horizon, ledger: Ledger) -> Iterator[Ledger]:
    """Yield the tax on the payments of a ledger, under the item and place of each.

    Running costs save tax at once, and sales cost it. A purchase saves the share `tax_relief` of its price at each age,
    in nominal money. Under `annuity`, the present value of those shares comes off each annuity.
    """
    tax_rate = float(view("tax_rate"))
    deductible = ledger.only(RUNNING - {"sales", "lost_load"})
    yield deductible.rebooked("tax", -tax_rate * deductible.amount)
    sales = ledger.only({"sales"})
    yield sales.rebooked("tax_on_sales", -tax_rate * sales.amount)

    ages = view("age", "age").astype(int)
    assets = view.pointer("asset", "asset", "item")
    relief = np.zeros(view.shape("item age"))
    relief[assets] = view("tax_relief", "asset age")
    if view.has("renovated"):
        relief[view.pointer("renovation", "renovation", "item")] = view("renovation_tax_relief", "renovation age")
    real_relief = relief * (1 + float(view.get("inflation", "", 0))) ** -ages.astype(float)
    if view.result.attrs["capital"] != "upfront":
        annuities = ledger.only({"annuity"})
        present_relief = real_relief @ (1 + horizon.rate) ** -ages.astype(float)
        yield annuities.rebooked("tax", -present_relief[annuities.item] * annuities.amount)
        return

    bought = ledger.only({*INVESTMENT, "renewal"})
    yield _relief(horizon, bought, ages, real_relief[bought.item])
    # The share of a purchase that comes back gives back that share of what its depreciation saved.
    salvage = ledger.only({"salvage"})
    credit = np.zeros(len(relief))
    credit[assets] = view.get("tax_credit", "asset", 0)
    recapture = (relief.sum(axis=1) - credit) / (1 - credit)
    yield salvage.rebooked("tax", -recapture[salvage.item] * salvage.amount)


def _relief(horizon: Horizon, bought: Ledger, ages: NDArray, shares: NDArray) -> Ledger:
    """Return the tax that each purchase saves by its credit and its depreciation, in the years after it.

    `shares` is the share of the price that is saved, over (purchase, age). What would be saved after the horizon is
    discounted to its end.
    """
    due = bought.due[:, None] + ages
    years_beyond = (due - horizon.length).clip(min=0)
    due_within_horizon = due - years_beyond
    return Ledger.of(
        "tax",
        item=bought.item[:, None],
        place=bought.place[:, None],
        model_year=bought.model_year[:, None],
        year=horizon.first + due_within_horizon - 1,
        due=due_within_horizon,
        amount=-bought.amount[:, None] * shares * (1 + horizon.rate) ** -years_beyond.astype(float),
    )
