"""Keeping standard output for the JSON. HiGHS prints some notes there whatever its settings, as other solvers do."""

import os
import sys


def reserve_stdout(as_json: bool) -> bool:
    """Send what compiled code and child processes print to standard error, if JSON is asked for.

    As the callback of `--json`, it returns the value of that option.
    """
    is_original = sys.stdout is sys.__stdout__
    has_both_streams = bool(sys.stdout and sys.stderr)
    if as_json and is_original and has_both_streams and not sys.stdout.isatty():
        # Python keeps a copy of standard output, and its descriptor 1 then leads to standard error.
        sys.stdout = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding)
        os.dup2(2, 1)
    return as_json
