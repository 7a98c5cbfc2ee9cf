# yaml-language-server: $schema=../../schemas/case.schema.json
# All figures are made up. make_series.py writes the table.
format: 1
name: Heat plant on the spot market
units: {power: MW, currency: EUR, co2: t}
economics: {discount_rate: 5 %}
time:
  steps: 672                     # a week from each season, in a row
  seasons: {year: 13.035714}     # 8760 hours

carriers:
  electricity: {co2: 0.35}
  gas: {co2: 0.2}
  heat:

demand:
  heat: {file: series.csv, column: heat}

imports:
  grid:
    carrier: electricity
    price: {sum: [&spot {file: series.csv, column: spot}, 25]}    # with levies
    peak_price: 30 EUR/kW/year
  gas_main: {carrier: gas, price: 50}

exports:
  market:
    carrier: electricity
    price: {sum: [*spot, 10]}                                     # with a premium for cogeneration
    max: 10

technologies:
  engine:
    input: gas
    output: {electricity: 0.44, heat: 0.46}
    rated_on: electricity
    capex: 850 EUR/kW
    lifetime: 20
    variable_om: 9
    unit_size: 2
    min_load: 0.6
    start_cost: 60
    min_up: 4
    min_down: 2
  heat_pump:
    input: electricity
    output: {heat: {cop: {source: {file: series.csv, column: air}, sink: 70, carnot: 0.5}}}
    capex: 700 EUR/kW
    lifetime: 20
  boiler: {input: gas, output: {heat: 0.93}, capex: 80 EUR/kW, lifetime: 25}

storage:
  tank: {carrier: heat, duration: 8, capex: 80 EUR/kW, lifetime: 30, standing_loss: 0.1 %}

variants:
  forecast:                      # the prices as they are expected the day before
    imports: {grid: {price: {sum: [&expected {file: series.csv, column: spot_forecast}, 25]}}}
    exports: {market: {price: {sum: [*expected, 10]}}}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.02
  solve: {cost: 2010000}
