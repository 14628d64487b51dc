import os
import signal
import time

import distributed
import numpy as np
import pytest
import trimesh

import planish

SMALL = "40M"


def load(path):
    return trimesh.load_mesh(path, process=False)


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    """A noisy ball of 327,680 faces: in one file, and in four that meet."""
    folder = tmp_path_factory.mktemp("scan")
    ball = trimesh.creation.icosphere(7)
    ball.vertices *= 1 + np.random.default_rng(0).normal(
        0, 0.2 * ball.edges_unique_length.mean(), (len(ball.vertices), 1)
    )
    ball.export(folder / "whole.ply")
    quarter = (ball.triangles_center[:, :2] > 0) @ [1, 2]
    for number, piece in enumerate(ball.submesh([np.flatnonzero(quarter == i) for i in range(4)], repair=False)):
        piece.export(folder / f"tile{number}.ply")
    return folder


@pytest.fixture
def client():
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client:
        yield client


def tiles(scan):
    return sorted(scan.glob("tile*.ply"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def is_closed(folder):
    points, numbers = np.unique(
        trimesh.util.concatenate([load(path) for path in folder.iterdir()]).triangles.reshape(-1, 3),
        axis=0,
        return_inverse=True,
    )
    return trimesh.Trimesh(points, numbers.reshape(-1, 3), process=False).is_watertight


def test_joined_files_still_meet_and_separate_ones_do_not(scan, tmp_path):
    fractions = []
    reports = planish.denoise_files(tiles(scan), tmp_path / "joined", progress=fractions.append)
    assert [os.path.basename(report["output"]) for report in reports] == [path.name for path in tiles(scan)]
    assert fractions == sorted(fractions) and fractions[-1] == 1
    planish.denoise_files(tiles(scan), tmp_path / "apart", join=False)
    assert is_closed(tmp_path / "joined") and not is_closed(tmp_path / "apart")


def test_a_file_goes_through_blocks_if_it_does_not_fit(scan, tmp_path):
    bounded = planish.denoise_file(scan / "whole.ply", tmp_path / "a.ply", total_memory=SMALL, scratch=tmp_path / "s")
    free = planish.denoise_file(scan / "whole.ply", tmp_path / "b.ply")
    assert bounded["blocks"]["count"] > 2 and "blocks" not in free and not any((tmp_path / "s").iterdir())
    apart = np.linalg.norm(load(tmp_path / "a.ply").vertices - load(tmp_path / "b.ply").vertices, axis=1)
    assert np.sqrt(np.mean(apart**2)) < 0.005 * free["mean_edge_length"]


def test_an_exception_from_progress_leaves_nothing(scan, tmp_path):
    def stop(fraction):
        if fraction > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        planish.denoise_files(tiles(scan), tmp_path, progress=stop)
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(("pattern", "join"), [("tile*", True), ("tile*", False), ("whole*", True)])
def test_a_cluster_gives_the_local_result(scan, client, tmp_path, pattern, join):
    inputs, options = (
        sorted(scan.glob(pattern)),
        {"join": join, "total_memory": SMALL, "backend": "cpu", "strength": 1.5},
    )
    local = planish.denoise_files(inputs, tmp_path / "local", **options)
    with distributed.get_task_stream() as stream:
        remote = planish.dask.denoise_files(inputs, tmp_path / "remote", client=client, **options)
    assert contents(tmp_path / "remote") == contents(tmp_path / "local")
    assert [report["findings"] for report in remote] == [report["findings"] for report in local]
    assert len({task["worker"] for task in stream.data}) == 2 and max(task["nbytes"] for task in stream.data) < 20_000


def test_a_worker_may_be_killed_midway(scan, client, tmp_path):
    victims = list(client.run(os.getpid).values())

    def kill(fraction):
        if len(victims) == 2 and fraction > 0.1 or len(victims) == 1 and fraction > 0.45:
            time.sleep(0.03)
            os.kill(victims.pop(), signal.SIGKILL)

    planish.denoise_files(tiles(scan), tmp_path / "local", total_memory=SMALL)
    planish.dask.denoise_files(tiles(scan), tmp_path / "remote", client=client, total_memory=SMALL, progress=kill)
    assert not victims and contents(tmp_path / "remote") == contents(tmp_path / "local")


def test_a_bad_file_is_named_and_no_output_is_replaced(scan, client, tmp_path):
    bad = tmp_path / "cut-short.ply"
    bad.write_bytes(tiles(scan)[0].read_bytes()[:-1000])
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "tile1.ply").write_bytes(b"old")
    with pytest.raises(ValueError, match=r"cut-short\.ply: .*truncated"):
        planish.dask.denoise_files([*tiles(scan)[1:], bad], tmp_path / "out", client=client)
    assert contents(tmp_path / "out") == {"tile1.ply": b"old"}


def test_tasks_are_sized_by_the_workers_memory(scan, tmp_path):
    counts = []
    for threads in (1, 16):
        cluster = distributed.LocalCluster(
            n_workers=1, threads_per_worker=threads, memory_limit="2GiB", host="127.0.0.1", dashboard_address=None
        )
        with cluster, distributed.Client(cluster) as client:
            counts.append(planish.dask.denoise_files(scan / "whole.ply", tmp_path, client=client)[0]["blocks"]["count"])
    assert counts[0] < counts[1]
