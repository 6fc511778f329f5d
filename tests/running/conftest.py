import pytest


@pytest.fixture
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    how = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    folder = tmp_path_factory.mktemp("cluster")
    with distributed.LocalCluster(n_workers=2, local_directory=folder, **how) as started:
        yield started
