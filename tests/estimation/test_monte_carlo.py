import os
import signal

import joblib
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits
from tqdm import tqdm

from rentlab import InputError
from rentlab.estimation import monte_carlo, runner


def test_recovers_the_known_bias_and_rmse_of_the_variance_estimator():
    n = 5
    study = monte_carlo(lambda rng: {"variance": rng.normal(size=n).var()}, 4000, seed=0)
    row = study.summary({"variance": 1.0, "unused": 2.0}).loc["variance"]
    assert abs(row["bias"] + 1 / n) < 4 * row["bias_error"]
    assert row["rmse"] == pytest.approx(np.sqrt(2 * n - 1) / n, rel=0.05)
    assert row["bias_error"] == pytest.approx(np.sqrt(2 * (n - 1)) / n / np.sqrt(4000), rel=0.1)


def test_percentile_interval_of_uniform_draws():
    study = monte_carlo(lambda rng: rng.random(), 4000, seed=0)
    assert study.interval(0.8) == pytest.approx([0.1, 0.9], abs=0.02)


def test_each_replication_has_its_own_child_of_the_seed():
    expected = [child.random() for child in np.random.default_rng(7).spawn(6)]
    for size in (4, 6):
        assert list(monte_carlo(lambda rng: rng.random(), size, seed=7).values) == expected[:size]


@pytest.mark.parametrize(
    ("answer", "shape", "names"),
    [
        (True, (3,), ["value"]),
        ([1, 2], (3, 2), ["value[0]", "value[1]"]),
        (np.ones((2, 1)), (3, 2, 1), ["value[0, 0]", "value[1, 0]"]),
        (pd.Series({"a": 1, "b": 2}), (3, 2), ["a", "b"]),
    ],
)
def test_shapes_and_names(answer, shape, names):
    study = monte_carlo(lambda rng: answer, 3, seed=0)
    assert study.values.shape == shape
    assert list(study.to_frame()) == list(study.summary(answer).index) == names


def test_keys_are_matched_by_name_and_other_keys_fail():
    answers = iter([{"a": 1, "b": 2}, {"b": 20, "a": 10}, {"a": 1, "c": 2}, [1, 2]])
    study = monte_carlo(lambda rng: next(answers), 4, seed=0)
    assert study.successful().values.tolist() == [[1, 2], [10, 20]]
    assert [failure.index for failure in study.failures] == [2, 3]


@pytest.mark.parametrize(("backend", "workers"), [("threading", 3), ("loky", 2)])
def test_backends_agree_to_the_last_bit(backend, workers):
    def task(rng):
        x = rng.normal(size=20_000)
        return float(x @ x) / int(rng.integers(6))

    serial = monte_carlo(task, 40, seed=3)
    with joblib.parallel_config(backend, n_jobs=workers):
        parallel = monte_carlo(task, 40, seed=3)
    assert parallel.failures == serial.failures != ()
    assert np.array_equal(parallel.successful().values, serial.successful().values)


def test_serial_by_default_and_in_other_processes_on_request():
    def where(**options):
        return set(monte_carlo(lambda rng: os.getpid(), 4, seed=0, **options).values)

    assert where() == {os.getpid()}
    assert os.getpid() not in where(workers=2)
    with joblib.parallel_config("loky", n_jobs=2):
        assert os.getpid() not in where()
        assert where(workers=1) == {os.getpid()}


def test_blas_has_one_thread_inside_and_its_own_number_afterwards():
    def threads(rng=None):
        return max(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")

    with threadpool_limits(2, "blas"):
        assert list(monte_carlo(threads, 2, seed=0).values) == [1, 1]
        assert threads() == 2


def test_failures_block_every_summary_until_the_caller_opts_in():
    answers = iter([1.0, np.nan, 3.0, None, "7"])
    study = monte_carlo(lambda rng: next(answers), 6, seed=0)
    assert [failure.index for failure in study.failures] == [1, 3, 4, 5]
    assert "StopIteration" in study.failures[-1].traceback
    for use in (study.summary, study.interval, study.to_frame, study.to_csv, lambda: study.values):
        with pytest.raises(InputError, match=r"4 of 6 replications failed.*successful\(\)"):
            use()
    assert "mean" not in repr(study)
    rest = study.successful()
    assert rest.to_frame()["value"].to_dict() == {0: 1.0, 2: 3.0}
    assert "4 of 6 replications failed" in repr(rest)


def test_a_task_that_always_fails_shows_its_traceback():
    with pytest.raises(InputError, match=r"(?s)Traceback.*ZeroDivisionError"):
        monte_carlo(lambda rng: 1 / 0, 3, seed=0).successful().summary()


def interrupting_at(call):
    calls = iter(range(1000))

    def task(rng):
        if next(calls) == call:
            signal.raise_signal(signal.SIGINT)
        return rng.random()

    return task


@pytest.fixture
def keyboard():
    """Background jobs start with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt_keeps_the_finished_replications(keyboard):
    with pytest.warns(UserWarning, match="interrupted; kept 5 of 20"):
        study = monte_carlo(interrupting_at(5), 20, seed=1)
    with pytest.raises(InputError, match="15 of 20 replications did not finish"):
        study.summary()
    whole = monte_carlo(lambda rng: rng.random(), 5, seed=1)
    assert np.array_equal(study.successful().values, whole.values)


def test_an_interrupt_in_a_nested_run_stops_the_outer_one(keyboard):
    inner = interrupting_at(7)
    with pytest.warns(UserWarning, match="kept 2 of 10"):
        study = monte_carlo(lambda rng: monte_carlo(inner, 3, seed=0).values, 10, seed=0)
    assert not study.complete
    assert study.failures == ()


@pytest.mark.filterwarnings("ignore:.*adjusting the input task iterator")
def test_an_interrupt_of_worker_processes_keeps_what_they_sent(keyboard, monkeypatch):
    def bar_that_interrupts(**options):
        bar, tick = progress(**options), interrupting_at(9)
        bar.update = lambda: tick(np.random.default_rng(0))
        return bar

    whole = monte_carlo(lambda rng: rng.random(), 200, seed=1).to_frame()
    progress = runner.progress
    monkeypatch.setattr(runner, "progress", bar_that_interrupts)
    with pytest.warns(UserWarning, match="kept 10 of 200"):
        kept = monte_carlo(lambda rng: rng.random(), 200, seed=1, workers=2).successful().to_frame()
    assert kept.equals(whole.loc[kept.index])


def test_progress_counts_replications_and_failures(monkeypatch, capsys):
    monkeypatch.setattr(
        runner, "progress", lambda label, total: tqdm(desc=label, total=total, mininterval=0)
    )
    answers = iter([1, None, 2])
    monte_carlo(lambda rng: next(answers), 3, seed=0, label="Coverage")
    last = capsys.readouterr().err.split("\r")[-1]
    assert all(part in last for part in ("Coverage", "3/3", "1 failed"))


@pytest.mark.parametrize(
    "bad", [{"task": 3}, {"replications": 0}, {"seed": None}, {"seed": -1}, {"workers": 0}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        monte_carlo(**{"task": lambda rng: 1, "replications": 2, "seed": 0} | bad)


@pytest.mark.parametrize("truth", [{"b": 1}, [1, 2], np.nan])
def test_a_truth_that_does_not_fit_is_refused(truth):
    with pytest.raises(InputError, match="truth"):
        monte_carlo(lambda rng: {"a": 1}, 2, seed=0).summary(truth)
