"""A matrix to a solution and a proven bound. It knows design from operation, and no technology.

Start at solve.py. It hands a `problem` to the `strategies`, which call `heuristics` for designs, and `bounds` or
`benders` for proofs. All of them share one `Search`, and leave the arithmetic to the `backends`.
"""
