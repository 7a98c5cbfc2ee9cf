# 4 MW of PV are built and 3 of them dumped, while half of the demand is bought. A warning with the result says
# that the 80 % is met only by counting energy that is dumped or sold.
time: {seasons: {all: 4380}, steps: 2}
carriers: {e: {dump: true}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 50}}
technologies: {pv: {output: e, capex: 1e6, lifetime: 20, availability: {hour: [1, 0]}}}
storage: {s: {carrier: e, duration: 1, capex: 6e6, lifetime: 10}}
groups: {green: {members: [pv], carrier: e, min_share: 80 %}}
