"""Each purchase, followed through its life: subsidy, annuities or renewals, tax relief and salvage."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.payment import Calendar, Payment, design_price, paying, probabilities
from uie_cli.results.reading.design import SLOTS, STORE_SLOTS, renewed_capacity
from uie_cli.results.reading.view import View

PRICES = {"capex": SLOTS, "install_cost": SLOTS, "grant": SLOTS, "energy_capex": STORE_SLOTS}
"""The inputs that price a purchase, with their dimensions."""


class Purchases:
    """The payments for all that a design builds.

    In its methods, `asset` is a position on that dimension. `vintage` is the position of the model year in which a
    purchase is made, `period` that of any model year, and `within` counts the calendar years since that began.
    """

    def __init__(self, view: View, calendar: Calendar) -> None:
        self.view = view
        self.calendar = calendar
        self.is_upfront = view.result.attrs["capital"] == "upfront"
        self.probability = probabilities(view)
        self.items = view.pointer("asset", "asset", "item")
        self.lifetime = view("lifetime", "asset")
        self.lead_time = view("lead_time", "asset")
        self.length = view("length", SLOTS)
        self.built = view("built", SLOTS)
        self.built_energy = view("built_energy", STORE_SLOTS)
        self.store_of = {asset: store for store, asset in enumerate(view.pointer("store", "store", "asset"))}
        self.prices = {name: design_price(view, name, dims) for name, dims in PRICES.items()}

    def payments(self) -> Iterator[Payment]:
        """Yield the payments of each asset's purchase in each model year."""
        installed = paying(self.view, "install_cost", self.built)
        subsidies = self._subsidies()
        is_bought = np.count_nonzero(self.built, axis=1) > 0
        for asset, store in self.store_of.items():
            is_bought[asset] |= self.built_energy[store].any(axis=0)
        for asset, vintage in np.argwhere(is_bought).tolist():
            year = self.calendar.model_years[vintage]
            capital, installation = self._cost(self.prices, asset, vintage, self.built, installed, vintage, within=0)
            subsidy = -subsidies[asset, :, vintage] * np.ones((len(self.probability), 1))
            parts = [
                self._payment("capital", "capital", asset, vintage, year, capital),
                self._payment("installation", "installation", asset, vintage, year, installation),
                self._payment("subsidy", "capital", asset, vintage, year, subsidy),
            ]
            yield from parts
            if self.is_upfront:
                purchase = self._payment("capital", "capital", asset, vintage, year, capital + installation + subsidy)
                yield from self._after_paying_upfront(asset, purchase)
            else:
                for part in parts:
                    yield from self._annuities(asset, part)

    def _after_paying_upfront(self, asset: int, purchase: Payment) -> Iterator[Payment]:
        """Yield what follows from a purchase that is paid at once: its tax relief, its salvage and its renewals."""
        yield from self._tax_relief(asset, purchase)
        life_left = purchase.year + self.lead_time[asset] + self.lifetime[asset] - self.calendar.end
        if self.view.has("salvage") and life_left > 0:
            unused = 1.0 if life_left >= self.lifetime[asset] else life_left / self.lifetime[asset]
            yield from self._salvage(asset, purchase, unused, len(self.calendar.model_years) - 1)
        for period in self._working_periods(asset, purchase.period):
            yield from self._renewals(asset, purchase.period, period)

    def _working_periods(self, asset: int, vintage: int) -> list[int]:
        """Return the positions of the model years in which a purchase works."""
        return [period for period in range(len(self.calendar.model_years)) if self._works(asset, vintage, period)]

    def _works(self, asset: int, vintage: int, period: int) -> bool:
        """Return whether a purchase is past its lead time and within its life as a model year starts."""
        age = self.calendar.model_years[period] - self.calendar.model_years[vintage] - self.lead_time[asset]
        return bool(0 <= age < self.lifetime[asset])

    def _cost(
        self,
        prices: dict[str, NDArray],
        asset: int,
        vintage: int,
        capacity: NDArray,
        installed: NDArray,
        period: int,
        within: int,
    ) -> tuple[NDArray, NDArray]:
        """Return the capital and the installation of a vintage at a calendar year's prices, over (scenario, place).

        `prices` are over (scenario, asset or store, place, year, within). `capacity` is what is bought, and
        `installed` where an installation is paid, both over (asset, place, year).
        """
        to_pay = self.length[asset, :, vintage] * (1 - prices["grant"][:, asset, :, period, within])
        capital = prices["capex"][:, asset, :, period, within] * capacity[asset, :, vintage]
        if asset in self.store_of:
            store = self.store_of[asset]
            energy = prices["energy_capex"][:, store, :, period, within] * self.built_energy[store, :, vintage]
            capital[:, : energy.shape[1]] += energy  # the regions are the first places
        installation = prices["install_cost"][:, asset, :, period, within] * installed[asset, :, vintage]
        return capital * to_pay, installation * to_pay

    def _payment(self, kind: str, part: str, asset: int, period: int, year: int, amounts: NDArray) -> Payment:
        """Return an investment, from its amounts over (scenario, place)."""
        due = self.calendar.due(year, "invested_at")
        mean = self.probability @ amounts
        return Payment(kind, part, self.items[[asset]], period, year, due, mean[None], amounts.sum(axis=1))

    def _subsidies(self) -> NDArray:
        """Return the subsidies over (asset, place, year). The sizes of a catalogue are one asset."""
        view = self.view
        paid = np.zeros(self.built.shape)
        if not view.has("subsidy"):
            return paid
        rate = view("subsidy", SLOTS) * self.length
        cap = view.get("max_subsidy", SLOTS)
        sizes_of: dict[str, list[int]] = {}
        for asset in np.argsort(-view("unit_size", "asset")):
            name = view.get("catalogue", "asset")[asset] or view("asset", "asset")[asset]
            sizes_of.setdefault(name, []).append(asset)
        for sizes in sizes_of.values():
            for vintage in range(len(self.calendar.model_years)):
                rates = rate[sizes, :, vintage]
                paid[sizes, :, vintage] = self._subsidies_of_sizes(sizes, vintage, rates, cap[sizes, :, vintage])
        return paid

    def _subsidies_of_sizes(self, sizes: list[int], vintage: int, rates: NDArray, caps: NDArray) -> NDArray:
        """Return the subsidy of each of an asset's sizes in one vintage. It, `rates` and `caps` are over (size, place).

        Only capacity beyond what has worn out gets any. In each place the sizes take turns, from the highest rate
        down, until that capacity or the highest of their caps is used up.
        """
        paid = np.zeros(rates.shape)
        capacity_left = sum(self.built[size, :, vintage] - self._worn_out(size, vintage) for size in sizes)
        money_left = caps.max(axis=0)
        for whose_turn in np.argsort(-rates, axis=0, kind="stable"):
            for row, size in enumerate(sizes):
                aided = np.minimum(self.built[size, :, vintage], capacity_left).clip(min=0) * (whose_turn == row)
                amount = np.minimum(rates[row] * aided, np.minimum(caps[row], money_left))
                paid[row] += amount
                money_left = money_left - amount
                capacity_left = capacity_left - np.where(amount > 0, amount / rates[row], 0)
        return paid

    def _worn_out(self, asset: int, vintage: int) -> NDArray:
        """Return the earlier purchases that stop working as a vintage starts, by place. To replace them is to renew."""
        worn = np.zeros(self.built.shape[1])
        start = min(self._working_periods(asset, vintage), default=0)
        if start == 0:
            return worn
        for earlier in range(vintage):
            if self._works(asset, earlier, start - 1) and not self._works(asset, earlier, start):
                worn += self.built[asset, :, earlier]
        return worn

    def _annuities(self, asset: int, purchase: Payment) -> Iterator[Payment]:
        """Yield the loan that pays for a purchase, and its annuity in each year of the model years that it works in."""
        if not purchase.amounts.any():
            return
        yield purchase.times(-1, "borrowed", purchase.part)
        rate = self.calendar.rate
        lifetime = self.lifetime[asset]
        # The annuity factor, rate / (1 - (1 + rate) ** -lifetime), in a form that stays exact for a tiny rate
        share = rate / -math.expm1(-lifetime * math.log1p(rate)) if rate else 1 / lifetime
        yearly = [purchase.times(share, "annuity", purchase.part)]
        if self.view.has("tax_rate"):
            relief = sum(saved * self.calendar.worth(age) for age, saved in self._relief_by_age(asset))
            yearly.append(purchase.times(-share * relief, "tax", "tax"))
        for period in self._working_periods(asset, purchase.period):
            for year in self.calendar.years_of(period):
                counts = self._in_first_life(asset, purchase, year) if purchase.kind == "subsidy" else 1.0
                for payment in yearly:
                    paid = payment.times(counts, payment.kind, payment.part)
                    yield replace(paid, period=period, year=year, due=self.calendar.due(year))

    def _in_first_life(self, asset: int, purchase: Payment, year: int) -> float:
        """Return the share of a calendar year's annuity that pays off the purchase itself, and not its renewal."""
        life_left = purchase.year + self.lead_time[asset] + self.lifetime[asset] - year
        part = float(min(max(life_left, 0), 1))
        rate = self.calendar.rate
        # This is (1 - (1 + rate) ** -part) / (1 - (1 + rate) ** -1).
        return math.expm1(-part * math.log1p(rate)) / math.expm1(-math.log1p(rate)) if rate else part

    def _renewals(self, asset: int, vintage: int, period: int) -> Iterator[Payment]:
        """Yield the purchases that let a vintage last through a model year, and what comes back of the last."""
        view = self.view
        calendar = self.calendar
        start = calendar.model_years[vintage] + self.lead_time[asset]
        lives_bought = 1
        last = None
        for within, year in enumerate(calendar.years_of(period)):
            lives_needed = (year + 1 - start) / self.lifetime[asset]
            count = math.ceil(lives_needed - 1e-9) - lives_bought
            if count <= 0:
                continue
            lives_bought += count
            renewed = renewed_capacity(view)
            installed = paying(view, "install_cost", renewed)
            capital, installation = self._cost(
                self._renewal_prices(), asset, vintage, renewed, installed, period, within
            )
            last = self._payment("renewal", "renewal", asset, period, year, capital + installation)
            renewals = last.times(count, "renewal", "renewal")
            yield renewals
            yield from self._tax_relief(asset, renewals)
        # The next model year makes its own purchases, so an unused life comes back unless the horizon ends here.
        is_paid_back = period < len(calendar.model_years) - 1 or view.has("salvage")
        if last is not None and is_paid_back:
            yield from self._salvage(asset, last, max(lives_bought - lives_needed, 0), period)

    def _renewal_prices(self) -> dict[str, NDArray]:
        """Return the prices of each calendar year. They are those of its model year unless they move inside that."""
        prices = dict(self.prices)
        for name, dims in PRICES.items():
            if self.view.has(f"renewal_{name}"):
                prices[name] = design_price(self.view, f"renewal_{name}", dims)
        return prices

    def _relief_by_age(self, asset: int) -> Iterator[tuple[int, float]]:
        """Yield each year after a purchase with the tax that one unit of it saves then, in real money."""
        inflation = float(self.view.get("inflation"))
        for age, saved in zip(self.view("age", "age"), self.view("tax_relief", "asset age")[asset], strict=True):
            if saved:
                yield int(age), saved / (1 + inflation) ** int(age)

    def _tax_relief(self, asset: int, purchase: Payment) -> Iterator[Payment]:
        """Yield the credit and depreciation of a purchase. What comes after the horizon is discounted to its end."""
        if not self.view.has("tax_rate"):
            return
        end = self.calendar.end - self.calendar.first
        for age, saved in self._relief_by_age(asset):
            due = min(purchase.due + age, end)
            relief = purchase.times(-saved * self.calendar.worth(purchase.due + age - due), "tax", "tax")
            yield replace(relief, year=self.calendar.first + due - 1, due=due)

    def _salvage(self, asset: int, purchase: Payment, unused: float, period: int) -> Iterator[Payment]:
        """Yield the unused share of a purchase as a model year ends, less that share of its credit and depreciation."""
        end = self.calendar.years_of(period).stop
        left = replace(purchase, period=period, year=end - 1, due=end - self.calendar.first)
        credit = self.view.get("tax_credit", "asset")[asset]
        yield left.times(-unused * (1 - credit), "salvage", "salvage")
        if self.view.has("tax_rate"):
            depreciation = self.view("tax_relief", "asset age")[asset].sum() - credit
            yield left.times(unused * depreciation, "tax", "tax")
