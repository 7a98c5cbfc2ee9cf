# The run ends optimal, and has prices, though the design meets its rows only within the solver's tolerance.
time:
  steps: 3
  step_hours: 2
  seasons: {w: 584.0, s: 876.0}
  years: {2020: 5, 2025: 10, 2035: 5}
  order: [s, w]
carriers:
  e: {co2: 0.4}
  h: {}
  g: {co2: 0.2}
demand:
  e:
    hour: [1.82, 2.34, 0.65]
  h:
    product:
    - season:
        w:
          hour: [2.61, 4.12, 4.55]
        s:
          hour: [0.24, 0.83, 0.45]
    - year: {2020: 1, 2035: 1.5}
imports:
  grid:
    carrier: e
    price:
      hour: [57.38, 101.57, 139.91]
    max: 30
    peak_price: 40000.0
  gas: {carrier: g, price: 46.5}
exports:
  feed:
    carrier: e
    price:
      hour: [85.65, 32.71, 25.38]
    max: 3
technologies:
  boiler:
    input: g
    output: {h: 0.9}
    capex: 100000.0
    lifetime: 20
    fixed_om: 8000
    existing:
    - {capacity: 4, retires: 2035}
  hp:
    input: e
    output: {h: 3}
    capex: 600000.0
    lifetime: 15
  pv:
    output: e
    capex: 700000.0
    lifetime: 25
    availability:
      hour: [0, 0.38, 0.09]
    max_capacity: 8
    lead_time: 5
  chp:
    input: g
    output: {e: 0.38, h: 0.45}
    rated_on: e
    capex:
      size: {1: 1000000.0, 2: 800000.0}
    lifetime: 15
    sizes: [1, 2]
    min_load: 0.4
storage:
  tank: {carrier: h, capex: 10000.0, energy_capex: 5000, lifetime: 20, max_capacity: 6, min_level: 0.1, carry: years}
limits: {co2: 9000}
