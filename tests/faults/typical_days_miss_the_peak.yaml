# The cost is 94,587.2: a 1.24 MW engine (5e4 a MW) runs 219 h at 120 in the one calm step, which
# saves the peak charge. That step is on none of the first typical days.
time: {seasons: {all: 18.25}, steps: 40, step_hours: 12, typical_days: 2}
carriers: {e: }
demand: {e: {hour: [1.0, 1.0, 1.02, 1.02, 1.04, 1.04, 1.06, 1.06, 1.08, 1.08, 1.1, 1.1, 1.12, 1.12, 1.14, 1.14, 1.16, 1.16, 1.18, 1.18, 1.2, 1.2, 1.22, 1.22, 1.24, 1.24, 1.26, 1.26, 1.28, 1.28, 1.3, 1.3, 1.32, 1.32, 1.34, 1.34, 1.36, 1.36, 1.38, 1.38]}}
imports: {grid: {carrier: e, price: {hour: [50, 50, 55, 55, 60, 60, 65, 65, 70, 70, 75, 75, 80, 80, 85, 85, 90, 90, 95, 95, 100, 100, 105, 105, 110, 110, 115, 115, 120, 120, 125, 125, 130, 130, 135, 135, 140, 140, 145, 145]}, peak_price: 2e5}}
technologies:
  wind: {output: e, existing: [{capacity: 2}], availability: {hour: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]}}
  eng: {output: e, capex: 5e5, lifetime: 10, variable_om: 120}
expect: {solve: {cost: 94587.2}}
