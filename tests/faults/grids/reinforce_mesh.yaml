# A triangle of equal 5 MW circuits; 14 MW go from a to b.
# Right: a warning as written; and a way to offer parallel circuits, each with its own reactance.
units: {power: MW, currency: EUR}
economics: {discount_rate: 0.05}
time: {steps: 1, step_hours: 8760}
carriers: {electricity: }
regions: [a, b, c]
demand: {electricity: {region: {a: 0, b: 14, c: 0}}}
imports: {grid: {carrier: electricity, price: 100, regions: [a]}}
networks:
  lines:
    {carrier: electricity, physics: dc, existing: [{capacity: 5}], unit_size: 5, capex: 30000, lifetime: 40,
     links: [{from: a, to: b, reactance: 1}, {from: a, to: c, reactance: 1}, {from: c, to: b, reactance: 1}]}
