# 6 MW of load at power factor 0.85, and 6 MW of PV at unity power factor in the same place.
# Right: 3.7 Mvar stay on the line, and b is at 0.918 per unit, below the limit: the case is not valid.
units: {power: MW, currency: EUR}
time: {steps: 1, step_hours: 8760}
carriers: {electricity: }
regions: [a, b]
demand: {electricity: {region: {a: 0, b: 6}}}
imports: {grid: {carrier: electricity, price: 100, regions: [a]}}
technologies: {pv: {output: electricity, regions: [b], existing: [{capacity: 6}]}}
networks:
  feeder:
    {carrier: electricity, physics: ac, source: a, nominal_voltage: 10 kV, power_factor: 0.85, min_voltage: 0.95,
     existing: [{capacity: 8}], links: [{from: a, to: b, resistance: 1 ohm, reactance: 2 ohm}]}
