# Right: 191,400 (4380 MWh x 30, plus 500 kW x 10 x 12), and a warning that this is paid on the year's peak.
units: {power: MW, currency: EUR}
time: {seasons: {all: 8760}, steps: 1}
carriers: {e: {co2: 200 g/kWh}}
demand: {e: 500 kW}
imports: {grid: {carrier: e, price: 3 ct/kWh, peak_price: 10 EUR/kW/month}}
expect: {tolerance: 1e-5, solve: {cost: 191400}}
