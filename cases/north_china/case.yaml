# yaml-language-server: $schema=../../schemas/case.schema.json
# After Chen et al., doi:10.1016/j.compchemeng.2021.107502. README.md gives the source of each figure.
format: 1
name: A new urban area in North China
units: {power: MW, currency: USD, co2: t, water: m3}
economics: {discount_rate: 0.07}
time:
  seasons: {winter: 121, mid: 152, summer: 92}
  steps: 24

carriers:
  electricity: {co2: 0.85}
  heat: {dump: true}
  cooling:
  gas: {co2: 0.2}
  coal: {co2: 0.34}
  uranium:

regions:  # m2
  r1: {space: {land: 120000, roof: 70000}}
  r2: {space: {land: 100000, roof: 55000}}
  r3: {space: {land: 60000, roof: 40000}}
  r4: {space: {land: 100000, roof: 50000}}
  r5: {space: {land: 140000, roof: 55000}}
  r6: {space: {land: 100000, roof: 60000}}

demand:
  electricity: {file: demand.csv, column: electricity}
  heat: {file: demand.csv, column: heat}
  cooling: {file: demand.csv, column: cooling}
  gas: {file: demand.csv, column: gas}

imports:
  grid:
    carrier: electricity
    price: {hour: [55, 55, 55, 55, 55, 55, 55, 100, 100, 100, 145, 145,
                   145, 145, 145, 100, 100, 100, 145, 145, 145, 100, 100, 55]}
    water: 2.6
    max: 50
    gates: 2
  gas_main: {carrier: gas, price: 33, max: 600, gates: 2}
  coal_yard: {carrier: coal, price: 13}
  fuel_rods: {carrier: uranium, price: 2.5, regions: [r5]}

technologies:
  # Generation at utility scale
  ngct:
    {label: gas turbine,
     input: gas, output: {electricity: 0.35}, unit_size: 5, min_load: 0.3, start_cost: 120,
     capex: 700000, fixed_om: 12000, variable_om: 6, lifetime: 25}
  ngct_chp:
    {label: gas turbine CHP,
     input: gas, output: {electricity: 0.31, heat: 0.49}, rated_on: electricity, unit_size: 5, min_load: 0.3,
     start_cost: 120, capex: 900000, fixed_om: 16000, variable_om: 6, lifetime: 25}
  ngcc:
    {label: combined-cycle plant,
     input: gas, output: {electricity: 0.55}, unit_size: 60, min_load: 0.4, start_cost: 2500,
     capex: 850000, fixed_om: 12000, variable_om: 3, water: 0.75, lifetime: 30}
  ngcc_chp:
    {label: combined-cycle CHP,
     input: gas, output: {electricity: 0.45, heat: 0.38}, rated_on: electricity, unit_size: 12, min_load: 0.4,
     start_cost: 500, capex: 1250000, fixed_om: 22000, variable_om: 4, water: 0.38, lifetime: 30}
  ngcc_ccs:
    {label: combined-cycle plant with capture,
     input: gas, output: {electricity: 0.47}, capture: 0.9, unit_size: 60, min_load: 0.4, start_cost: 2500,
     capex: 2100000, fixed_om: 34000, variable_om: 7, water: 1.431, lifetime: 30}
  nuclear:
    {input: uranium, output: {electricity: 0.33}, unit_size: 50, min_load: 0.5, regions: [r5],
     capex: 6800000, fixed_om: 100000, variable_om: 2, water: 2.54, lifetime: 50}
  pv_utility:
    label: ground-mounted PV
    output: electricity
    availability: &sun
      season:
        winter: {hour: [0, 0, 0, 0, 0, 0, 0, 0, 0.1, 0.28, 0.44, 0.53, 0.55, 0.5, 0.38, 0.21, 0.04, 0, 0, 0, 0, 0, 0, 0]}
        mid: {hour: [0, 0, 0, 0, 0, 0, 0.03, 0.14, 0.32, 0.48, 0.6, 0.66, 0.66, 0.6, 0.49, 0.33, 0.16, 0.03, 0, 0, 0, 0, 0, 0]}
        summer: {hour: [0, 0, 0, 0, 0, 0.02, 0.07, 0.18, 0.32, 0.45, 0.54, 0.59, 0.59, 0.54, 0.45, 0.33, 0.19, 0.08, 0.02, 0, 0, 0, 0, 0]}
    unit_size: 1
    capex: 850000
    fixed_om: 13000
    water: 0.02
    lifetime: 25
    space: {land: 20000}
  wind:
    output: electricity
    availability:
      season:
        winter: {hour: [0.31, 0.31, 0.3, 0.3, 0.29, 0.29, 0.28, 0.27, 0.25, 0.24, 0.24, 0.25, 0.26, 0.27, 0.27, 0.27, 0.26, 0.26, 0.27, 0.28, 0.29, 0.3, 0.31, 0.31]}
        mid: {hour: [0.32, 0.31, 0.3, 0.29, 0.28, 0.27, 0.25, 0.22, 0.21, 0.22, 0.24, 0.26, 0.28, 0.29, 0.3, 0.3, 0.29, 0.28, 0.29, 0.31, 0.32, 0.33, 0.33, 0.33]}
        summer: 0.14
    unit_size: 2
    capex: 1450000
    fixed_om: 42000
    lifetime: 25
    space: {land: 40000}

  # Generation in commercial buildings and homes
  engine_chp:
    {label: gas engine CHP,
     input: gas, output: {electricity: 0.38, heat: 0.44}, rated_on: electricity, unit_size: 1, min_load: 0.5,
     capex: 1500000, fixed_om: 20000, variable_om: 13, lifetime: 20}
  coal_boiler:
    {input: coal, output: {heat: 0.78}, unit_size: 1.4, min_load: 0.3,
     capex: 120000, fixed_om: 4000, variable_om: 2, water: 0.3, lifetime: 20}
  gas_boiler:
    {input: gas, output: {heat: 0.92}, unit_size: 0.12, min_load: 0.2,
     capex: 75000, fixed_om: 1500, variable_om: 0.5, water: 0.05, lifetime: 20}
  pv_roof:
    {label: rooftop PV,
     output: electricity, availability: *sun, unit_size: 0.005, space: {roof: 7000},
     capex: 1400000, fixed_om: 20000, water: 0.02, lifetime: 25}
  home_boiler: {input: gas, output: {heat: 0.9}, unit_size: 0.024, capex: 150000, fixed_om: 4000, lifetime: 15}

  # Conversion
  air_heat_pump:
    modes:
      heating: {input: electricity, output: {heat: {season: {winter: 2.4, mid: 3.3, summer: 4}}}}
      cooling: {input: electricity, output: {cooling: 3.5}}
    unit_size: 0.3
    min_load: 0.25
    capex: 300000
    fixed_om: 6000
    lifetime: 20
  ground_heat_pump:
    modes:
      heating: {input: electricity, output: {heat: 3.8}}
      cooling: {input: electricity, output: {cooling: 4.8}}
    unit_size: 0.5
    min_load: 0.25
    capex: 950000
    fixed_om: 10000
    lifetime: 25
    space: {land: 2500}
  absorption_chiller:
    {input: heat, output: {cooling: 1.1}, unit_size: 1, min_load: 0.2, capex: 170000, fixed_om: 3500, lifetime: 20}
  air_conditioner:
    {input: electricity, output: {cooling: 3}, unit_size: 0.005, capex: 260000, fixed_om: 5000, lifetime: 12}

storage:
  battery:
    {carrier: electricity, unit_size: 1, duration: 4, capex: 1400000, fixed_om: 30000, lifetime: 15,
     charge_efficiency: 0.93, discharge_efficiency: 0.93, standing_loss: 0.0002}
  hot_tank:
    {carrier: heat, unit_size: 1, duration: 6, capex: 160000, fixed_om: 1500, lifetime: 25,
     charge_efficiency: 0.95, discharge_efficiency: 0.95, standing_loss: 0.005}
  ice_store:
    {carrier: cooling, unit_size: 1, duration: 6, capex: 300000, fixed_om: 3000, lifetime: 20,
     charge_efficiency: 0.9, discharge_efficiency: 0.9, standing_loss: 0.003}

networks:  # costs per MW and km
  power_line:
    carrier: electricity
    unit_size: 20
    capex: 10000
    lifetime: 40
    loss_per_km: 0.002
    links: &routes
      - {from: r1, to: r2, length: 3}
      - {from: r2, to: r3, length: 3.5}
      - {from: r3, to: r4, length: 3}
      - {from: r4, to: r5, length: 3.5}
      - {from: r5, to: r6, length: 2.5}
      - {from: r6, to: r1, length: 2.5}
      - {from: r2, to: r5, length: 4}
  gas_pipe: {carrier: gas, unit_size: 150, capex: 2500, lifetime: 40, links: *routes}
  heat_pipe: {carrier: heat, unit_size: 15, capex: 50000, lifetime: 30, loss_per_km: 0.01, links: *routes}
  cooling_pipe: {carrier: cooling, unit_size: 10, capex: 90000, lifetime: 30, loss_per_km: 0.015, links: *routes}

# Each season's day is dull with probability 0.2, and calm with probability 0.2: 64 scenarios.
uncertainty:
  sun:
    target: [technologies.pv_utility.availability, technologies.pv_roof.availability]
    per: season
    outcomes: &two_point [{scale: 0.4, probability: 0.2}, {scale: 1.15, probability: 0.8}]
  breeze:
    target: technologies.wind.availability
    per: season
    outcomes: *two_point

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.02
  solve: {cost: 129000000}
