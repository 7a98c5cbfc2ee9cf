# The marginal price at the peak is 10,050, and not the lost_load, since nothing may be shed:
# one more MW needs 1e5 a year of plant for 10 h, plus 50.
time: {seasons: {peak: 10, rest: 8750}, steps: 1}
carriers: {e: {lost_load: 1000}}
demand: {e: {season: {peak: 2, rest: 1}}}
technologies: {p: {output: e, capex: 1e6, lifetime: 10, variable_om: 50}}
limits: {unserved: {e: 0}}
