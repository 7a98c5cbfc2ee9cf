# The cost is -201,782. A warning says that the levelised cost is net of exports, and gives 40.66 per MWh delivered:
# 144,238 over 87.6 MWh served and 3,460.2 exported.
time: {seasons: {all: 4380}, steps: 2}
carriers: {e: }
demand: {e: 0.01}
imports: {grid: {carrier: e, price: {hour: [10, 200]}}}
exports: {market: {carrier: e, price: {hour: [0, 100]}}}
storage: {s: {carrier: e, duration: 1, capex: 1000000, lifetime: 10, max_capacity: 1, charge_efficiency: 0.8}}
