# All 3 MW close, though they are no multiple of the unit size, and 1 MW is bought at 10: 87,600.
time: {seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 10}}
technologies: {p: {output: e, unit_size: 2, variable_om: 50, fixed_om: 1e5, existing: [{capacity: 3}], retire_early: true}}
expect: {solve: {cost: 87600}}
