# With `--foresight 5` the marginal price is 110 in both periods: 4.38e6 / 5 / 8760 + 10.
time: {years: [2025, 2030], seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
technologies: {p: {output: e, capex: 4.38e6, lifetime: 5, variable_om: 10}}
