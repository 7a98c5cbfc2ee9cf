# yaml-language-server: $schema=../../schemas/case.schema.json
# What must a clinic build to ride through three days without the grid? Its load, the sun and the prices are made up.
name: A clinic in a blackout
units: {power: kW, currency: EUR, exchange_rates: {USD: 0.9}}
economics: {discount_rate: 4 %}
time: {seasons: {winter: 120, rest: 245}, steps: 12, step_hours: 2}
carriers:
  electricity: {co2: 300 g/kWh}
  diesel: {co2: 270 g/kWh, heating_value: 10 kWh/l}
demand:
  electricity: {hour: [90, 90, 100, 170, 220, 230, 220, 210, 180, 140, 110, 95]}
imports:
  grid: {carrier: electricity, price: 19 ct/kWh}
  fuel_tank: {carrier: diesel, price: 1.60 EUR/l}
technologies:
  pv:
    use: pv_roof
    label: PV
    max_capacity: 400
    availability:
      season:
        winter: {hour: [0, 0, 0, 0, 0.06, 0.18, 0.2, 0.08, 0, 0, 0, 0]}
        rest: {hour: [0, 0, 0.02, 0.14, 0.36, 0.5, 0.5, 0.36, 0.14, 0.02, 0, 0]}
  generator: {use: generator, unit_size: 25}
storage:
  battery: {use: battery, carrier: electricity}
blackout:
  hours: 72
  critical_load: {electricity: 60 %}
  starts: [8, 18]            # at 08:00 and at 18:00, in each season
  fuel: {fuel_tank: 1500 l}
variants:
  no blackout: {blackout: remove}
  small tank: {blackout: {fuel: {fuel_tank: 1000 l}}}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.001
  solve: {cost: 200232}
  sweep: {no blackout: {cost: 185405}, small tank: {cost: 228309}}
