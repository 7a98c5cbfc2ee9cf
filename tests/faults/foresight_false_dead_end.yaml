# With `--foresight 10` the cost is 9,288,753: there is nothing to decide, and the only plan keeps
# the discounted limit of 1.1e7.
economics: {discount_rate: 0.08}
time: {years: [2025, 2035], seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 100}}
limits: {total_cost: 1.1e7}
