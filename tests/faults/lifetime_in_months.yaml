# Right: 2,000,000. 120 months are 10 years, so the plant is built in 2020 and again in 2030.
economics: {capital: upfront}
time: {years: [2020, 2030], seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
technologies: {p: {output: e, capex: 1e6, lifetime: 120 months}}
expect: {solve: {cost: 2000000}}
