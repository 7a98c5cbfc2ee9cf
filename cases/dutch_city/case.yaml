# yaml-language-server: $schema=../../schemas/case.schema.json
# After van Beuzekom et al., doi:10.1016/j.apenergy.2021.116880. README.md gives the source of each figure.
format: 1
name: A Dutch city, 2018 to 2050
units: {power: MW, currency: EUR, co2: t}
economics: {discount_rate: 4 %, capital: upfront}
time:
  years: {from: 2018, to: 2050, step: 2}
  steps: 1  # a year is one balance, so a flow is its mean power
  step_hours: 8760

carriers:
  electricity:
  gas: {co2: 0.2}
  heat: {dump: true}

regions:  # km
  part 1: {x: 0, y: 0}
  part 2: {x: -3.1, y: 1.6}
  part 3: {x: 0.4, y: 3.5}
  part 4: {x: 3.4, y: 1.2}
  part 5: {x: 1.9, y: -1.7}
  part 6: {x: -1.5, y: -2}
  part 7: {x: 0.6, y: -4.2}

demand:
  electricity:
    growth: 0.8 %
    value: {region: {part 1: 24, part 2: 14, part 3: 16, part 4: 18, part 5: 11, part 6: 9, part 7: 8}}
  gas:
    growth: -4.5 %
    value: {region: {part 1: 38, part 2: 33, part 3: 36, part 4: 34, part 5: 27, part 6: 24, part 7: 18}}
  heat:
    growth: 2 %
    value: {region: {part 1: 14, part 2: 4, part 3: 6, part 4: 5, part 5: 6, part 6: 3, part 7: 2}}

imports:
  gas_supply:
    carrier: gas
    price: 20
    regions: &outskirts [part 2, part 3, part 4, part 7]
    max_energy: {product: [&supply 4 PJ, {year: {2018: 1, 2050: 0.05}}]}  # times the policy factor

technologies:
  chp:
    {label: CHP,
     input: gas, output: {electricity: 0.42, heat: 0.42}, rated_on: electricity, unit_size: 6, max_build: 30,
     capex: {value: 900 EUR/kW, learning: 0.5 %}, fixed_om: 20 EUR/kW, lifetime: &lasts 40}
  heat_pump:
    {input: electricity, output: {heat: 3.5}, unit_size: 3, max_build: 15,
     capex: {value: 800 EUR/kW, learning: 1.5 %}, fixed_om: 5 EUR/kW, lifetime: *lasts}
  power_to_gas:
    {input: electricity, output: {gas: 0.6}, unit_size: 3, max_build: 15,
     capex: {value: 2500 EUR/kW, learning: 4 %}, fixed_om: 30 EUR/kW, lifetime: *lasts}
  pv:
    {label: PV,
     output: electricity, availability: 0.11, unit_size: 20, max_build: 100,
     capex: {value: 1000 EUR/kW, learning: 3.5 %}, fixed_om: 10 EUR/kW, lifetime: *lasts}
  wind:
    {output: electricity, availability: 0.3, unit_size: 12, max_build: 60, regions: *outskirts,
     capex: {value: 1900 EUR/kW, learning: 1.5 %}, fixed_om: 40 EUR/kW, lifetime: *lasts}

storage:  # each holds a year of its power
  battery:
    {carrier: electricity, carry: years, duration: 8760, unit_size: 0.1, max_build: 0.5, standing_loss: 1e-4,
     charge_efficiency: 0.95, discharge_efficiency: 0.95, capex: {value: 2e9, learning: 5 %}, lifetime: *lasts}
  gas_store:
    {carrier: gas, carry: years, duration: 8760, unit_size: 10, max_build: 50, standing_loss: 1e-6,
     charge_efficiency: 0.98, discharge_efficiency: 0.98, capex: {value: 900000, learning: 0.5 %}, lifetime: *lasts}
  heat_store:
    {carrier: heat, carry: years, duration: 8760, unit_size: 1, max_build: 5, standing_loss: 5e-5,
     charge_efficiency: 0.9, discharge_efficiency: 0.9, capex: {value: 5e6, learning: 1 %}, lifetime: *lasts}

networks:  # costs per MW and km
  cable: {carrier: electricity, links: all, unit_size: 20, max_build: 100, capex: 12000, loss_per_km: 0.002, lifetime: *lasts}
  gas_pipe: {carrier: gas, links: all, unit_size: 40, max_build: 200, capex: 5000, loss_per_km: 0.0005, lifetime: *lasts}
  heat_pipe: {carrier: heat, links: all, unit_size: 10, max_build: 50, capex: 90000, loss_per_km: 0.01, lifetime: *lasts}

variants:
  # Climate: the policy factor on the gas supply. As written, the case is climate 4 under steady weather.
  climate 0 as usual: {imports: {gas_supply: {max_energy: *supply}}}
  climate 1 less 25 %: {imports: {gas_supply: {max_energy: {product: [*supply, {year: {2018: 1, 2050: 0.75}}]}}}}
  climate 2 less 50 %: {imports: {gas_supply: {max_energy: {product: [*supply, {year: {2018: 1, 2050: 0.5}}]}}}}
  climate 3 less 75 %: {imports: {gas_supply: {max_energy: {product: [*supply, {year: {2018: 1, 2050: 0.25}}]}}}}
  climate 4 less 95 %: {}
  climate 5 none by 2050: {imports: {gas_supply: {max_energy: {product: [*supply, {year: {2018: 1, 2050: 0}}]}}}}
  climate 6 parabolic:
    imports: {gas_supply: {max_energy: {product: [*supply, {year: {2018: 1, 2050: 0}, shape: parabolic}]}}}
  climate 7 none by 2040: {imports: {gas_supply: {max_energy: {product: [*supply, {year: {2018: 1, 2040: 0}}]}}}}
  climate 8 none by 2030: {imports: {gas_supply: {max_energy: {product: [*supply, {year: {2018: 1, 2030: 0}}]}}}}

  # Weather: the mean capacity factor times (1 + amplitude x that year's deviation).
  weather 1 fluctuating:
    technologies:
      pv: {availability: {product: [0.11, {sum: [1, {file: weather.csv, column: sun, scale: 1}]}]}}
      wind: {availability: {product: [0.3, {sum: [1, {file: weather.csv, column: wind, scale: 1}]}]}}
  weather 2 half the amplitude:
    technologies:
      pv: {availability: {product: [0.11, {sum: [1, {file: weather.csv, column: sun, scale: 0.5}]}]}}
      wind: {availability: {product: [0.3, {sum: [1, {file: weather.csv, column: wind, scale: 0.5}]}]}}
  weather 3 amplitude x 1.5:
    technologies:
      pv: {availability: {product: [0.11, {sum: [1, {file: weather.csv, column: sun, scale: 1.5}]}]}}
      wind: {availability: {product: [0.3, {sum: [1, {file: weather.csv, column: wind, scale: 1.5}]}]}}
  weather 4 amplitude x 3:
    technologies:
      pv: {availability: {product: [0.11, {sum: [1, {file: weather.csv, column: sun, scale: 3}]}]}}
      wind: {availability: {product: [0.3, {sum: [1, {file: weather.csv, column: wind, scale: 3}]}]}}
  weather 5 half the yield:
    technologies:
      pv: {availability: {product: [0.055, {sum: [1, {file: weather.csv, column: sun, scale: 1}]}]}}
      wind: {availability: {product: [0.15, {sum: [1, {file: weather.csv, column: wind, scale: 1}]}]}}
  weather 6 yield x 1.5:
    technologies:
      pv: {availability: {product: [0.165, {sum: [1, {file: weather.csv, column: sun, scale: 1}]}]}}
      wind: {availability: {product: [0.45, {sum: [1, {file: weather.csv, column: wind, scale: 1}]}]}}
  weather 7 onshore wind x 1.5:
    technologies:
      pv: {availability: {product: [0.11, {sum: [1, {file: weather.csv, column: sun, scale: 1}]}]}}
      wind: {availability: {product: [0.36, {sum: [1, {file: weather.csv, column: wind, scale: 1}]}]}}
  weather 8 offshore wind x 1.5:
    technologies:
      pv: {availability: {product: [0.11, {sum: [1, {file: weather.csv, column: sun, scale: 1}]}]}}
      wind: {availability: {product: [0.54, {sum: [1, {file: weather.csv, column: wind, scale: 1}]}]}}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.04
  solve: {cost: 1560000000}
