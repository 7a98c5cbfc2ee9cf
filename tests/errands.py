"""Work for the tests of worker processes, which must be able to import it."""

import os
import time


def misbehave(how, stop):
    if how == "crash":
        os._exit(1)
    if how == "hang":
        time.sleep(600)
    if how == "raise":
        raise ValueError("bad")
    return os.getpid()


def until_stopped(marker, stop):
    """Say in a file when it has begun and when it was told to stop."""
    marker.write_text("begun")
    if stop.wait(600):
        marker.write_text("stopped")
