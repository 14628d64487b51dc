from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._files import Request

_Path: TypeAlias = str | PathLike[str]
_Progress: TypeAlias = Callable[[float], object] | None
# JSON, and the warnings in Python's words.
_Told: TypeAlias = tuple[str, list[str]]
_Compared: TypeAlias = tuple[str, NDArray[np.float64], NDArray[np.float64]]

__all__ = [
    "Batch",
    "Device",
    "Job",
    "Lease",
    "Topology",
    "__version__",
    "compare",
    "compare_files",
    "count_crossings",
    "deviations",
]

__version__: str

@final
class Topology:
    def __new__(
        cls, triangles: NDArray[np.uint32], vertex_count: int, weld: NDArray[np.float64] | None
    ) -> Topology: ...

@final
class Batch:
    def __new__(cls, request: Request) -> Batch: ...

@final
class Device:
    def __new__(cls, backend: str, adapter: str | None) -> Device: ...
    def denoise(
        self,
        positions: NDArray[Any],
        faces: Topology | NDArray[np.uint32],
        options: dict[str, Any],
        keep_normals: bool,
        progress: _Progress,
    ) -> tuple[NDArray[Any], NDArray[np.float32], _Told]: ...
    def denoise_files(
        self, batch: Batch, first: int, end: int, options: dict[str, Any], progress: _Progress
    ) -> _Told: ...

@final
class Lease:
    def __new__(
        cls, batch: Batch, first: int, end: int, options: dict[str, Any], backend: str, adapter: str | None
    ) -> Lease: ...
    @property
    def folder(self) -> Path: ...
    def release(self) -> None: ...

@final
class Job:
    def __new__(cls, folder: _Path, closed: int) -> Job: ...
    @staticmethod
    def close(folder: _Path, closed: int, options: dict[str, Any]) -> Job: ...
    def stage(self) -> tuple[str, int, float, float] | None: ...
    def warnings(self) -> list[str]: ...
    def run_task(self, task: int, device: Device, threads: int, options: dict[str, Any]) -> None: ...
    def reports(self) -> _Told | None: ...

def compare(
    positions: NDArray[np.float64],
    truth: NDArray[np.float64],
    triangles: NDArray[np.uint32],
    truth_triangles: NDArray[np.uint32] | None,
) -> _Compared: ...
def compare_files(
    mesh: _Path, truth: _Path, nearest: bool, error_map: _Path | None, distance_map: _Path | None, view: str | None
) -> tuple[_Compared, list[str]]: ...
def deviations(
    before: NDArray[np.float64], after: NDArray[np.float64], triangles: NDArray[np.uint32]
) -> NDArray[np.float64]: ...
def count_crossings(positions: NDArray[np.float64], triangles: NDArray[np.uint32]) -> int: ...
