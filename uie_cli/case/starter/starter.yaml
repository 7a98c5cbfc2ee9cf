# yaml-language-server: $schema=case.schema.json
# A small district to start from. Its figures are round assumptions: put in your own.
#   uie check case.yaml    shows what was understood
#   uie solve case.yaml    finds the design
format: 1
name: My district

# Every number below is in these units. Energy is power times hours: here MWh.
units: {power: MW, currency: EUR, co2: t, water: m3}
economics: {discount_rate: 0.05}

time:
  seasons: {winter: 180, summer: 185}  # two typical days, and how often each comes in a year
  steps: 6
  step_hours: 4

carriers:
  electricity: {co2: 0.4}  # t per MWh imported
  gas: {co2: 0.2}
  heat: {dump: true}       # a surplus may be let go

regions:
  works: {space: {roof: 20000}}  # m2
  homes: {space: {roof: 12000}}

# A value is a number, or varies by hour, season, region or year, nested as you like.
# From a table: {file: loads.csv, column: heat}
demand:
  electricity: {hour: [1.2, 1.8, 2.6, 2.6, 2.9, 1.7]}  # in each region
  heat:
    region:
      works: 1.5
      homes: {season: {winter: {hour: [3, 6, 4.5, 4, 5.5, 4]}, summer: 0.6}}

imports:
  grid: {carrier: electricity, price: {hour: [80, 110, 140, 130, 190, 110]}}  # EUR per MWh
  gas_main: {carrier: gas, price: 45, regions: [works]}

exports:
  feed_in: {carrier: electricity, price: 40, max: 2}

# What could be built. capex is per MW of output; lifetime is in years.
technologies:
  chp:
    label: CHP
    input: gas
    output: {electricity: 0.4, heat: 0.45}  # efficiencies
    rated_on: electricity
    unit_size: 1                            # whole engines of 1 MW,
    min_load: 0.5                           # each off, or at half load or more
    capex: 1.1e6
    variable_om: 10
    lifetime: 20
    regions: [works]
  boiler: {input: gas, output: {heat: 0.92}, capex: 90000, lifetime: 25, regions: [works]}
  heat_pump:
    input: electricity
    output: {heat: {season: {winter: 2.8, summer: 3.8}}}
    capex: 750000
    lifetime: 18
  pv:
    label: PV
    output: electricity
    availability: {season: {winter: {hour: [0, 0.02, 0.2, 0.16, 0, 0]}, summer: {hour: [0, 0.15, 0.5, 0.45, 0.08, 0]}}}
    capex: 850000
    lifetime: 25
    space: {roof: 6000}  # m2 per MW

storage:
  tank: {carrier: heat, duration: 6, capex: 60000, lifetime: 25, standing_loss: 0.005}

networks:
  heat_pipe:
    carrier: heat
    capex: 120000  # per MW and km
    lifetime: 40
    loss_per_km: 0.02
    links: [{from: works, to: homes, length: 1.5}]

limits:
  co2: 17000  # t a year
