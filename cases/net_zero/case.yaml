# yaml-language-server: $schema=../../schemas/case.schema.json
# How does a town's heat network get from gas to no CO2 by 2045? The demand and the prices are made up.
name: A heat network's pathway to net zero
units: {power: MW, currency: EUR}
economics: {discount_rate: 4 %, capital: upfront, salvage: true}
time:
  years: {from: 2025, to: 2045, step: 5}
  seasons: {cold spell: 10, winter: 110, spring and autumn: 150, summer: 95}
  steps: 6
  step_hours: 4
carriers:
  heat:
  gas: {co2: 200 g/kWh}
  biomass:
  electricity: {co2: {year: {2025: 0.35, 2035: 0.1, 2045: 0}}}   # t per MWh, as the grid gets cleaner
demand:
  heat:
    season:
      cold spell: {hour: [24, 32, 29, 27, 30, 26]}
      winter: {hour: [15, 21, 18, 17, 20, 16]}
      spring and autumn: {hour: [7, 11, 8, 7, 10, 8]}
      summer: {hour: [2, 4, 3, 3, 4, 3]}
imports:
  gas_main: {carrier: gas, price: 38}
  grid: {carrier: electricity, price: {hour: [95, 140, 120, 115, 165, 115]}}
  straw: {carrier: biomass, price: 30, max_energy: 15 GWh}
technologies:
  old_boilers: {input: gas, output: {heat: 90 %}, existing: [{capacity: 35, retires: 2040}]}
  gas_boiler: {use: gas_boiler}
  electric_boiler: {use: electric_boiler}
  straw_boiler: {use: straw_boiler}
  heat_pump:
    use: air_heat_pump
    output: {heat: {season: {cold spell: 2, winter: 2.6, spring and autumn: 3.2, summer: 3.8}}}
    unit_size: 3
storage:
  tank: {use: hot_tank}
limits:
  co2: {year: {2025: 22000, 2045: 0}}   # t a year, falling in a straight line
reference: {variant: stay on gas}
variants:
  stay on gas:
    technologies: {heat_pump: remove, electric_boiler: remove, straw_boiler: remove}
    limits: remove
  no target: {limits: remove}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.001
  solve: {cost: 65853500}
