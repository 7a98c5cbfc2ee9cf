"""The `hourly` or `island` case in PyPSA, on the same HiGHS: python pypsa_hourly.py CASE SECONDS [STEPS].

Prints one JSON object. With STEPS only so many hours are modelled, by both tools, to show that they agree.
"""

import json
import logging
import sys
import time
from pathlib import Path

import numpy as np
import pypsa

from uie_cli.case.load import load_case


def network(case, inputs):
    """Returns the network, and pairs of links that share one capacity, with the first's share of it."""
    n, tied, rate = pypsa.Network(), [], case.economics.discount_rate
    n.set_snapshots(range(inputs.sizes["hour"]))
    n.snapshot_weightings[["objective", "generators"]] = float(inputs["repeats"].item())

    def value(name, **labels):
        array = inputs[name].sel({dim: label for dim, label in labels.items() if dim in inputs[name].dims})
        return array.values if array.ndim else array.item()

    def annuity(asset):
        return rate / (1 - (1 + rate) ** -asset.lifetime)

    def sized(name, asset, per=1.0):
        cost = value("capex", asset=name) * annuity(asset) + value("fixed_om", asset=name)
        return {"p_nom_extendable": True, "capital_cost": cost * per}

    for region in case.regions:
        for name, carrier in case.carriers.items():
            bus = f"{region} {name}"
            n.add("Bus", bus)
            if name in case.demand:
                n.add("Load", bus, bus=bus, p_set=value("demand", carrier=name, region=region))
            if carrier.dump:
                n.add("Generator", f"{bus} dump", bus=bus, p_nom=1e4, p_min_pu=-1, p_max_pu=0)
        for name, entry in case.imports.items():
            if region in (entry.regions or case.regions):
                peak, price = value("peak_price", imports=name), value("import_price", imports=name)
                size = {"p_nom_extendable": True, "capital_cost": peak} if peak else {"p_nom": 1e4}
                if np.isfinite(limit := value("co2_limit")):  # `island` has one import
                    size["e_sum_max"] = limit / value("import_co2", imports=name)
                n.add("Generator", f"{region} {name}", bus=f"{region} {entry.carrier}", marginal_cost=price, **size)
        for name, entry in case.technologies.items():
            if region not in (entry.regions or case.regions):
                continue
            label, rated = f"{region} {name}", entry.rated_on or next(iter(entry.output))
            if entry.input is None:
                room = [value("space_available", space=k, region=region) / float(v) for k, v in entry.space.items()]
                limits = {"p_nom_max": min([value("max_capacity", asset=name), *room])}
                limits["p_max_pu"] = value("availability", technology=name)
                n.add("Generator", label, bus=f"{region} {rated}", **limits, **sized(name, entry))
                continue
            efficiency = value("efficiency", process=name, carrier=rated)
            efficiency = efficiency if np.ptp(efficiency) else float(np.max(efficiency))
            ports = {"bus0": f"{region} {entry.input}", "bus1": f"{region} {rated}", "efficiency": efficiency}
            for other in entry.output.keys() - {rated}:
                ports |= {"bus2": f"{region} {other}", "efficiency2": float(entry.output[other])}
            upkeep = value("variable_om", technology=name) * efficiency
            if np.ndim(efficiency):  # a link is sized on its input, and the plant on its output
                ports["p_max_pu"] = efficiency.min() / efficiency
            n.add("Link", label, marginal_cost=upkeep, **ports, **sized(name, entry, np.min(efficiency)))
        for name, entry in case.storage.items():
            label, bus, out = f"{region} {name}", f"{region} {entry.carrier}", float(entry.discharge_efficiency)
            n.add("Bus", label)
            holds = {"e_nom_extendable": True, "capital_cost": float(entry.energy_capex) * annuity(entry)}
            n.add("Store", label, bus=label, e_cyclic=True, standing_loss=float(entry.standing_loss), **holds)
            n.add(
                "Link",
                f"{label} in",
                bus0=bus,
                bus1=label,
                efficiency=float(entry.charge_efficiency),
                **sized(name, entry),
            )
            n.add("Link", f"{label} out", bus0=label, bus1=bus, efficiency=out, p_nom_extendable=True)
            tied.append((f"{label} out", f"{label} in", out))
    for name, entry in case.networks.items():
        for link in entry.links:
            ends = [f"{end} {entry.carrier}" for end in (link.start, link.end)]
            arrives, label = (1 - float(entry.loss_per_km)) ** link.length, f"{name} {link.start} {link.end}"
            n.add("Link", label, bus0=ends[0], bus1=ends[1], efficiency=arrives, **sized(name, entry, link.length))
            n.add("Link", f"{label} back", bus0=ends[1], bus1=ends[0], efficiency=arrives, p_nom_extendable=True)
            tied.append((f"{label} back", label, 1.0))
    return n, tied


def main():
    logging.disable(logging.WARNING)
    loaded, limit = load_case(Path(sys.argv[1])), float(sys.argv[2])
    inputs, answer = loaded.inputs, {}
    if len(sys.argv) > 3:
        from uie_cli.planning.formulation.formulation import Formulation
        from uie_cli.planning.goal import Goal
        from uie_cli.solver.options import Options
        from uie_cli.solver.progress import Progress

        inputs = inputs.isel(hour=slice(int(sys.argv[3])))
        inputs["repeats"] = inputs["repeats"] * 8760 / inputs.sizes["hour"]
        for name in ("store_simultaneous", "network_simultaneous"):  # PyPSA has no one-way rule
            inputs[name] = inputs[name] | True
        answer["uie_cost"] = Formulation(inputs).solve(Goal(), Options(gap=0), Progress()).result["cost"].item()
    n, tied = network(loaded.case, inputs)
    started = time.monotonic()
    model = n.optimize.create_model()
    answer["build_seconds"] = time.monotonic() - started
    capacity = model["Link-p_nom"]
    for first, second, share in tied:
        model.add_constraints(share * capacity.at[first] - capacity.at[second] == 0)
    options = {"solver": "ipm", "run_crossover": "off", "time_limit": limit, "output_flag": False}
    _, condition = model.solve(solver_name="highs", io_api="direct", **options)
    answer |= {"status": condition, "cost": model.objective.value if condition == "optimal" else None}
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
