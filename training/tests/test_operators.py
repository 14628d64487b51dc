"""The C loops and their gradients, against the same mathematics in plain PyTorch."""

import numpy as np
import pytest
import torch

from training import operators
from training.graph import Graph, floats
from training.layers import affine
from training.mesh import Mesh


@pytest.fixture
def sheet(rng):
    """With holes, so that some vertices have no ring."""
    mesh = Mesh.grid(np.moveaxis(np.indices((18, 19, 1)), 0, -1)[:, :, 0] + rng.normal(0, 0.2, (18, 19, 3)))
    mesh = mesh.only(rng.random(len(mesh.faces)) < 0.8)
    torch.manual_seed(0)
    return Graph(len(mesh.points), mesh.faces, mesh.across()), floats(mesh.points.T)


def assert_alike(fast, plain, *inputs):
    inputs = [value.clone().requires_grad_() for value in inputs]
    results = fast(*inputs), plain(*inputs)
    torch.testing.assert_close(*results, atol=1e-3, rtol=1e-4)
    probe = torch.randn_like(results[0])
    torch.testing.assert_close(*(torch.autograd.grad(r, inputs, probe) for r in results), atol=2e-3, rtol=1e-3)


def accelerated(sweep, source, taps):
    levels = [source]
    for k in range(taps[-1]):
        mean = sweep(levels[k])
        levels.append(mean + k / (k + operators.DAMPING) * (mean - levels[max(k - 1, 0)]))
    return torch.stack([levels[k] for k in taps])


def test_diffusion(sheet):
    graph, feed = sheet[0], (1, 0, 1, 0)
    ring = torch.diag((graph.spokes == 0).float())
    assert ring.any()
    ring[graph.spoke_ends, graph.spoke_starts] = 1

    def plain(source):
        return accelerated(lambda y: y @ ring * graph.shares + torch.tensor(feed)[:, None] * source, source, (1, 3, 7))

    assert_alike(
        lambda source: operators.diffuse(graph, source, (1, 3, 7), feed), plain, torch.randn(4, graph.vertices)
    )


def test_the_filter(sheet):
    graph = sheet[0]

    def plain(weights, source):
        return accelerated(lambda y: y + (weights * (y[:, graph.others] - y[:, None])).sum(1), source, (2, 6))

    inputs = 0.3 * torch.rand(3, graph.faces), torch.randn(3, graph.faces)
    assert_alike(lambda *inputs: operators.filter_faces(graph, *inputs, (2, 6)), plain, *inputs)


def test_areas_and_pulls(sheet):
    graph, points = sheet

    def areas(points):
        a, b, c = points[:, graph.corners].unbind(1)
        return torch.linalg.cross(b - a, c - a, dim=0)

    def pulls(points, normals):
        corners, normals = points[:, graph.corners], normals[:, None]
        lifts = normals * (normals * (corners.mean(1, keepdim=True) - corners)).sum(0)
        return torch.zeros_like(points).index_add(1, graph.corners.flatten(), lifts.flatten(1))

    assert_alike(lambda points: operators.area_vectors(graph, points), areas, points)
    assert_alike(lambda *inputs: operators.pull(graph, *inputs), pulls, points, torch.randn(3, graph.faces))


def test_gathers(sheet):
    graph, apex = sheet[0], torch.randn(8)

    def around(values):
        corners = values[:, graph.corners]
        return (corners.roll(1, 1) + corners.roll(-1, 1) + apex[:, None, None] * corners).flatten(1)

    assert_alike(lambda x: operators.around(graph, x, apex), around, torch.randn(8, graph.vertices))
    assert_alike(
        lambda x: operators.gather(x, graph.corners), lambda x: x[:, graph.corners], torch.randn(5, graph.vertices)
    )
    assert_alike(lambda x: operators.unit(x, 0.1), lambda x: x * ((x * x).sum(0) + 0.1).rsqrt(), torch.randn(3, 99))


@pytest.mark.parametrize("rectify", [False, True])
def test_dense_layers(rng, rectify):
    def plain(weight, bias, first, second, added):
        outputs = weight @ torch.cat([first, second]) + bias[:, None] + added
        return outputs.relu() if rectify else outputs

    torch.manual_seed(0)
    inputs = [torch.randn(shape) for shape in [(5, 7), (5,), (3, 600), (4, 600), (5, 600)]]
    assert_alike(lambda weight, bias, *rest: affine(weight, bias, rest[:2], rest[2], rectify), plain, *inputs)
