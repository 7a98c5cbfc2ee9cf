# The price grows in each calendar year: 876,000 x (1.03^20 - 1) / 0.03 = 23,538,448.
time: {years: {2025: 20}, seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: {value: 100, growth: 3 %}}}
expect: {solve: {cost: 23538448}}
