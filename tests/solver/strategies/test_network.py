"""The `network` strategy finds the optimum of `direct`, and none of its rows removes that optimum."""

import random
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import at, merged, near, run
from identity_cases import drawn
from relaxations import formulation, relaxed, with_and_without

from uie_cli.planning.formulation.elastic import elastic
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.solver.bounds.connectivity_cuts import connectivity_cuts
from uie_cli.solver.bounds.flow_cover_cuts import flow_cover_cuts
from uie_cli.solver.options import Options
from uie_cli.solver.problem.orientation import oriented
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import solve

BLOCKS = [f"b{k}" for k in range(9)]
STREETS = [(k, k + 1) for k in range(9) if k % 3 < 2] + [(k + 3, k) for k in range(6)]
LOADS = {block: {"hour": ["<0.1..2>", "<0..1>"]} for block in BLOCKS[1:7]}
LINKS = [{"from": BLOCKS[start], "to": BLOCKS[end], "length": "<0.1..0.9>"} for start, end in STREETS]
TOWN = merged(
    """
economics: {discount_rate: 0.04}
time: {seasons: {all: 365}, steps: 2, step_hours: 12}
carriers: {power: {}, water: {}, heat: {}, cold: {}}
imports: {grid: {carrier: power, price: {region: {b0: <60..120>, b8: <60..200>, default: 240}}}}
technologies:
  plant: {input: power, output: {water: 3}, capex: 5e5, lifetime: 20, regions: [b0]}
  station: {input: water, output: {heat: 0.98}, capex: 1e5, lifetime: 20}
  own: {input: power, output: {heat: 2.5}, capex: 9e5, lifetime: 20}
networks:
  pipe: {carrier: water, capex: <50000..500000>, install_cost: <3000000..9000000>, max_capacity: 40, lifetime: 40,
         loss_per_km: 0.1}
""",
    {"regions": BLOCKS},
    at("demand.heat.region", LOADS | {"default": 0}),
    at("networks.pipe.links", LINKS),
)
EXTRAS = (
    "technologies: {plant: {regions: [b0, b8], install_cost: <100000..3000000>, max_capacity: 40}}",
    "time: {years: {2030: 5, 2035: 9}}\nnetworks: {pipe: {existing: [{from: b3, to: b0, capacity: 1, retires: 2035}]}}",
    "uncertainty: {load: {target: demand.heat, outcomes: [{scale: 0.3, probability: 0.5}, {probability: 0.5}]}}",
    "groups: {heating: {members: [station, own], choose: 1}}\nnetworks: {pipe: {fixed_loss: 0.05}}",
    "exports: {sale: {carrier: water, price: <60..150>, max: <1..4>, regions: [b7]}}",
    "storage: {tank: {carrier: water, duration: 12, capex: 9000, lifetime: 20, max_capacity: 2, regions: [b4]}}",
    """demand: {cold: {region: {b5: 1, default: 0}}}\ntechnologies: {chiller: {capex: 1e5, lifetime: 20, regions: [b5],
         modes: {a: {input: water, output: {cold: 0.7}}, b: {input: power, output: {cold: 1}}}}}""",
    "demand: {water: {region: {b7: 0.5, default: 0}}}\ncarriers: {water: {lost_load: <100..400>}}",
    "demand: {water: {region: {b7: {hour: [0, 0.5]}, b2: 1, default: 0}}}\ncarriers: {water: {dump: true}}",
    "networks: {pipe: {install_cost: remove, annual_cost: <100000..400000>, simultaneous: true}}",
    "imports: {waste: {carrier: water, price: -5, max: 2, connection_cost: <10000..1000000>, regions: [b7]}}",
    "technologies: {plant: {unit_size: 2, min_load: 0.4}}",
)


def town(seed):
    others = random.Random(seed).choice(EXTRAS[2:])
    return merged(*(drawn(text, seed) for text in (TOWN, others, EXTRAS[seed % len(EXTRAS)])), strict=False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(EXTRAS)))
def test_no_bound_or_cut_removes_the_optimum(seed, claims):
    study = formulation(case := town(seed), is_uncertain="uncertainty" in case)
    problem, plain = with_and_without(study if seed % 5 else Formulation(elastic(study.inputs)))
    best = solve(replace(plain, graph=None), Options(1e-7, 120, "direct", prices=False), Progress())
    claims.clear()
    found = solve(problem, Options(1e-7, 120, prices=False, cores=1 + seed % 2), Progress())
    assert found.method.startswith("network")
    assert found.objective == pytest.approx(best.objective, rel=1e-5)
    assert "cutting planes" in {claim.technique for claim in claims}
    assert max(claim.value for claim in claims) <= best.objective + 1e-5 * abs(best.objective)

    # The optimum must keep even the cuts of points that the search never meets.
    scaled, scaling = scale(problem)
    tight, rng = oriented(scaled, scaled.graph), np.random.default_rng(seed)
    points = [relaxed(replace(tight, cost=tight.cost * rng.uniform(0.3, 1, tight.size))).x for _ in range(4)]
    cuts = [cut for x in points for cut in (*connectivity_cuts(tight.graph, x), *flow_cover_cuts(tight.graph, x, bool))]
    if cuts:
        tight = tight.with_rows(sp.vstack([row for row, _ in cuts]), [side - 1e-6 for _, side in cuts], np.inf)
    x = best.x / scaling.column
    assert relaxed(tight.with_bounds(np.arange(scaled.size), x - 1e-6, x + 1e-6)).status == 0


def ring(**pipe):
    """A plant, and 12 blocks of 1 MW on a ring of streets of 1 km. The streets from the plant are 10 km long."""
    blocks = [f"b{k}" for k in range(12)]
    links = [{"from": a, "to": b} for a, b in zip(blocks, blocks[1:] + blocks[:1], strict=True)]
    links += [{"from": "works", "to": block, "length": 10} for block in ("b0", "b6")]
    return {
        "economics": {"discount_rate": 0},
        "time": {"steps": 1},
        "regions": ["works", *blocks],
        "carriers": {"heat": {}},
        "demand": {"heat": {"region": {"works": 0, "default": 1}}},
        "imports": {"waste": {"carrier": "heat", "price": 0, "regions": ["works"]}},
        "networks": {"pipe": {"carrier": "heat", "lifetime": 1, "max_capacity": 999, "links": links} | pipe},
    }


def test_a_ring_cannot_feed_itself():
    outcome = run(ring(install_cost=100, capex=0))
    assert outcome.value == near(100 * (10 + 11))
    assert outcome.result["proved_by"] == "cutting planes"


def test_the_tree_search_opens_the_ring_opposite_its_feed():
    """From b0, the blocks lie 0, 1, 1, .., 5, 5 and 6 km away: 36 MW km, after 120 from the plant."""
    outcome = run(ring(install_cost=100, capex=1))
    assert outcome.value == near(100 * (10 + 11) + 120 + 36)
    assert outcome.result["found_by"] == "tree search"
