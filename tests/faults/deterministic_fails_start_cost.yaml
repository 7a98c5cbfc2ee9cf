# `uie stochastic --values` gives deterministic_fails 0 and a value of the stochastic solution of 0:
# nothing can be built, and the 1 MW engine serves 0.45 or 0.55 MW, however much a start costs.
time: {seasons: {all: 365}, steps: 24}
carriers: {e: }
demand: {e: {clock: {08:00-09:00: 0.5, default: 0}}}
technologies: {eng: {output: e, unit_size: 1, min_load: 0.2, start_cost: 1500, variable_om: 10, existing: [{capacity: 1}]}}
uncertainty: {d: {target: demand.e, outcomes: [{scale: 0.9, probability: 0.5}, {scale: 1.1, probability: 0.5}]}}
