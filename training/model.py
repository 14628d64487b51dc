"""The network, and the filters that it weighs. `docs/method.md` gives the same in words."""

from dataclasses import dataclass, replace

import torch
from torch import Tensor, nn

from .features import (
    SIDE_FEATURES,
    SPOKE_FEATURES,
    VERTEX_FEATURES,
    Scan,
    describe_sides,
    describe_vertices,
    level,
)
from .graph import Graph
from .layers import Dense, affine
from .operators import DAMPING, area_vectors, around, diffuse, dot, filter_faces, gather, pull, scatter, unit

# How often each round filters the normals and fits the vertices to them.
PASSES = (1, 1, 2, 2)
# Whether it takes its measures into the state, and whether its vertices talk. The rest decide from the state as it is.
PERCEIVING, LISTENING = (True, False, False, True), (True, False, True, True)
# The channels of a vertex's state, of a spoke's, and of a side's.
STATE, SPOKE, SIDE = 32, 8, 8
BANDS = 16
# The channels that a vertex tells its ring. Four more spread far.
NEAR = 8
# The sweeps after which each diffusion is read.
HEIGHT_TAPS, CONTEXT_TAPS, FILTER_TAPS, GATE_TAPS = (1, 3, 6, 10, 16), (3, 14), (2, 6), (10,)
VERTEX_SWEEPS = 4
# In edges. Among tiny faces a long one would give a height that drowns all others.
TALLEST = 6.0
# With a third, the faces' diffusion would not damp a pattern that alternates.
HEAVIEST_SIDE = 0.3
# What the corner opposite a side adds to each of its channels, where an end adds 1.
APEX = torch.tensor([0.0, 0, 0, 0, 0, -2, -2, 3])
# A round's outputs for each vertex.
OUTPUTS = {"shares": BANDS, "sides": SIDE, "faces": 4, "slide": 1, "return": 1, "step": 1, "gate": 1}


@dataclass(frozen=True)
class Estimate:
    points: Tensor
    # The last filtered normals.
    guide: Tensor
    state: Tensor


class Bands(nn.Module):
    """Mixes the levels of a diffusion into bands. They start as the differences from one level to the next."""

    def __init__(self) -> None:
        super().__init__()
        times = torch.tensor([1 + k * (k + DAMPING) / (1 + DAMPING) for k in (0, *HEIGHT_TAPS)])
        steps = torch.eye(len(times)) - torch.diag(torch.ones(len(times) - 1), -1)
        # In a channel that is fed, mere curvature adds the same in each unit of time. This takes it off.
        slopes = steps / (steps @ times)[:, None]
        fed = (slopes - torch.cat([slopes[1:], 0 * slopes[:1]])) * times[:, None]
        plain = torch.eye(len(times)) - torch.diag(torch.ones(len(times) - 1), 1)
        basis = torch.zeros(len(times), 4, len(times), 4)
        for channel, rows in enumerate([fed, plain, fed, fed]):
            basis[:, channel, :, channel] = rows
        self.basis = nn.Buffer(basis.view(4 * len(times), -1), persistent=False)
        chosen = [0, 4, 8, 12, 16, 20, 1, 9, 17, 21, 6, 14, 18, 7, 15, 23]
        self.mixing = nn.Parameter(torch.eye(len(self.basis))[chosen] + 0.02 * torch.randn(BANDS, len(self.basis)))

    def matrix(self) -> Tensor:
        return self.mixing @ self.basis


class Pass(nn.Module):
    """The paper's two steps: a weighted filter of the normals, and a vertex update."""

    def __init__(self) -> None:
        super().__init__()
        self.hidden = Dense(SIDE_FEATURES, SIDE, rectify=True)
        self.weigh = Dense(SIDE + SIDE_FEATURES, 1, 0.1)
        self.blend = Dense(4, 3, 0.0)
        # The length of each sweep's step, and its momentum.
        self.sweeps = nn.Parameter(torch.tensor([[1.6, 0.4]]).repeat(VERTEX_SWEEPS, 1))
        with torch.no_grad():
            self.weigh.weight[0, SIDE : SIDE + 2] = torch.tensor([-0.5, -1.0])
            self.weigh.bias[0] = 1
            self.blend.weight[:, :3] = torch.eye(3)
            self.blend.bias[1] = 0.5

    def forward(self, scan: Scan, estimate: Estimate, sides: Tensor, faces: Tensor, step: Tensor) -> Estimate:
        graph, points = scan.graph, estimate.points
        trust, first, second = self.blend(faces).clamp(-1.5, 1.5)
        vectors = area_vectors(graph, points) * ((2 * trust).exp() / scan.face_size)

        features = describe_sides(scan, vectors, estimate.guide)
        weights = HEAVIEST_SIDE * (2 * self.weigh(self.hidden(*features, added=sides), *features)).sigmoid().view(3, -1)

        own, (near, far) = unit(vectors, 1e-12), filter_faces(graph, weights, vectors, FILTER_TAPS)
        near, far = unit(near, 1e-12), unit(far, 1e-12)
        guide = unit(own + 2 * first * (near - own) + 2 * second * (far - near), 1e-4)

        velocity = torch.zeros_like(points)
        for length, momentum in self.sweeps:
            velocity = momentum * velocity + pull(graph, points, guide) * (length * step)
            points = points + velocity
        return replace(estimate, points=points, guide=guide)


class Perception(nn.Module):
    """Takes the levels of the bands and the features into the state."""

    def __init__(self) -> None:
        super().__init__()
        self.hidden = Dense(BANDS + VERTEX_FEATURES + STATE, STATE, rectify=True)
        self.change = Dense(STATE, STATE, 0.5)

    def forward(self, bands: Tensor, features: Tensor, state: Tensor) -> Tensor:
        # A logarithm's gradient is huge wherever a band crosses zero, and would drown that of the earlier rounds.
        updated: Tensor = self.change(self.hidden(level(bands.detach().square(), 2e-5), features, state), added=state)
        return updated


class Context(nn.Module):
    """What the vertices tell each other."""

    def __init__(self) -> None:
        super().__init__()
        self.tell = Dense(STATE, NEAR + 4)
        self.listen = nn.ModuleList(
            [Dense(NEAR + 4 * len(CONTEXT_TAPS) + STATE, STATE, rectify=True), Dense(STATE, STATE, 0.5)]
        )

    def forward(self, graph: Graph, state: Tensor) -> Tensor:
        *near, far = self.tell(state).split(4)
        heard = [diffuse(graph, four, (1,))[0] for four in near] + [*diffuse(graph, far, CONTEXT_TAPS)]
        updated: Tensor = self.listen[1](self.listen[0](*heard, state), added=state)
        return updated


class Round(nn.Module):
    def __init__(self, passes: int, perceives: bool, listens: bool) -> None:
        super().__init__()
        self.bands = Bands()
        self.perception = Perception() if perceives else None
        self.context = Context() if listens else None
        self.decide = Dense(STATE, sum(OUTPUTS.values()), 0.03)
        self.passes = nn.ModuleList(Pass() for _ in range(passes))
        with torch.no_grad():
            self.decide.bias[:2] = torch.tensor([0.3, 0.1])
            self.decide.weight[BANDS : BANDS + SIDE] *= 10

    def forward(self, scan: Scan, estimate: Estimate) -> tuple[Estimate, Tensor]:
        """Also gives each vertex's vote on whether there is any noise."""
        graph, points, state = scan.graph, estimate.points, estimate.state

        # Split the heights into bands. The state's first channel says where they are free of creases.
        umbrella = diffuse(graph, torch.cat([points, scan.size[None]]), (1,))[0, :3] - points
        up, misfit, features = describe_vertices(scan, points, umbrella, estimate.guide)
        height, offset = dot(umbrella, up) / scan.size, dot(scan.points - points, up) / scan.size
        source = torch.stack([height, offset, height * (2 * state[0]).sigmoid(), misfit]).clamp(-TALLEST, TALLEST)
        levels = diffuse(graph, source, HEIGHT_TAPS, (1, 0, 1, 1)).flatten(0, 1)
        bands = affine(self.bands.matrix(), torch.zeros(BANDS), [source, levels])

        if self.perception:
            state = self.perception(bands, features, state)
        if self.context:
            state = self.context(graph, state)
        shares, sides, faces, slide, back, step, gate = self.decide(state).split(list(OUTPUTS.values()))

        # Remove a share of each band. Along the surface, go toward the ring's middle and back toward the scan.
        lift = dot(shares.clamp(-2, 2), bands) * scan.size
        slide = 0.5 * (4 * slide[0] - 4).sigmoid() * (graph.spokes == graph.valences)
        along = umbrella * slide + (scan.points - points) * (4 * back[0] - 2).sigmoid()
        points = points + along + up * (lift - dot(along, up))

        estimate = Estimate(points, estimate.guide, state)
        sides, faces = around(graph, sides, APEX), gather(faces, graph.corners).mean(1)
        step = (2 * step[0] + 2).sigmoid() / graph.valences.clamp(min=1)
        for two_steps in self.passes:
            estimate = two_steps(scan, estimate, sides, faces, step)
        return estimate, gate


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.spokes = Dense(SPOKE_FEATURES, SPOKE, rectify=True)
        self.start = Dense(SPOKE, STATE)
        self.rounds = nn.ModuleList(map(Round, PASSES, PERCEIVING, LISTENING))

    def forward(self, scan: Scan) -> tuple[Tensor, Tensor]:
        """The denoised points, and the gate: 1 or more where there is noise, and 0 or less where nothing may move."""
        graph = scan.graph
        spokes = scatter(self.spokes(scan.spokes), graph.spoke_starts, graph.vertices) * graph.shares
        estimate = Estimate(scan.points, scan.normals, self.start(spokes))
        for refine in self.rounds:
            estimate, votes = refine(scan, estimate)
        gate = 1.2 + 2 * diffuse(graph, votes.expand(4, -1), GATE_TAPS)[0, 0]
        return scan.points + gate.clamp(0, 1) * (estimate.points - scan.points), gate
