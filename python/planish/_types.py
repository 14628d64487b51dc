"""What the functions take and return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

Backend: TypeAlias = Literal["auto", "gpu", "cpu"]
Path: TypeAlias = str | PathLike[str]
Direction: TypeAlias = str | Sequence[float]
Progress: TypeAlias = Callable[[float], object]


class Options(TypedDict, total=False):
    """The keyword options of every denoising call: the command's flags. One left out or None is chosen for the mesh."""

    method: Literal["auto", "semi-sparse", "tv", "ho"]
    noise: float | None
    """The noise's standard deviation in the mesh's unit, in place of its measurement."""
    noise_width: float | None
    """Bumps up to this wide from crest to crest, in the mesh's unit, go even where no noise is measured."""
    along: Literal["x", "y", "z"] | ArrayLike | None
    """Vertices move only in this direction."""
    toward: ArrayLike | None
    """Vertices move only along rays through this point."""
    mask: ArrayLike | Path | None
    """A weight from 0 (stays exactly) to 1 per vertex. `denoise_file` also takes a mask's name or file."""
    region: str | Sequence[str] | None
    """Only what is in these moves: each "box:X0,Y0,Z0,X1,Y1,Z1" or "sphere:X,Y,Z,R"."""
    invert_mask: bool
    """Swaps inside and outside, of the regions and the mask."""
    feather: float | None
    """The width over which moves fade inside their rim, in the mesh's unit. By default it is six edges."""
    avoid_crossings: bool
    """No face comes to cross another that it did not cross before."""
    keep_volume: bool
    """Each closed component keeps its volume within 0.1%."""
    max_displacement: float | None
    """No vertex moves farther than this, in the mesh's unit."""
    boundary: Literal["free", "fixed", "smooth"]
    memory: int | str | None
    """The solver's budget, in bytes or as in "512M". A mesh that needs more is solved in tiles."""
    tile_faces: int | None
    lambda_: float | None
    alpha: float | None
    beta: float | None
    rho1: float | None
    rho2: float | None
    sigma_e: float | None
    sigma_l: float | None
    iterations: int | None
    cg_steps: int | None
    tolerance: float | None
    vertex_iterations: int | None


@dataclass(frozen=True, eq=False)
class Denoised:
    """All that a run gives, returned with `full_output=True`."""

    vertices: NDArray[np.floating[Any]]
    normals: NDArray[np.float32]
    """The filtered normal of each face."""
    report: dict[str, Any]
    """The solver's part of the command's JSON: back end, noise, what moved, parameters, seconds, findings."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """How far a mesh is from its ground truth."""

    mean_angle_deg: float
    """The mean angle between matching faces' normals."""
    vertex_error: float
    """The area-weighted RMS distance from the vertices to the truth's surface, in mean edge lengths of the truth."""
    flipped_faces: int
    """Faces more than 90 degrees off."""
    face_angles_deg: NDArray[np.float64] = field(repr=False)
    distance: dict[str, float] | None = None
    """The `max`, `mean` and `rms` of the vertices' distances from that surface, in the mesh's unit."""
    matched: Literal["order", "nearest"] = "order"
    """How faces were matched."""
    vertex_distances: NDArray[np.float64] = field(repr=False, default_factory=lambda: np.empty(0))
    """Positive in front of the surface."""
