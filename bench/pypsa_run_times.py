"""Minimum times and ramps in PyPSA: python pypsa_run_times.py, in an environment that has PyPSA.

Prints the least cost of each case in run_times.json, which tests/model/test_transitions.py holds uie to. PyPSA has
no cycle, so each case begins and ends with hours without demand, in which all plants rest. Each unit is a
generator of its own.
"""

import json
import logging
from pathlib import Path

import pypsa


def least_cost(demand: list[float], price: list[float], plant: dict[str, float]) -> float:
    n = pypsa.Network()
    n.set_snapshots(range(len(demand)))
    n.add("Bus", "site")
    n.add("Load", "demand", bus="site", p_set=demand)
    n.add("Generator", "grid", bus="site", p_nom=max(demand), marginal_cost=price)
    size, ramp = plant.get("unit_size", plant["capacity"]), plant.get("ramp")
    keys = {"marginal_cost": plant["variable_om"]}
    if ramp:
        keys |= {"ramp_limit_up": ramp, "ramp_limit_down": ramp}
    if "unit_size" in plant:
        edge = max(ramp or 1, plant["min_load"])
        keys |= {
            "committable": True,
            "p_min_pu": plant["min_load"],
            "min_up_time": plant.get("min_up", 0),
            "min_down_time": plant.get("min_down", 0),
            "start_up_cost": plant.get("start_cost", 0),
            "shut_down_cost": plant.get("stop_cost", 0),
            "up_time_before": 0,
            "down_time_before": len(demand),
        }
        keys |= {"ramp_limit_start_up": edge, "ramp_limit_shut_down": edge} if ramp else {}
    for unit in range(round(plant["capacity"] / size)):
        n.add("Generator", f"unit {unit}", bus="site", p_nom=size, **keys)
    status = n.optimize(include_objective_constant=False, solver_options={"mip_rel_gap": 0, "output_flag": False})
    if status != ("ok", "optimal"):
        raise RuntimeError(status)
    return float(n.objective)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    given = json.loads(Path(__file__).with_name("run_times.json").read_text())
    costs = {name: least_cost(given["demand"], given["price"], plant) for name, plant in given["plants"].items()}
    print(json.dumps({"pypsa": pypsa.__version__, "costs": costs}))
