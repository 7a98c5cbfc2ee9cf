"""The bill under a tariff, worked out from the flows month by month, and the rule of net metering."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.flows import BUYS, SELLS
from uie_cli.results.reading.view import Misses, View


class Line(NamedTuple):
    """One line of a bill, over (year, season, month), before escalation."""

    owner: int
    title: str
    kind: str
    """The kind of cost that it adds to, or '' if the price in each step has it already."""
    amounts: NDArray


def bill_lines(view: View) -> Iterator[Line]:
    """Yield the lines of each import that has a tariff, added up over its regions."""
    if not view.has("has_tariff"):
        return
    month, hours = view("step_month", "hour")[:, None] == view("month", "month"), view("step_hours")
    index = view("tariff_index", "imports year")[:, None, :, None, None]
    for k in np.flatnonzero(view("has_tariff", "imports")):
        name, here = view("imports", "imports")[k], view("import_allowed", "imports region")[k]
        flows = view("imported", BUYS)[k, here]
        lines = [("energy", "", (view("import_price", BUYS)[k, here] * flows / index[k]) @ month * hours)]
        lines += _charges(view, name, flows, month)
        lines.append(
            ("fixed", "connections", np.broadcast_to(view("tariff_fixed", "imports month")[k], lines[0][2].shape))
        )
        total = np.sum([amounts for _, _, amounts in lines], axis=0)
        least = view("tariff_minimum", "imports month")[k]
        short = np.where(least > view("tariff_fixed", "imports month")[k], least - total, 0).clip(min=0)
        annual = view("tariff_annual_minimum", "imports")[k]
        short[..., -1] += (annual - (total + short).sum(axis=-1)).clip(min=0) * (annual > 0)
        is_own = view("export_carrier", "exports") == view("import_carrier", "imports")[k]
        earned = (view("export_price", SELLS) * view("exported", SELLS))[is_own][:, here].sum(axis=0)
        lines += [
            ("up to the minimum", "connections", short),
            ("credits for exports", "", -earned / index[k] @ month * hours),
        ]
        yield from (Line(int(k), f"{name}: {title}", kind, amounts.sum(axis=0)) for title, kind, amounts in lines)


def _charges(view: View, name: str, flows: NDArray, month: NDArray) -> Iterator[tuple[str, str, NDArray]]:
    def peaks(steps: NDArray) -> NDArray:
        return np.stack([flows[..., own & steps].max(axis=-1, initial=0) for own in month.T], axis=-1)

    for c in np.flatnonzero(view("charge_import", "tariff_charge") == name) if view.has("charge_import") else ():
        kind, window = view("charge_kind", "tariff_charge")[c], view("charge_window", "tariff_charge hour")[c]
        ends, prices = (view(own, "tariff_charge month tier")[c] for own in ("tier_end", "tier_price"))
        amount = flows @ month * view("step_hours")
        if kind == "demand":
            amount = (peaks(window)[..., None, :] * view("ratchet", "tariff_charge month other_month")[c]).max(axis=-1)
        elif kind == "energy_per_peak":
            ends = np.where(np.isinf(ends), np.inf, np.nan_to_num(ends, posinf=0) * peaks(window)[..., None])
        paid = (np.diff(np.minimum(amount[..., None], ends), prepend=0) * prices).sum(axis=-1)
        if title := view("tariff_charge", "tariff_charge")[c].removeprefix(f"{name}: "):
            yield title, "peak_charges" if kind == "demand" else "imports", paid


def tariff_charges(view: View) -> Iterator[tuple[str, NDArray]]:
    """Yield each kind of cost with what the tariffs add to it in a calendar year, over (imports, year, season)."""
    for line in bill_lines(view):
        if line.kind:
            amounts = np.zeros((view.result.sizes["imports"], *line.amounts.shape[:2]))
            amounts[line.owner] = line.amounts.sum(axis=-1) * view("tariff_index", "imports year")[line.owner, :, None]
            yield line.kind, amounts


def monthly_bills(view: View) -> dict[str, NDArray]:
    """Return each line's expected amounts over (year, month), at the prices at the start of each model year."""
    index = view("tariff_index", "imports year")
    if view.has("tariff_index_growth"):
        index = index * view("tariff_index_growth", "imports year within")[..., 0]
    found: dict[str, NDArray] = {}
    for line in bill_lines(view):
        amounts = view.yearly(np.moveaxis(line.amounts, -1, 0))[0].T * index[line.owner, :, None]
        if amounts.any() or line.title.endswith(": energy"):
            found[line.title] = found.get(line.title, 0) + amounts
    return found


def tariffs(view: View) -> Misses:
    """Check the stated bill, and that no region is credited for more than it buys in a year."""
    if view.has("monthly_bill"):
        found, stated = monthly_bills(view), view("monthly_bill", "line year month")
        expected = np.array([found.pop(line, 0 * stated[0]) for line in view("line", "line")])
        size = 1e-3 * abs(expected).max()
        yield from view.equal("the bill", "line year month", stated, expected, size)
        yield from (
            f"the bill lacks the line '{line}'" for line, rest in found.items() if abs(rest).max() > 1e-5 * size
        )
    for name in set(view("net_metering", "exports")) - {""} if view.has("net_metering") else ():
        sold = view("exported", SELLS)[view("net_metering", "exports") == name].sum(axis=0)
        net = sold - view("imported", BUYS)[view.position("imports", [name])[0]]
        expected, each = view.yearly(net.sum(axis=-1) * view("step_hours"))
        most = expected if each is None else each.max(axis=-2)
        yield from view.at_most("credited beyond what is bought", "region year", most, 0, 100 * view.yearly_energy)
