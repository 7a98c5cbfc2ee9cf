# a -> b -> c, with a compressor at b. By hand: 1000 kW reach c; b is near 385 kPa; the compressor burns 5e-4 x 1000 x (0.5 p_b).
# Pipe a -> b must carry 1000 + burnt, which is what is bought.
units: {power: kW, currency: EUR}
time: {steps: 1, step_hours: 8760}
carriers: {gas: }
regions: [a, b, c]
demand: {gas: {region: {a: 0, b: 0, c: 1000}}}
imports: {main: {carrier: gas, price: 0.03, regions: [a]}}
networks:
  pipes:
    carrier: gas
    physics: gas
    source: a
    source_pressure: 400 kPa
    min_pressure: 300 kPa
    max_pressure: 700 kPa
    existing: [{capacity: 8000}]
    links:
      - {from: a, to: b, pipe_factor: 10}
      - {from: b, to: c, pipe_factor: 10, compressor: {min_ratio: 1.5, max_ratio: 1.8, gas_use: 5e-4}}
variants:
  tight: {networks: {pipes: {min_pressure: 383 kPa}}}   # feasible by hand: b is at 384.7 kPa
