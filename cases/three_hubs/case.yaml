# yaml-language-server: $schema=../../schemas/case.schema.json
# After Salimi et al., doi:10.1049/iet-gtd.2014.0607. README.md gives the source of each figure.
format: 1
name: Three energy hubs
units: {power: kW, currency: USD, co2: kg}
economics: {discount_rate: 8 %, capital: upfront, paid_at: end, carbon_price: 20 USD/t}
time:
  years: {2015: 15}
  seasons: {summer: 182.5, winter: 182.5}

carriers:
  grid_power: {co2: 444 kg/MWh}  # before the transformer
  gas: {co2: 50 kg/MWh}
  district_heat:
  electricity:
    lost_load: 3
    sale_price: &tariff {clock: {23:00-07:00: 8, 17:00-22:00: 15, default: 12}, unit: ct/kWh}
  heat: {lost_load: 1, sale_price: &heat_price 4 ct/kWh, dump: true}
  cooling: {lost_load: 1, sale_price: 6.4 ct/kWh}

regions:  # km, for the map
  hub 1: {x: 0, y: 0}
  hub 2: {x: 3, y: 0}
  hub 3: {x: 2, y: 1.2}

demand:  # of each hub
  electricity: {file: demand.csv, column: electricity}
  heat: {file: demand.csv, column: heat}
  cooling: {file: demand.csv, column: cooling}

imports:
  grid: {carrier: grid_power, price: *tariff, max: 2500, regions: [hub 1]}
  gas_main: {carrier: gas, price: 3 ct/kWh, max: 6500, regions: [hub 1]}
  heat_main: {carrier: district_heat, price: *heat_price, max: 1500, connection_cost: 5000}

exports:
  power_sale: {carrier: electricity, price: *tariff, max: {clock: {23:00-07:00: 0, 17:00-22:00: 300, default: 150}}}
  heat_sale: {carrier: heat, price: *heat_price, max: 400}

technologies:
  transformer: {input: grid_power, output: {electricity: 0.98}, existing: [{capacity: 1500}], outage_rate: 0.1 %}
  heat_exchanger: {input: district_heat, output: {heat: 0.9}, existing: [{capacity: 1350}], outage_rate: 0.1 %}
  chp:
    {label: CHP,
     input: gas, output: {electricity: 0.35, heat: 0.35}, rated_on: electricity, co2: 367 kg/MWh,
     fuel_bonus: 0.9 ct/kWh, outage_rate: 5 %, fixed_om: 131, annual_cost: 20000,
     capex: 750, install_cost: 80000, max_capacity: 1200, lifetime: 15}
  boiler:
    {input: gas, output: {heat: 0.75}, co2: 123 kg/MWh, outage_rate: 3 %, fixed_om: 80, annual_cost: 10000,
     capex: 70, install_cost: 10000, max_capacity: 1200, lifetime: 15}
  compression_chiller:
    {input: electricity, output: {cooling: 4}, co2: 439 kg/MWh, outage_rate: 2 %, fixed_om: 115, annual_cost: 15000,
     capex: 130, install_cost: 15000, max_capacity: 600, lifetime: 15}
  absorption_chiller:
    {input: heat, output: {cooling: 1.2}, co2: 148 kg/MWh, outage_rate: 2 %, fixed_om: 93, annual_cost: 15000,
     capex: 200, install_cost: 30000, max_capacity: 600, lifetime: 15}

storage:
  heat_store:
    {carrier: heat, duration: 4, charge_efficiency: 0.95, discharge_efficiency: 0.95, outage_rate: 2 %, fixed_om: 100,
     annual_cost: 8000, capex: 80, install_cost: 5000, max_capacity: 600, lifetime: 15}
  battery:
    {carrier: electricity, duration: 4, charge_efficiency: 0.88, discharge_efficiency: 0.98, outage_rate: 2 %,
     fixed_om: 180, annual_cost: 10000, capex: 2400, install_cost: 20000, max_capacity: 600, lifetime: 15}

networks:
  lines:
    carrier: grid_power
    physics: ac
    source: hub 1
    base_power: 500 kVA
    power_factor: 0.9
    min_voltage: 0.9
    max_voltage: 1.1
    existing: [{capacity: 2500}]
    links:
      - {from: hub 1, to: hub 2, resistance: 0.9 %, reactance: 2.7 %, charging: 1.05e-7}
      - {from: hub 1, to: hub 3, resistance: 0.6 %, reactance: 1.8 %, charging: 0.75e-7}
      - {from: hub 2, to: hub 3, resistance: 0.3 %, reactance: 1.2 %, charging: 0.45e-7}
  pipes:
    carrier: gas
    physics: gas
    source: hub 1
    min_pressure: 380 kPa
    max_pressure: 460 kPa
    existing: [{capacity: 6500}]
    links:
      - {from: hub 1, to: hub 2, pipe_factor: 160}
      - {from: hub 1, to: hub 3, pipe_factor: 145}
      - {from: hub 2, to: hub 3, pipe_factor: 120}

sampling: {samples: 10000, scenarios: 20}

# As written, the case is the study's case A. The last three variants are for `uie stochastic`.
variants:
  no district heat:
    <<: &case_b
      imports: {heat_main: remove}
      exports: {heat_sale: remove}
    technologies: {heat_exchanger: remove}
  no outages:
    technologies: &plants_a
      <<: &always_available
        {transformer: &sure {outage_rate: remove}, chp: *sure, boiler: *sure, compression_chiller: *sure,
         absorption_chiller: *sure}
      heat_exchanger: *sure
    storage: &sure_stores {heat_store: *sure, battery: *sure}
  no outages without district heat:
    <<: *case_b
    technologies: &plants_b {<<: *always_available, heat_exchanger: remove}
    storage: *sure_stores
  uncertain loads:
    technologies: *plants_a
    storage: *sure_stores
    uncertainty: &loads
      electricity: {target: demand.electricity, scale: &three {distribution: normal, mean: 1, sd: 3 %}, per: season}
      heat: {target: demand.heat, scale: *three, per: season}
      cooling: {target: demand.cooling, scale: *three, per: season}
  uncertain loads without district heat:
    <<: *case_b
    technologies: *plants_b
    storage: *sure_stores
    uncertainty: *loads
  uncertain prices without district heat:
    <<: *case_b
    technologies: *plants_b
    storage: *sure_stores
    uncertainty:
      power_price:
        target: [imports.grid.price, exports.power_sale.price]
        scale: &five {distribution: lognormal, mean: 1, sd: 5 %}
        per: season
      gas_price: {target: imports.gas_main.price, scale: *five, per: season}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.02
  solve: {cost: 12200000}
  sweep: {no outages: {cost: 11340000}}
