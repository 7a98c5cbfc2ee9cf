# `uie sweep --hold-design` is refused: the base builds 1 MW in 2030, a year that the variant lacks.
economics: {capital: upfront}
time: {years: [2020, 2030], seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 100}}
technologies: {p: {output: e, capex: 1e6, lifetime: 10, fixed_om: 1e4}}
variants:
  other years: {time: {years: [2020, 2025, 2035]}}
