# The panels give 0.4 or 0.6 MW, so a mean of 0.5 MW is bought at 100: 438,000.
# With the availability scaled by 1.2, 0.4 MW is bought: 350,400.
time: {seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 100}}
technologies: {pv: {output: e, existing: [{capacity: 1}], panels: {irradiance: 500, efficiency: 0.2}}}
uncertainty: {sun: {target: technologies.pv.availability, outcomes: [{scale: 0.8, probability: 0.5}, {scale: 1.2, probability: 0.5}]}}
expect: {stochastic: {cost: 438000}}
