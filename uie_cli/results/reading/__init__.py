"""A result read as plain arrays: what stands, and what flows where. It holds no money.

The figures and the audit both start from here. The model shares none of it.
"""
