# Right: 5 MW at power factor 0.8 are 6.25 MVA, which a line of 5.1 MVA cannot carry: the case is not valid.
units: {power: MW, currency: EUR}
time: {steps: 1, step_hours: 8760}
carriers: {electricity: }
regions: [a, b]
demand: {electricity: {region: {a: 0, b: 5}}}
imports: {grid: {carrier: electricity, price: 100, regions: [a]}}
networks:
  feeder:
    {carrier: electricity, physics: ac, source: a, nominal_voltage: 20 kV, power_factor: 0.8,
     existing: [{capacity: 5.1 MVA}], links: [{from: a, to: b, resistance: 0.1 ohm, reactance: 0.2 ohm}]}
