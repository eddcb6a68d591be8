"""A real Dask scheduler and workers on loopback, each worker in a process of its own."""

import sys
import time
from functools import partial
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client, LocalCluster

import exactshop
from exactshop import InputError, bench
from exactshop.campaigns.cluster import Cluster


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as running, Client(running) as client:
        yield client


def killer(client, when):
    """A progress callback that kills a worker that holds a run or its result, and the list that says it did.

    The worker is frozen first, so that it cannot finish its work before the callback has seen it busy.
    """
    client.wait_for_workers(2)
    nanny = next(iter(client.cluster.workers.values()))
    victim, killed = psutil.Process(nanny.pid), []

    def progress(done, total, left):
        if not killed and when(done):
            victim.suspend()
            address = nanny.worker_address
            if client.processing()[address] or client.has_what()[address] or done == total:
                victim.kill()
                killed.append(done < total)

    return progress, killed


def test_a_campaign_survives_a_worker_and_needs_no_shared_files(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the workers have another folder, so they could not find the file
    exactshop.write(exactshop.read("ta002"), "mine.json")
    progress, killed = killer(cluster, lambda done: done >= 2)
    rows = bench(["ta001..ta010", "mine.json"], "out", scheduler=cluster.scheduler.address, progress=progress).rows
    assert killed == [True] and [row.status for row in rows] == ["optimal"] * 11
    assert [row.value for row in rows] == [row.reference_value for row in rows]


def test_a_split_proof_survives_a_worker(cluster, tmp_path):
    bench("ta029", tmp_path, scheduler=cluster.scheduler.address, iterations=20)
    progress, killed = killer(cluster, lambda done: True)
    (row,) = bench("ta029", tmp_path, scheduler=cluster.scheduler.address, split=True, progress=progress).rows
    assert killed == [True] and (row.status, row.value, row.bound_by) == ("optimal", 2237, "branch-and-bound")


def test_a_missing_extra_names_its_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install.*\[cluster\]"):
        bench("ta001", tmp_path, scheduler="tcp://127.0.0.1:1")


def test_interrupted_work_never_comes_back(cluster):
    executor = Cluster(cluster.scheduler.address)
    executor.submit(SimpleNamespace(perform=partial(time.sleep, 0.3)))
    assert executor.interrupt() == []
    assert executor.collect(1) == []
    executor.close()
