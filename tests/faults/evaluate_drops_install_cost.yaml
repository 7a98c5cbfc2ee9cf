# `uie evaluate` gives 200,000 in each sample, as `uie solve` does: 1 MW x 1e6 / 10 years, plus the
# installation of 1e6 / 10 years, though only a millionth of max_capacity is built.
time: {seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 100}}
technologies: {p: {output: e, capex: 1e6, lifetime: 10, install_cost: 1e6, max_capacity: 1e6}}
uncertainty: {d: {target: imports.grid.price, outcomes: [{scale: 1, probability: 0.5}, {scale: 1.1, probability: 0.5}]}}
