"""Keeping standard output for the JSON. HiGHS prints some notes there whatever its settings, as other solvers do."""

import os
import sys


def reserve_stdout(as_json: bool) -> bool:
    """Send what compiled code and child processes print to standard error, if JSON is asked for."""
    if as_json and sys.stdout is sys.__stdout__ and sys.stderr and sys.stdout and not sys.stdout.isatty():
        sys.stdout = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding)
        os.dup2(2, 1)
    return as_json
