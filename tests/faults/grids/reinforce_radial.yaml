# One 10 kV circuit of 4 MW (1.2 + j1.2 ohm) stands, and the load is 7 MW. Two in parallel hold 0.933 per unit.
# Right: the diagnosis says that; and with parallel circuits offered, a second is built and no diesel.
units: {power: MW, currency: EUR}
economics: {discount_rate: 0.05}
time: {steps: 1, step_hours: 8760}
carriers: {electricity: }
regions: [a, b]
demand: {electricity: {region: {a: 0, b: 7}}}
imports: {grid: {carrier: electricity, price: 100, regions: [a]}}
networks:
  feeder:
    {carrier: electricity, physics: ac, source: a, nominal_voltage: 10 kV, power_factor: 0.9, min_voltage: 0.9,
     existing: [{capacity: 4}], unit_size: 4, capex: 30000, lifetime: 40,
     links: [{from: a, to: b, resistance: 1.2 ohm, reactance: 1.2 ohm}]}
variants:
  diesel:
    technologies: {diesel: {output: electricity, regions: [b], variable_om: 300, capex: 500000, lifetime: 20}}
  wide limit: {networks: {feeder: {min_voltage: 0.8}}}
