import os
import signal

import pytest
from distributed import Client, LocalCluster

from optimaint import evaluate, optimize

OPTIONS = {"samples": 4_096, "seed": 3}


@pytest.fixture(scope="module")
def cluster():
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **where) as running:
        yield running


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.slow
def test_a_cluster_gives_the_same_bits_also_when_a_worker_is_killed(cluster):
    local = optimize("hydro", **OPTIONS).to_dict()
    address = cluster.scheduler_address
    with Client(address, set_as_default=False) as client:
        assert optimize("hydro", scheduler=address, **OPTIONS).to_dict() == local
        assert tasks_run(client) > 30
        victims = list(client.run(os.getpid).values())[:1]

    def kill_midway(stage, share):
        if share > 0.3 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    assert optimize("hydro", scheduler=address, progress=kill_midway, **OPTIONS).to_dict() == local
    assert not victims


def test_a_cluster_with_one_thread_in_all_is_used():
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **where) as small,
        Client(small, set_as_default=False) as client,
    ):
        found = evaluate("shm", {"t1": 9}, scheduler=small.scheduler_address, **OPTIONS)
        assert tasks_run(client) > 0
    assert found == evaluate("shm", {"t1": 9}, **OPTIONS)
