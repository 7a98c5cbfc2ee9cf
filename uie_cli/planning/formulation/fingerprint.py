"""A digest of inputs, by which models and finished runs are found again."""

import hashlib

import numpy as np
import xarray as xr

WORDS = ("name", "case", "labels", "sources", "dates")
"""Attributes of the inputs that change no figure."""


def fingerprint(dataset: xr.Dataset) -> str:
    """Return a hash that differs wherever a figure or a label of the dataset does."""
    attributes = [(name, value) for name, value in dataset.attrs.items() if name not in WORDS]
    digest = hashlib.sha256(repr(sorted(attributes)).encode())
    for name, variable in sorted(dataset.variables.items()):
        digest.update(repr((name, variable.dims, variable.shape)).encode())
        is_text = variable.dtype.kind in "OU"
        if is_text:
            digest.update(repr(variable.values.tolist()).encode())
        else:
            digest.update(np.ascontiguousarray(variable.values).tobytes())
    return digest.hexdigest()
