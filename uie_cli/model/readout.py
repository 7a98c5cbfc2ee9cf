"""Values of the model's variables, read out as labelled decisions, accounts and prices."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNTS, LIMITS
from uie_cli.model.build import Model
from uie_cli.model.capacity.fixed_charges import charged
from uie_cli.model.core.expressions import bare
from uie_cli.model.core.system import TIME, System
from uie_cli.model.economics.accounts import annual_amounts, scenario_weights, terms_of, year_weight
from uie_cli.model.economics.discounting import money_weight
from uie_cli.model.economics.subsidies import settled_subsidies
from uie_cli.model.economics.tariffs import settled_bills
from uie_cli.model.limits.blackout import DARK, FLOWS
from uie_cli.model.plants.conversion import ratios_of

Arrays = dict[str, xr.DataArray]
"""By the name of a variable or constraint, over the model's own dimensions."""

SPREAD = {
    ("asset", "place", "year"): ("capacity", "built"),
    ("store", "region", "year"): ("energy_capacity", "built_energy"),
    ("process", "region", *TIME): ("output", "running_units"),
    ("store", "region", *TIME): ("charge", "discharge", "level"),
    ("network", "link", *TIME): ("sent_forward", "sent_back"),
    ("imports", "region", *TIME): ("imported",),
    ("exports", "region", *TIME): ("exported",),
    ("carrier", "region", *TIME): ("unserved", "dumped"),
}


def settle(system: System, values: Arrays) -> Arrays:
    """Lower each variable that only covers others to what they need; a run stopped early may leave it higher."""
    values = dict(values)
    if "new_units" in values:  # takes the solver's rounding noise out of whole units
        sized = system.decisions["new_units"].pairs
        size, built = sized.take(system.inputs["unit_size"]).values[:, None], values["built"].copy()
        built.values[sized.at["slot"]] = np.round(sized.take(built).values / size) * size
        capacity = values["capacity"].copy()
        existing = sized.take(system.inputs["existing"]).values.reshape(len(sized), -1)
        capacity.values[sized.at["slot"]] = existing + size * values["new_units"].values
        if "retired" in values:
            closers = system.decisions["retired"].pairs
            is_sized = np.isin(closers.at["slot"], sized.at["slot"])
            capacity.values[closers.at["slot"][is_sized]] -= values["retired"].values[is_sized]
        values["built"], values["capacity"] = built, capacity
    if "renewed_units" in values:
        sized, values["renewed"] = system.decisions["renewed_units"].pairs, values["renewed"].copy()
        size = sized.take(system.inputs["unit_size"]).values[:, None]
        values["renewed"].values[sized.at["renewer"]] = size * values["renewed_units"].values
    if "present" in values:
        standing = system.decisions["present"].pairs.take(values["capacity"])
        values["capacity"] = values["capacity"].copy()
        values["capacity"].values[system.decisions["present"].pairs.at["slot"]] *= values["present"].values
        values["present"] = values["present"] * (standing.values > 0)
    values |= {name: charged(system, name, values) for name in system.charges}
    if uses(system.inputs).loads:  # moving load to and from one step changes nothing
        is_flexible = system.decisions["charge"].pairs.take(system.inputs["store_kind"] == "flexible")
        both = values["charge"].clip(max=values["discharge"]) * is_flexible
        values |= {name: values[name] - both for name in ("charge", "discharge")}
    if "peak" in values:
        imported = system.decisions["peak"].pairs.take(values["imported"])
        values["peak"] = values["peak"].copy(data=imported.values.max(axis=(2, 3)))
    if "metered" in values:
        values |= settled_bills(system, values)
    if "subsidised" in values:
        values["subsidised"] = settled_subsidies(system, values)
    for name in {"starts", "stops"} & set(values):
        running = _by_technology(system, system.decisions["running_units"].pairs.spread(values["running_units"]))
        rise = system.decisions[name].pairs.take(running - running.roll(hour=1)) * (1 if name == "starts" else -1)
        values[name] = values[name].copy(data=rise.clip(min=0).transpose(*values[name].dims).values)
    return values


def decisions(system: System, values: Arrays) -> Arrays:
    """Return the design and the operation. What the model has no variable for is 0."""
    inputs, found = system.inputs, {}
    for dims, names in SPREAD.items():
        for name in names:
            fill = np.nan if name == "running_units" else 0.0
            if name in values:
                found[name] = system.decisions[name].pairs.spread(values[name], fill)
            else:
                found[name] = xr.DataArray(fill, system.coords(*dims))
    of_stores = np.ix_(system.positions("asset", inputs["store"]), np.arange(inputs.sizes["region"]))
    for energy, power in (("energy_capacity", "capacity"), ("built_energy", "built")):
        found[energy].values += inputs["duration"].values[:, None, None] * found[power].values[of_stores]
    found["peak"] = found["imported"].reduce(np.max, ["season", "hour"], initial=0)
    found["gate"] = (found["peak"] > 0).any("year") * 1.0
    if uses(inputs).connection_costs and "gate" in values:  # one that is paid for counts, used or not
        paid = system.decisions["gate"].pairs.spread(values["gate"])
        is_priced = (inputs["connection_cost"] > 0).any(
            [d for d in inputs["connection_cost"].dims if d not in paid.dims]
        )
        found["gate"] = found["gate"].where(~is_priced, paid)
    flows = [(ratios.made - ratios.used) * found[name].fillna(0) for name, ratios in ratios_of(inputs).items()]
    found["flow"] = _by_technology(system, sum(flows[1:], flows[0])) + 0.0
    optional = {"retired", "unpaid_output", "unfed_loss", "compressor_gas", "angle"}
    for name in {*optional, *(f"blackout_{flow}" for flow in FLOWS)} & set(values):
        found[name] = system.decisions[name].pairs.spread(values[name])
    if "angle" in found:
        found["angle"] = _of_grids(system, found["angle"])
    if uses(inputs).blackout and "gate" in values:  # one that only a blackout uses counts too
        found["gate"] = found["gate"].where(found["blackout_imported"].sum(DARK) == 0, 1.0)
    if system.renewing is not None:
        renewed = values["built"] * system.renewing
        if "renewed" in values:
            renewed.values[system.decisions["renewed"].pairs.at["slot"]] = values["renewed"].values
        found["renewed"] = system.decisions["built"].pairs.spread(renewed)
    if "carried" in values:
        found |= _carried(system, values, found["level"])
    if uses(inputs).loads:
        found |= _loads(system, values, found["charge"] - found["discharge"])
    return found | _planned_levels(system, values)


def _loads(system: System, values: Arrays, drawn: xr.DataArray) -> Arrays:
    """Flexible demand and fleets in their own terms, from what their stores draw."""
    kind, missed = system.inputs["store_kind"], xr.zeros_like(drawn)
    if "missed_driving" in values:
        missed = system.decisions["missed_driving"].pairs.spread(values["missed_driving"])
    return {
        "moved_demand": drawn.where(kind == "flexible", 0),
        "fleet_charging": drawn.where(kind == "fleet", 0),
        "missed_driving": missed,
    }


def _carried(system: System, values: Arrays, level: xr.DataArray) -> Arrays:
    """Return what the stores hold around each model year, and their levels on each season's first run in it."""
    inputs, stores, carried = system.inputs, system.decisions["carried"].pairs, values["carried"]
    visits = system.positions("season", inputs["visit_season"].values.ravel())
    starts = carried.isel(lap=0, stop=slice(-1)).values.reshape(len(stores), inputs.sizes["year"], -1)
    raised = (
        values["lowest_start"].copy(data=starts[..., np.unique(visits, return_index=True)[1]]) - values["lowest_start"]
    )
    kept = (1 - stores.take(inputs["standing_loss"])) ** float(inputs["step_hours"]) * xr.ones_like(
        inputs["hour"], float
    )
    return {
        "level": level + stores.spread(raised * kept.cumprod("hour").assign_coords(hour=inputs["hour"])),
        "stored_at_start": stores.spread(carried.isel(lap=0, stop=0, drop=True), np.nan),
        "stored_at_end": stores.spread(carried.isel(lap=-1, stop=-1, drop=True), np.nan),
    }


def _of_grids(system: System, values: xr.DataArray) -> xr.DataArray:
    """Give each network the values of its grid, which the first network of that holds."""
    return values.copy(data=values.values[system.positions("network", system.inputs["network_grid"])])


def _planned_levels(system: System, values: Arrays) -> Arrays:
    """Return the voltages and pressures as the linear forms have them."""
    inputs, found = system.inputs, {}
    for what in ("voltage", "pressure"):
        if f"{what}_rise" in values:
            squares = system.decisions[f"{what}_rise"].pairs.spread(1 + values[f"{what}_rise"], np.nan)
            found[f"model_{what}"] = _of_grids(system, squares) ** 0.5 * inputs[f"source_{what}"]
    if "boost" in values:
        pipes, junctions = system.decisions["boost"].pairs, system.decisions["pressure_rise"].pairs
        inlet = values["pressure_rise"].values[junctions.find(network=pipes.at["network"], region=pipes.at["start"])]
        found["compressor_ratio"] = pipes.spread((1 + values["boost"] / (1 + inlet)) ** 0.5, 1.0)
    return found


def accounts(system: System, values: Arrays, kinds: tuple[str, ...]) -> Arrays:
    inputs, found = system.inputs, {}
    items = list(
        dict.fromkeys(name for dim in ("asset", "imports", "exports", "carrier") for name in inputs[dim].values)
    )
    labels = [("item", np.array(items, dtype=object)), inputs.indexes["year"], ("kind", np.array(kinds, dtype=object))]
    costs = xr.DataArray(0.0, labels)
    for account in (*ACCOUNTS, "revenue"):
        annual, weight = xr.DataArray(0.0, system.coords("year")), year_weight(inputs, account)
        each = xr.DataArray(0.0, system.coords("scenario", "year")) if uses(inputs).scenarios else None
        for term in terms_of(system, account):
            pair, amounts = str(values[term.decision].dims[0]), annual_amounts(term, values[term.decision])
            expected = system.expected(amounts.sum("season") if "season" in amounts.dims else amounts).transpose(
                pair, "year"
            )
            annual += expected.sum(pair)
            if account == "cost":
                owners = costs.indexes["item"].get_indexer(term.item)
                np.add.at(costs.values[:, :, kinds.index(term.kind)], owners, expected.values * weight.values)
            if each is not None:
                own = amounts.sum(pair)
                each += (own * scenario_weights(inputs)).sum("season") if "season" in own.dims else own
        found[f"annual_{account}"], found[account] = annual, (annual * weight).sum()
        if each is not None:
            found[f"scenario_annual_{account}"], found[f"scenario_{account}"] = each, (each * weight).sum("year")
    return found | {"costs": costs}


def prices(model: Model, duals: Arrays | None) -> Arrays:
    """Return the duals in the money of their year. A limit that the case does not set has the price 0."""
    system, inputs = model.system, model.system.inputs
    absent = np.nan if duals is None else 0.0
    duals = duals or {}
    found = {"marginal_price": xr.DataArray(np.nan, system.coords("carrier", "region", *TIME))}
    if "balance" in duals:
        price = model.nodes.spread(duals["balance"] / (money_weight(inputs) * system.hours), np.nan)
        found["marginal_price"] = price + 0.0
    for limit in LIMITS:
        name, weight = f"{limit}_limit", xr.DataArray(1.0) if limit.startswith("total_") else money_weight(inputs)
        dual = duals[name].sum({"scenario", "within"} & set(duals[name].dims)) if name in duals else -absent
        found[f"{name}_price"] = (0.0 - dual) / weight
    return found


def _by_technology(system: System, by_process: xr.DataArray) -> xr.DataArray:
    inputs = system.inputs
    array = bare(by_process).transpose("process", ...)
    total = np.zeros((inputs.sizes["technology"], *array.shape[1:]))
    for owner, part in zip(system.positions("technology", inputs["process_technology"]), array.values, strict=True):
        total[owner] += part
    return xr.DataArray(total, system.coords("technology", *map(str, array.dims[1:])))
