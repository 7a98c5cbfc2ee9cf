# yaml-language-server: $schema=../../schemas/case.schema.json
# After Zheng et al., Applied Energy 210, 1126. README.md gives the source of each figure.
format: 1
name: CCHP for a pilot zone in Shanghai
units: {power: MW, currency: CNY, co2: t}
economics: {discount_rate: 6 %, capital: upfront, paid_at: end, invested_at: end}
time:
  years: {from: 2016, to: 2025}
  seasons: {spring: 92, summer: 92, autumn: 91, winter: 90}

carriers:
  electricity: {co2: 0.9, primary_energy: 2.86}
  gas: {co2: 0.2, heating_value: 9.8 kWh/m3}
  heat:
  cooling:

regions:
  zone: {space: {roof: 38000, ground: 20000}}  # m2

buildings:
  office:
    floor_area: {value: 142264, growth: 2 %}
    <<: &climate
      outdoor_temperature: {file: weather.csv, column: air}
      irradiance: &sun {file: weather.csv, column: sun}
      heating: {season: {summer: 0, default: 1}}
      cooling: {season: {winter: 0, summer: 1, default: 0.4}}
      heat_loss: 2
    schedule: {clock: {08:00-18:00: 1, 18:00-21:00: 0.4, default: 0.05}}
    area_per_person: 10
    equipment: 35
    base_load: 8
  hotel:
    <<: *climate
    floor_area: {value: 98105, growth: 2 %}
    schedule: {clock: {17:00-23:00: 1, 23:00-06:00: 0.5, default: 0.7}}
    area_per_person: 25
    equipment: 28
    base_load: 8
  commercial:
    <<: *climate
    floor_area: {value: 11368, growth: 2 %}
    schedule: {clock: {09:00-22:00: 1, default: 0}}
    area_per_person: 5
    equipment: 50
    base_load: 8
  residential:
    <<: *climate
    floor_area: {value: 65000, growth: 2 %}
    schedule: {clock: {18:00-23:00: 1, 06:00-08:00: 0.6, default: 0.25}}
    area_per_person: 30
    equipment: 18
    base_load: 2

imports:
  grid:
    carrier: electricity
    price: {clock: {"22:00-08:00, 11:00-13:00": 0.571, 19:00-21:00: 1.367, default: 1.074}, unit: CNY/kWh}
  gas_main: {carrier: gas, price: 3.3 CNY/m3}

exports:
  feed_in: {carrier: electricity, price: 0.4 CNY/kWh, max: 3}

technologies:
  chp:
    {label: CHP,
     input: gas, output: {electricity: 0.43, heat: 0.4}, rated_on: electricity, unit_size: 1,
     capex: 6000 CNY/kW, fixed_om: 200 CNY/kW, lifetime: 20}
  boiler:
    {input: gas, output: {heat: 0.9}, auxiliary: {electricity: 0.01}, existing: [{capacity: 15, age: 5}],
     retire_early: true, unit_size: 0.1, capex: 400 CNY/kW, fixed_om: 12 CNY/kW, lifetime: 20}
  electric_chiller:
    {input: electricity, output: {cooling: 4}, existing: [{capacity: 20, age: 5}],
     retire_early: true, unit_size: 0.2, capex: 900 CNY/kW, fixed_om: 25 CNY/kW, lifetime: 20}
  absorption_chiller:
    {input: heat, output: {cooling: 1.2}, auxiliary: {electricity: 0.02}, replaces: {electric_chiller: 1},
     unit_size: 1, capex: 1100 CNY/kW, fixed_om: 25 CNY/kW, lifetime: 20}
  ground_heat_pump:
    modes:  # the ground is at 17 °C
      heating: {input: electricity, output: {heat: {cop: {source: 12, sink: 50}}}}
      cooling: {input: electricity, output: {cooling: {cop: {source: 2, sink: 32}}}}
    capex: 3000 CNY/kW
    fixed_om: 40 CNY/kW
    lifetime: 20
    space: {ground: 10 m2/kW}
  pv:
    {label: PV,
     output: electricity, panels: {irradiance: *sun, efficiency: 14.2 %}, unit_size: 0.05,
     capex: 6500 CNY/kW, fixed_om: 60 CNY/kW, lifetime: 25}

storage:
  battery:
    {carrier: electricity, charge_from_imports: false, duration: 2, unit_size: 1, capex: 4000 CNY/kW,
     fixed_om: 60 CNY/kW, charge_efficiency: 0.95, discharge_efficiency: 0.95, lifetime: 12}
  tank:
    {carrier: heat, carrier_in: {summer: cooling}, duration: 4, unit_size: 0.5, capex: 360 CNY/kW,
     standing_loss: 0.5 %, lifetime: 20}
  ice_store:
    {carrier: cooling, input: electricity, charge_efficiency: 2.8, discharge_efficiency: 0.95, duration: 6,
     unit_size: 0.5, capex: 1500 CNY/kW, fixed_om: 20 CNY/kW, standing_loss: 0.3 %, lifetime: 20}

reference:
  variant: conventional
  saving: {cost: 0.323, co2: 0.344, bill: 0.333}

# As written, the case is the study's baseline.
variants:
  conventional:
    technologies: {chp: remove, absorption_chiller: remove, ground_heat_pump: remove, pv: remove}
    storage: {battery: remove, tank: remove, ice_store: remove}
  low carbon: {limits: {below_reference: {co2: 50 %}}}
  low bill: {limits: {below_reference: {bill: 38 %}}}  # the study's 40 % is out of reach on these inputs
  weighted: {objective: saving}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.02
  solve: {cost: 495700000}
