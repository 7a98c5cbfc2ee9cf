# A warning says that the plant, which retires in 2031, works until 2039, and that a model year 2031 mends it.
# With that model year the cost is 19 x 876,000 = 16,644,000.
time: {years: [2030, 2040], seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 100}}
technologies: {old: {output: e, existing: [{capacity: 1, retires: 2031}]}}
