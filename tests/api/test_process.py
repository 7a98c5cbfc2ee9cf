"""A call of the API leaves the caller's process as it found it."""

import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import highspy
import linopy
import pandas as pd
import pytest
from feature_cases import AC_FEEDER, VENDOR, plant
from helpers import near, written

from uie_cli import api
from uie_cli.process import without_warnings

pytestmark = pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
SCRIPT = """
import logging, signal, sys, warnings
import linopy, numpy as np, pandas as pd, xarray as xr
import scipy.special  # xarray loads it on first use, and it adds a filter for warnings of its own
from uie_cli import api

def settings():
    loggers = [logging.getLogger(name) for name in ("", "linopy", "pandapower")]
    return dict(
        linopy=repr(linopy.options), pandas=pd.get_option("mode.chained_assignment"), xarray=dict(xr.get_options()),
        numpy=(np.geterr(), np.random.get_state()[1].tolist()), warnings=list(warnings.filters),
        logging=[(logger.level, list(logger.handlers)) for logger in loggers], signal=signal.getsignal(signal.SIGINT),
    )

before = settings()
ac, days, uncertain = sys.argv[1:]
api.solve(ac)
api.report(api.solve(days), "r.html")
api.export(api.evaluate(uncertain, samples=5), "r.xlsx")
print([name for name, value in settings().items() if value != before[name]])
"""
DAYS = """time: {steps: 6, step_hours: 12, typical_days: 2}
carriers: {e: }
demand: {e: {hour: [1, 2, 1, 3, 5, 4]}}
technologies: {t: {output: e, capex: 1, lifetime: 1}}
"""


@pytest.mark.slow
def test_no_setting_is_changed_even_by_the_libraries_that_are_loaded_late(here):
    pytest.importorskip("pandapower")
    cases = {"ac.yaml": AC_FEEDER, "days.yaml": DAYS, "uncertain.yaml": VENDOR}
    written(here, "", cases)
    ran = subprocess.run([sys.executable, "-c", SCRIPT, *cases], capture_output=True, text=True)
    assert ran.stdout == "[]\n", ran.stderr


def is_legacy():
    """Only the legacy semantics add two variables whose labels differ."""
    model = linopy.Model()
    first, second = (model.add_variables(coords=[pd.Index(labels, name="i")]) for labels in ([0, 1], [1, 2]))
    try:
        with without_warnings():
            return (first + second).size > 0
    except ValueError:
        return False


@pytest.mark.parametrize("semantics", ["legacy", "v1"])
def test_linopy_keeps_the_callers_semantics_in_other_threads_and_after_an_error(here, semantics):
    seen = []

    def rules(model):
        with ThreadPoolExecutor(1) as other:
            seen.extend([is_legacy(), other.submit(is_legacy).result()])
        raise ZeroDivisionError

    with linopy.options:
        linopy.options["semantics"] = semantics
        with pytest.raises(ZeroDivisionError):
            api.solve(written(here, plant("capex: 1")), constraints=rules)
        assert [*seen, is_legacy()] == [False, semantics == "legacy", semantics == "legacy"]
        assert linopy.options["semantics"] == semantics


@pytest.mark.parametrize("is_caller_first", [False, True])
def test_the_callers_highs_and_ours_may_have_different_thread_counts(here, is_caller_first):
    def callers_optimum():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.maximize(highs.addVariable(ub=7))
        return highs.getObjectiveValue()

    def session():
        assert not is_caller_first or callers_optimum() == 7
        with pytest.raises(api.NoDesign, match="short by up to 1 MW"):  # the diagnosis solves in the calling thread
            api.solve(written(here, plant("capex: 1, max_capacity: 1")), settings=["imports.grid.max=2"])
        assert callers_optimum() == near(7)

    with ThreadPoolExecutor(1) as fresh:
        fresh.submit(session).result()


def test_threads_that_ignore_warnings_overlap_without_silencing_others():
    inside, may_leave = threading.Event(), threading.Event()

    def other():
        with without_warnings():
            inside.set()
            may_leave.wait()
            warnings.warn("theirs", stacklevel=1)

    with warnings.catch_warnings(record=True, action="always") as caught:
        before, thread = list(warnings.filters), threading.Thread(target=other)
        thread.start()
        inside.wait()
        warnings.warn("meanwhile", stacklevel=1)
        with without_warnings():
            may_leave.set()
            thread.join()
        assert ([str(each.message) for each in caught], warnings.filters) == (["meanwhile"], before)


def test_a_run_reports_its_stages_and_designs_to_the_standard_logger(here, caplog):
    with caplog.at_level("INFO", logger="uie_cli"):
        api.solve(written(here, plant("capex: 3")))
    messages = [record.getMessage().split(" s: ")[1] for record in caplog.records if record.name.startswith("uie_cli")]
    assert messages[0] == "building the model"
    assert any(message.startswith("a design of 12, found by") for message in messages)
