# 4 MW of PV would make 80 % of all supply, but 3 of them would be dumped. The share takes 1.6 MW of PV and a store
# of 0.6 MW, for 527,600.
time: {seasons: {all: 4380}, steps: 2}
carriers: {e: {dump: true}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 50}}
technologies: {pv: {output: e, capex: 1e6, lifetime: 20, availability: {hour: [1, 0]}}}
storage: {s: {carrier: e, duration: 1, capex: 6e6, lifetime: 10}}
groups: {green: {members: [pv], carrier: e, min_share: 80 %}}
