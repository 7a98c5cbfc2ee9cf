"""Tables as people save them, read into values, with a record of how each was read.

The stages: `formats` turn a file into rows of cells, `layouts` give each period a row, `header` finds the table and
`columns` the values. `quantities` say what the numbers mean and `times` when they hold. `place` lays them on the axes.
"""
