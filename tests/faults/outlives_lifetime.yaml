# A project of 20 years as one model year. The heat pump lasts 10, so it is bought twice:
# NPV = -70,000 (1 + 1.08^-10) + 25,280 x 9.81815 = 145,779, as in both variants.
units: {power: kW, currency: EUR}
economics: {discount_rate: 8 %, capital: upfront, paid_at: end}
time: {years: {2025: 20}, steps: 1, step_hours: 8760}
carriers: {electricity: , heat: {sale_price: 0.07}}
demand: {heat: 100}
imports: {grid: {carrier: electricity, price: 0.12}}
technologies:
  heat_pump: {input: electricity, output: {heat: 3}, capex: 700, fixed_om: 10, lifetime: 10}
variants:
  two periods: {time: {years: {2025: 10, 2035: 10}}}
  annuity: {economics: {capital: annuity}}
