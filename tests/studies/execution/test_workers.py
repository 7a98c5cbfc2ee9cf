"""The same answers wherever the work runs, also when a worker or the command is killed."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from contextlib import closing

import pytest
from errands import misbehave, until_stopped
from helpers import ROOT, SMALL, answer, near, uie

from uie_cli.solver.backends.threads import available_cores
from uie_cli.studies.execution.workers import Cluster, Processes, WorkerLost, Workers

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("here")]
FRONT = ("pareto", SMALL / "lumpy.yaml", "--points", 11)
PRICES = range(5, 13)
SWEEP = ("sweep", SMALL / "lumpy.yaml", "--vary", "imports.grid.price=" + ",".join(map(str, PRICES)))
SWEPT = [8760 * (2 * min(price, 11) + 8 * price) for price in (10, *PRICES)]


def costs(found):
    return [each["cost"] for each in found.get("points") or found["runs"]]


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


@pytest.fixture
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True) as scheduler:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (ROOT, ROOT / "tests")))}
        workers = [subprocess.Popen(command, cwd=tmp_path_factory.mktemp("worker"), env=env) for _ in range(2)]
        try:
            wait_until(lambda: len(scheduler.scheduler.workers) == 2)
            yield scheduler, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_serial_local_and_dask_runs_agree_even_if_a_worker_dies(cluster, here):
    scheduler, workers = cluster
    dask = ("--scheduler", scheduler.scheduler_address)
    serial = costs(answer(*FRONT, "--out", "serial.nc"))
    assert costs(answer(*FRONT, "--out", "local.nc", "--jobs", 2)) == near(serial)
    assert costs(answer(*FRONT, "--out", "dask.nc", *dask)) == near(serial)
    assert uie("batch", SMALL / "boiler.yaml", *dask).exit_code == 0

    def kill_midway():
        wait_until(
            lambda: list(here.glob("s.runs/*.nc")) and all(w.processing for w in scheduler.scheduler.workers.values())
        )
        workers[0].kill()

    killer = threading.Thread(target=kill_midway)
    killer.start()
    assert costs(answer(*SWEEP, "--out", "s.nc", *dask)) == near(SWEPT)
    killer.join()
    assert len(scheduler.scheduler.workers) == 1


@pytest.mark.parametrize("how", ["interrupt", "disconnect"])
def test_a_dask_worker_stops_and_is_free_again(cluster, here, how):
    scheduler, marker = cluster[0], here / "marker"
    with Cluster(threading.Event(), scheduler.scheduler_address) as workers, workers.pool() as pool:
        call = pool.submit(workers.call, until_stopped, marker)
        wait_until(marker.exists)
        workers.stop.set() if how == "interrupt" else workers.client.close()
        assert call.exception() is not None
    wait_until(lambda: marker.read_text() == "stopped")
    with scheduler.get_client() as client:
        wait_until(lambda: not any(client.run(lambda dask_worker: len(dask_worker.active_keys)).values()))


@pytest.mark.parametrize("kind", [Workers, Processes])
def test_an_interrupt_in_python_ends_the_local_work(here, kind):
    marker, before = here / "marker", multiprocessing.active_children()
    with pytest.raises(KeyboardInterrupt), kind(threading.Event(), 1) as workers, workers.pool() as pool:
        pool.submit(workers.call, until_stopped, marker)
        wait_until(marker.exists)
        raise KeyboardInterrupt
    assert multiprocessing.active_children() == before
    assert kind is Processes or marker.read_text() == "stopped"


def test_after_a_kill_the_same_command_resumes(here):
    arguments = [*map(str, SWEEP), "--out", "s.nc"]
    with subprocess.Popen(
        [sys.executable, "-m", "uie_cli", *arguments, "--jobs", "2"], stderr=subprocess.PIPE
    ) as child:
        wait_until(lambda: len(list(here.glob("s.runs/*.nc"))) >= 2)
        child.kill()
        child.communicate(timeout=60)  # the pipe closes only once the workers are gone too
    found = answer(*arguments)
    assert costs(found) == near(SWEPT)
    assert found["reused"] >= 2 and found["solves"] >= 1


def test_a_process_that_fails_costs_only_its_own_call():
    with closing(Processes(threading.Event(), 1)) as workers:
        first = workers.call(misbehave, "not")
        with pytest.raises(RuntimeError, match="ValueError: bad"):
            workers.call(misbehave, "raise")
        assert workers.call(misbehave, "not") == first != os.getpid()
        for how, seconds, words in (("hang", 0.2, "no answer within"), ("crash", 60, "died")):
            with pytest.raises(WorkerLost, match=words):
                workers.call(misbehave, how, seconds)
        assert workers.call(misbehave, "not") != first


@pytest.mark.parametrize("jobs", [1, 2, 999])
def test_the_cores_are_not_oversubscribed(jobs):
    workers = Processes(threading.Event(), jobs)
    assert 1 <= workers.lanes * workers.cores <= available_cores()
