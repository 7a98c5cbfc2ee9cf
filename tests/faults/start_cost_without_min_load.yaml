# A warning says that without min_load a unit runs at no output, so that start_cost is never paid.
# With a min_load the cost is 43,800 + 4,380 x 100 = 481,800.
time: {seasons: {all: 4380}, steps: 2}
carriers: {e: }
demand: {e: {hour: [0, 1]}}
technologies: {eng: {output: e, unit_size: 1, start_cost: 100, variable_om: 10, existing: [{capacity: 1}]}}
