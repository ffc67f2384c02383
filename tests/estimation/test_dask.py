"""The runner on a real cluster of two worker processes. Nothing here depends on timing."""

import os

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from rentlab.estimation import bootstrap, monte_carlo, multistart

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

PATIENT = {
    "distributed.comm.timeouts.connect": "300s",
    "distributed.comm.timeouts.tcp": "300s",
    "distributed.scheduler.worker-ttl": None,
    "distributed.worker.profile.enabled": False,
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        dask.config.set(PATIENT),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Without this the scheduler's health endpoint claims a fixed port.
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            memory_limit=0,
            local_directory=tmp_path_factory.mktemp("dask"),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def on_cluster(client):
    client.wait_for_workers(2, timeout=300)

    def call(study):
        with joblib.parallel_config("dask", client=client):
            return study()

    return call


@pytest.fixture
def panel():
    rng = np.random.default_rng(0)
    return pd.DataFrame({"firm": rng.integers(40, size=2000), "x": rng.normal(size=2000)})


def test_work_runs_on_the_workers(client, on_cluster):
    used = on_cluster(lambda: monte_carlo(lambda rng: os.getpid(), 8, seed=0)).values
    assert set(used) <= set(client.run(os.getpid).values())


def test_all_three_match_the_serial_run(on_cluster, panel):
    def search(start):
        return minimize(lambda x: np.cos(3 * x).sum() + x @ x, start)

    def nested(rng):
        best = multistart(search, rng.normal(size=(2, 2))).best
        return best.fun if rng.random() < 0.8 else np.nan

    for study in (
        lambda: monte_carlo(nested, 16, seed=1).successful(),
        lambda: bootstrap(lambda d: d["x"].mean(), panel, 30, seed=2, clusters="firm"),
        lambda: multistart(search, np.linspace([-2, 1], [2, 0], 6)),
    ):
        serial, parallel = study(), on_cluster(study)
        assert parallel.to_frame().equals(serial.to_frame())
        assert parallel.failures == serial.failures


def test_a_worker_killed_midway_changes_nothing(client, on_cluster, panel, tmp_path):
    serial = bootstrap(lambda d: d["x"].mean(), panel, 60, seed=2)
    midway, victim = serial.values[30], tmp_path / "victim"

    def statistic(sample):
        value = sample["x"].mean()
        if value == midway and not victim.exists():
            victim.write_text(str(os.getpid()))
            os.kill(os.getpid(), 9)
        return value

    workers = set(client.run(os.getpid).values())
    parallel = on_cluster(lambda: bootstrap(statistic, panel, 60, seed=2))
    assert int(victim.read_text()) in workers
    assert parallel.complete
    assert np.array_equal(parallel.values, serial.values)


def test_a_task_that_dask_gives_up_on_ends_the_run_and_keeps_the_rest(client, on_cluster):
    serial = monte_carlo(lambda rng: rng.random(), 60, seed=0).to_frame()
    fatal = serial["value"].iloc[-1]

    def task(rng):
        value = rng.random()
        if value == fatal:
            os.kill(os.getpid(), 9)
        return value

    client.cluster.scheduler.allowed_failures = 0
    try:
        with pytest.warns(UserWarning, match="KilledWorker"):
            study = on_cluster(lambda: monte_carlo(task, 60, seed=0))
    finally:
        client.cluster.scheduler.allowed_failures = 3
    kept = study.successful().to_frame()
    assert 0 < len(kept) < 60
    assert kept.equals(serial.loc[kept.index])
