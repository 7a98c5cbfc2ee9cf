# Units of 1 and 2 MW (3e5 a year), one installation (3e5 / 10) and one annual_cost (2e4): 350,000.
time: {seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 3}
technologies: {p: {output: e, sizes: [1, 2], max_units: 2, capex: 1e6, lifetime: 10, annual_cost: 2e4, install_cost: 3e5}}
expect: {solve: {cost: 350000}}
