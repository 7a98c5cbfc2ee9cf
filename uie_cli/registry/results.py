"""What a result holds beside its inputs: the one list behind the file's metadata and docs/result-file.md."""

from dataclasses import dataclass

from uie_cli.registry import accounts

RESULT_FORMAT = 1
COST_KINDS = (
    "capital", "installation", "fixed_om", "variable_om", "starts", "imports", "peak_charges", "exports", "lost_load",
    "annual", "connections", "carbon", "bonus", "salvage", "renewal", "tax",
)  # fmt: skip
PAYMENT_KINDS = (
    "capital", "installation", "fixed_om", "variable_om", "starts", "imports", "peak_charges", "exports", "lost_load",
    "annual", "connections", "carbon", "bonus", "salvage", "renewal", "tax",
    "subsidy", "borrowed", "annuity", "demand_charges", "standing_charges", "credits", "sales", "tax_on_sales",
)  # fmt: skip
"""Stored ledgers hold positions in this list, so a new kind goes at its end."""
PAYMENT = "payment"
"""The dimension of the ledger's rows. It has no labels."""
STEPS = "year season hour"
AS_WRITTEN = "the case as written"


@dataclass(frozen=True)
class Entry:
    dims: str
    unit: str
    meaning: str


DECISIONS = {
    "capacity": Entry(
        "asset place year", "power", "Working capacity, existing included. A place is a region or a link"
    ),
    "built": Entry("asset place year", "power", "Capacity built in that year"),
    "energy_capacity": Entry("store region year", "energy", "Energy that a store can hold"),
    "built_energy": Entry("store region year", "energy", "The part of it built in that year"),
    "gate": Entry("imports region", "", "1 at each connection point of an import that is used"),
    "peak": Entry("imports region year", "power", "Highest flow of an import"),
    "output": Entry(f"process region {STEPS}", "power", "Rated output. A process is a technology, or technology/mode"),
    "flow": Entry(f"technology carrier region {STEPS}", "power", "What a technology gives (+) and takes (-)"),
    "running_units": Entry(f"process region {STEPS}", "", "NaN without minimum load, start cost or modes in units"),
    "charge": Entry(f"store region {STEPS}", "power", "Taken in by a store"),
    "discharge": Entry(f"store region {STEPS}", "power", "Given out by a store"),
    "level": Entry(f"store region {STEPS}", "energy", "Held at the end of the step"),
    "sent_forward": Entry(f"network link {STEPS}", "power", "Sent from the link's first region, before losses"),
    "sent_back": Entry(f"network link {STEPS}", "power", "Sent from its second region, before losses"),
    "imported": Entry(f"imports region {STEPS}", "power", "Bought"),
    "exported": Entry(f"exports region {STEPS}", "power", "Sold"),
    "unserved": Entry(f"carrier region {STEPS}", "power", "Demand that is not met"),
    "dumped": Entry(f"carrier region {STEPS}", "power", "Surplus that is let go"),
}
ACCOUNTS = {
    "costs": Entry(
        "item year kind", "currency", "Discounted cost by asset, import, export or carrier; adds up to cost"
    ),
    "annual_co2": Entry("year", "co2 per year", "Emitted in each calendar year"),
    "annual_water": Entry("year", "water per year", "Consumed in each calendar year"),
    "annual_bill": Entry("year", "currency per year", "For imports and under tariffs, less credits; not discounted"),
    "annual_primary_energy": Entry("year", "energy per year", "Imports times their factors"),
    "cost": Entry("", "currency", "Discounted total"),
    "co2": Entry("", "co2", "Total over the horizon"),
    "water": Entry("", "water", "Total over the horizon"),
    "bill": Entry("", "currency", "Discounted total"),
    "primary_energy": Entry("", "energy", "Total over the horizon"),
    "annual_revenue": Entry("year", "currency per year", "Paid by customers, not discounted"),
    "revenue": Entry("", "currency", "Discounted total"),
}
LEDGER = {
    "payment_year": Entry(PAYMENT, "", "The calendar year"),
    "payment_item": Entry(PAYMENT, "", "The asset, import, export or carrier, as a position on item, from 0"),
    "payment_place": Entry(PAYMENT, "", "The region or link, as a position on place, from 0"),
    "payment_kind": Entry(PAYMENT, "", "A position in this variable's attribute flag_meanings, from 0"),
    "payment_model_year": Entry(PAYMENT, "", "The model year that it counts in"),
    "payment_due": Entry(PAYMENT, "", "Years since the start, for which it is discounted"),
    "payment_amount": Entry(PAYMENT, "currency", "Paid (+) or received (-); not discounted"),
}
TOTALS = (*accounts.ACCOUNTS, "revenue")
FINANCE = {
    "cash_flow": Entry("elapsed", "currency", "Revenue less all payments, by years since the start; not discounted"),
    "npv": Entry("", "currency", "Net present value: revenue less cost"),
    "irr": Entry("", "per year", "The return at which the cash flow is worth 0. NaN if there is not exactly one"),
    "irr_note": Entry("", "", "Why there is none"),
    "payback": Entry(
        "", "years", "From when on the discounted balance is 0 or more. NaN for never, and under `annuity`"
    ),
    "levelised_cost": Entry("", "currency per energy", "The price for all energy served at which the NPV is 0"),
}
FINANCE |= {
    f"{name}_over_reference": Entry(entry.dims, entry.unit, f"`{name}`, of the difference from the reference system")
    for name, entry in FINANCE.items()
}
FINANCE["capital_flow"] = Entry("elapsed", "currency", "The part of `cash_flow` that is investment, renewal or salvage")
FINANCE["irr_timing"] = Entry(
    "", "", "When in a year the IRR takes payments to fall due, by `paid_at` and `invested_at`"
)
FINANCE |= {
    "investment": Entry(
        "", "currency", "Paid for all that is `built` as a model year starts, less grants and subsidies; not discounted"
    ),
    "renewal_investment": Entry(
        "", "currency", "Under `upfront`: paid for renewals inside model years, which `investment` leaves out"
    ),
    "renewal_investment_over_reference": Entry("", "currency", "`renewal_investment`, less the reference system's"),
    "first_year_investment": Entry("", "currency", "The part of `investment` that is made in the first year"),
    "first_year_cost": Entry(
        "",
        "currency",
        "Running costs less revenue in the first calendar year, before tax. Fading output is at its mean",
    ),
    "investment_over_reference": Entry("", "currency", "`investment`, less that of the reference system"),
    "first_year_saving": Entry("", "currency", "The reference system's `first_year_cost`, less this one's"),
    "simple_payback": Entry(
        "", "years", "The first year's investment beyond the reference system's, per `first_year_saving`. NaN for none"
    ),
    "nominal_irr": Entry("", "per year", "With `inflation`: the IRR in each year's money, over any reference system"),
    "equity_cash_flow": Entry("elapsed", "currency", "With a `loan`: in each year's money, over any reference system"),
    "equity_irr": Entry("", "per year", "Its nominal IRR. NaN if there is not exactly one"),
}
FINANCE["saving"] = Entry("", "", "The weighted share of the reference system's accounts that is saved")
FEATURES = {
    "monthly_bill": Entry("line year month", "currency", "With a tariff: in a model year's first calendar year"),
    "retired": Entry("asset place year", "power", "Closed early or replaced, of what would still work"),
    "renewed": Entry(
        "asset place year", "power", "Of `built`, what is bought again when its life ends inside a model year"
    ),
    "stored_at_start": Entry("store region year scenario", "energy", "In a store with `carry`, as a model year begins"),
    "stored_at_end": Entry("store region year scenario", "energy", "The same as its last calendar year ends"),
    "moved_demand": Entry(
        f"store region {STEPS}", "power", "By how much a flexible demand raises (+) or lowers (-) the load"
    ),
    "fleet_charging": Entry(f"store region {STEPS}", "power", "What a fleet draws (+) or feeds back (-)"),
    "missed_driving": Entry(f"store region {STEPS}", "power", "The part of `unserved` that a fleet departs without"),
    "unpaid_output": Entry(
        f"process region {STEPS}", "power", "The part of `output` that is dumped, and earns no premium"
    ),
    "curve_error": Entry("", "", "The largest share by which a plant's fuel or output is off its true curve"),
    "angle": Entry(f"network region {STEPS}", "power", "For `dc`: differences are flows times relative reactances"),
    "voltage": Entry(f"network region {STEPS}", "per unit", "From the true AC flow"),
    "voltage_angle": Entry(f"network region {STEPS}", "rad", "From the true AC flow"),
    "model_voltage": Entry(f"network region {STEPS}", "per unit", "As the linear form has it"),
    "voltage_error": Entry("", "per unit", "The largest difference between the two"),
    "pressure": Entry(f"network region {STEPS}", "kPa", "From the true gas flow"),
    "model_pressure": Entry(f"network region {STEPS}", "kPa", "As the linear form has it"),
    "pressure_error": Entry("", "", "The largest difference between the two, as a share"),
    "true_flow": Entry(f"network link {STEPS}", "power", "Sent into a link by the true flow; negative if backwards"),
    "loss_error": Entry("", "", "What the sources must give more or less in the true flows, per energy drawn"),
    "compressor_ratio": Entry(f"network link {STEPS}", "", "Outlet per inlet pressure"),
    "unfed_loss": Entry(f"network link {STEPS}", "power", "Of a link's standing loss, what an outage leaves unfed"),
    "compressor_gas": Entry(f"network link {STEPS}", "power", "Burnt by a compressor"),
    "energy_not_supplied": Entry("carrier year", "energy per year", "Expected over the outage states"),
    "probability_left_out": Entry("year", "", "Of the states with several outages that are not run"),
    "typical_objective": Entry("", "", "The objective on the typical days"),
    "typical_bound": Entry("", "", "Proven for the typical days alone"),
    "days_used": Entry("", "", "How many typical, peak and added days the design was made on"),
    "levels_objective": Entry("", "", "The least objective that was found on the load levels of the design"),
    "levels_bound": Entry("", "", "Proven for those levels alone. `gap` and `status` are then theirs too"),
    "levels_cost": Entry("", "currency", "The cost on those levels"),
    "levels_used": Entry("", "", "How many they were"),
    "foresight": Entry("", "years", "How far each period's planning looked ahead"),
    "foresight_objective": Entry("", "", "The objective with perfect foresight"),
}
BLACKOUT = {
    f"blackout_{name}": Entry(
        DECISIONS[name].dims.replace("hour", "start dark"), "power", f"`{name}` in each step of each blackout"
    )
    for name in ("output", "charge", "discharge", "sent_forward", "sent_back", "imported")
}
FEATURES |= BLACKOUT | {
    "survival": Entry("blackout_hours", "", "Of blackouts that start in any hour of the first year, the share survived")
}
DISPATCH = {
    "horizon": Entry("", "h", "How far each window looked ahead"),
    "window_step": Entry("", "h", "How much of each window was run"),
    "windows": Entry("", "", "How many there were"),
    "window_gap": Entry("", "", "The widest gap that a window was left with, relative to its share of the year"),
    "reopened_hours": Entry("", "h", "The length of the longest window that had to start earlier; 0 if none did"),
    "missed_windows": Entry("", "", "How many could not be served from the state that the short view had left"),
    "missed_note": Entry("", "", "The first few of those, with their dates and carriers"),
    "seasonal_stores": Entry("", "", "The stores that followed given levels"),
    "seasonal_levels": Entry("", "", "Whose levels those were: `the design` or `the year's plan`"),
    "forecast": Entry("", "", "The name of the case that the windows were planned on"),
    "recommitted_windows": Entry("", "", "In how many the units planned on the forecast could not be kept"),
    "foresight_bound": Entry("", "", "Proven: no operation of this design has a lower objective"),
    "foresight_cost": Entry("", "currency", "The cost of the best operation that was found with perfect foresight"),
    "foresight_costs": Entry("kind", "currency", "Its parts"),
    "extra_cost": Entry("", "currency", "`cost` less `foresight_cost`"),
}
UNCERTAIN = {
    **{f"scenario_{name}": Entry("scenario", ACCOUNTS[name].unit, f"`{name}` in each scenario") for name in TOTALS},
    **{
        f"scenario_annual_{name}": Entry("scenario year", f"{ACCOUNTS[name].unit} per year", "The same per year")
        for name in TOTALS
    },
    "cvar": Entry("", "currency", "The mean cost of the most expensive scenarios, beyond `risk_level`"),
    "deterministic_capacity": Entry("asset place year", "power", "The design for the values as written"),
    "deterministic_objective": Entry("", "", "Its objective for those values"),
    "deterministic_unserved": Entry("scenario", "energy", "What it leaves unserved over the horizon"),
    "deterministic_fails": Entry("", "", "The probability that it cannot serve demand that must be met"),
    "deterministic_expected": Entry("", "", "Its objective under uncertainty. Infinity if it fails or breaks a limit"),
    "value_of_stochastic_solution": Entry("", "", "That, less this design's objective"),
    "scenario_best_objective": Entry("scenario", "", "The objective with a design for that scenario alone"),
    "value_of_perfect_information": Entry("", "", "This design's objective, less that with a design per scenario"),
    "value_error": Entry("", "", "How far the gaps of their solves leave the two values open"),
}
PRICES = {
    "marginal_price": Entry(
        f"carrier region {STEPS}", "currency per energy", "Cost of more demand, in its year's money"
    ),
    **{
        f"{account}_limit_price": Entry(
            "year", f"currency per {ACCOUNTS[account].unit}", "Saved by a looser limit, in its year's money"
        )
        for account in accounts.ACCOUNTS[1:]
    },
    **{
        f"total_{account}_limit_price": Entry(
            "", f"currency per {ACCOUNTS[account].unit}", "Saved by a looser limit, discounted"
        )
        for account in accounts.ACCOUNTS
    },
}
PROOF = {
    "status": Entry(
        "",
        "",
        (
            "`optimal` (within the gap asked for) or `feasible` (valid, not proven so "
            "far); `invalid` if a true flow breaks a limit"
        ),
    ),
    "minimize": Entry("", "", "The account that was minimised, `weighted`, `-npv` or `1 - saving`"),
    "weights": Entry("account", "", "What one unit of each account counts in the objective"),
    "objective": Entry("", "", "The accounts times their weights"),
    "bound": Entry("", "", "Proven: no design has a lower objective. -inf if none is known"),
    "bound_for": Entry("", "", "Which problem the bound belongs to"),
    "gap": Entry("", "", "(objective - bound) / abs(objective); with `levels_bound`, the same of the load levels"),
    "gap_asked": Entry("", "", "The gap at which the run was to stop"),
    "baseline": Entry("", "", "What a saving is counted from, if any: `the reference system` or `building nothing`"),
    "baseline_objective": Entry("", "", "Its objective. No design saves more than this less `bound`"),
    "baseline_bound": Entry("", "", "Proven for its operation. This design saves at least this less `objective`"),
    "tie_break_gap": Entry("", "", "With another objective than cost: the gap of the cost among designs as good"),
    "design_held": Entry("", "", "Whether the design was given, so that the bound is for its operation alone"),
    "method": Entry("", "", "The strategy and solver that gave it"),
    "found_by": Entry("", "", "The heuristic that found the design. Results of the first release lack it"),
    "proved_by": Entry("", "", "The technique that proved the bound, or `none`. Results of the first release lack it"),
    "price_method": Entry("", "", "What was held fixed for the marginal prices, or why they are NaN"),
    "seconds": Entry("", "s", "Time from the start of the run"),
}
LAYOUT = DECISIONS | ACCOUNTS | LEDGER | FINANCE | PRICES | PROOF | FEATURES | DISPATCH | UNCERTAIN
"""The features' variables, those under uncertainty and those against a reference are there only where they apply."""
SAMPLED = {
    "drawn": Entry("factor sample", "", "A factor's draw, averaged if it has many; else the number of its outcome"),
    **{f"sample_{name}": Entry("sample", ACCOUNTS[name].unit, f"`{name}` in each sample") for name in TOTALS},
    "sample_npv": Entry("sample", "currency", "Revenue less cost"),
    "sample_saving": Entry("sample", "", "Against the reference system under the same draws"),
    "sample_unserved": Entry("sample", "energy", "Over the horizon, of all carriers"),
    "sample_gap": Entry("sample", "", "How far its operation may be from the best"),
    "is_served": Entry("sample", "", "Whether all demand without `lost_load` is met"),
    "keeps_limits": Entry("sample", "", "Whether the operation could keep the case's `limits`"),
    "fails": Entry("sample", "", "Not served, beyond the target, or over a limit that holds in every scenario"),
    "target": Entry("", "", "The figure that is judged"),
    "target_value": Entry("", "", "Its most; for `npv` and `saving`, its least. NaN for none"),
    "failure_probability": Entry("", "", "The share of the samples that fail"),
    "failure_interval": Entry("end", "", "Its 95 % confidence interval, by Wilson's method"),
    "information": Entry("factor", "bit", "By how much knowing a factor lowers the entropy of pass and fail"),
    "rank_correlation": Entry("factor", "", "Spearman's, between a factor and the target figure"),
    "start_capacity": Entry("asset place year", "power", "For `uie robust`: the design that it started from"),
    "start_fails": Entry("sample", "", "Whether that design fails, in the same fresh samples"),
    "start_failure_probability": Entry("", "", "The share of them in which it does"),
    "search_failure_probability": Entry("", "", "The found design's on the samples of the search, which flatter it"),
    "designs_tried": Entry("", "", "In the search"),
}
"""What `uie evaluate` and `uie robust` store beside the inputs and the design."""
