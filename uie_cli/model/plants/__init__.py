"""How generators and converters run.

A plant is a technology in a region. A process is a technology, one of its modes, or a straight piece of its curves.
A run is a process in a region.
"""
