"""What is built, where and when: one formulation for technologies, stores and links.

A slot is an asset in a place where it is allowed. A vintage is what is built in one model year.
"""
