# yaml-language-server: $schema=../../schemas/case.schema.json
# After Wang et al., doi:10.2298/TSCI190521382W. README.md gives the source of each figure.
format: 1
name: An office in Tianjin
units: {power: kW, currency: CNY, co2: kg}
economics: {discount_rate: 6 %}
time:
  seasons:
    {winter workday: 86, winter weekend: 35, summer workday: 87, summer weekend: 35, mid workday: 87, mid weekend: 35}
  steps: 12
  step_hours: 2

carriers:
  electricity: {co2: 0.76, primary_energy: 2.86}
  gas: {co2: 0.2, heating_value: 9.8 kWh/m3}
  waste_heat: {dump: true}
  heat: {dump: true}
  cooling: {dump: true}

buildings:
  office:
    floor_area: 14400
    outdoor_temperature: {file: weather.csv, column: air}
    irradiance: {file: weather.csv, column: sun}
    heating_setpoint: 20
    cooling_setpoint: 26
    heating: {season: {winter workday: 1, winter weekend: 1, default: 0}}
    cooling: {season: {summer workday: 1, summer weekend: 1, default: 0}}
    heat_loss: 1.8
    solar_gain: 0.04
    schedule:
      product:
        - {clock: {08:00-18:00: 1, 18:00-22:00: 0.4, default: 0.1}}
        - {season: {winter weekend: 0.25, summer weekend: 0.25, mid weekend: 0.25, default: 1}}
    occupancy: 0.8
    area_per_person: 8
    ventilation: 1
    equipment: 35
    equipment_use: 0.9
    base_load: 8

imports:
  grid:
    carrier: electricity
    price: {clock: {"08:00-12:00, 18:00-22:00": 1.3, 22:00-06:00: 0.45, default: 0.87}}
  gas_main: {carrier: gas, price: 2.75 CNY/m3}

exports:
  feed_in: {carrier: electricity, price: 0.45, max: 1000}

technologies:
  engine:
    input: gas
    sizes: [200, 400, 600, 800, 1000]
    output:  # A1, A2
      electricity: {size: {polynomial: [0.3513, 1.15e-4, -5e-8, 8e-12]}}
      waste_heat: {size: {polynomial: [0.5646, -2.27e-4, 1e-7, -2e-11]}}
    rated_on: electricity
    min_load: 0.4
    part_load:  # A3, A4
      electricity: {polynomial: [0.0113, 2.9801, -2.4726, 0.4812]}
      waste_heat: {polynomial: [1.5853, -2.1247, 2.8870, -1.3476]}
    capex: 0
    install_cost: {product: [{size: {polynomial: [19756, 3.6386, -4.2689e-4, 1.6704e-8]}}, 100]}  # A11
    variable_om: 0.05
    lifetime: 20
  absorption_heat_pump:
    sizes: [200, 400, 600, 800, 1000]
    modes:  # A12, A13
      heating:
        {input: waste_heat, output: heat, rated_on: waste_heat,
         part_load: {heat: {flow_polynomial: [-0.1378, 1.3467, -0.2678, -0.0123]}}}
      cooling:
        {input: waste_heat, output: cooling, rated_on: waste_heat,
         part_load: {cooling: {flow_polynomial: [-0.7179, 5.0295, -4.8430, 1.90876]}}}
    min_load: 0.4
    capex: 0
    install_cost: {size: {polynomial: [72112, 122.5, -2.8589e-3]}}  # A16
    lifetime: 20
  electric_chiller: {input: electricity, output: {cooling: 4}, unit_size: 10, capex: 900, lifetime: 20}
  boiler: {input: gas, output: {heat: 0.88}, unit_size: 10, capex: 350, lifetime: 20}

reference: {variant: separate system}
objective: saving

variants:
  separate system: {technologies: {engine: remove, absorption_heat_pump: remove}}

uncertainty:
  gas price: {target: imports.gas_main.price, value: {distribution: uniform, min: 2 CNY/m3, max: 3.5 CNY/m3}}
  power price:
    target: [imports.grid.price, exports.feed_in.price]
    offset: {distribution: uniform, min: -0.3, max: 0.5}
  grid CO2: {target: carriers.electricity.co2, value: {distribution: uniform, min: 0.478, max: 1.0416}}
  temperature: {target: buildings.office.outdoor_temperature, offset: {distribution: normal, mean: 0, sd: 2}, per: season}
  sunshine: {target: buildings.office.irradiance, scale: {distribution: normal, mean: 1, sd: 6 %}, per: season}
  heating setpoint:
    {target: buildings.office.heating_setpoint, value: {distribution: triangular, min: 18, mode: 20, max: 24}}
  cooling setpoint:
    {target: buildings.office.cooling_setpoint, value: {distribution: triangular, min: 22, mode: 26, max: 28}}
  occupancy: {target: buildings.office.occupancy, value: {distribution: triangular, min: 0.5, mode: 0.8, max: 1}}
  ventilation:
    {target: buildings.office.ventilation, offset: {distribution: normal, mean: 0, sd: 0.5, min: -1, max: 1}}
  equipment use:
    {target: buildings.office.equipment_use, offset: {distribution: normal, mean: 0, sd: 0.5, min: -0.9, max: 0.9}}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.02
  solve: {cost: 2390000}
