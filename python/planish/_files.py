"""Which files a call reads and writes."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

from ._types import Direction, Options, Path


@dataclass(frozen=True)
class Request:
    """The inputs of a call, each with its output, and what else a run takes from files."""

    files: list[tuple[Path, Path]]
    mask: Path | None
    copy_textures: bool
    total_memory: str | None
    scratch: Path | None
    normals: Path | None = None
    preview: Path | None = None
    task_memory: int | None = None
    deviation: Path | None = None
    view: str | None = None

    def surfaces(self, join: bool) -> list[range]:
        """The places of each one's files."""
        return [range(len(self.files))] if join else [range(place, place + 1) for place in range(len(self.files))]


def request(
    files: list[tuple[Path, Path]],
    options: Options,
    copy_textures: bool,
    total_memory: int | str | None,
    scratch: Path | None,
) -> Request:
    """Takes the mask out of `options` if it is a name."""
    mask = options.get("mask")
    name = None
    if isinstance(mask, str | os.PathLike):
        name, options["mask"] = mask, None
    return Request(files, name, copy_textures, None if total_memory is None else str(total_memory), scratch)


def view(direction: Direction | None) -> str | None:
    """As the command takes it."""
    return direction if direction is None or isinstance(direction, str) else ",".join(str(float(x)) for x in direction)


def into_folder(inputs: Path | Iterable[Path], folder: Path) -> list[tuple[Path, Path]]:
    """Pairs each input with its name in the folder, and makes that."""
    outputs: dict[str, Path] = {}
    for path in [inputs] if isinstance(inputs, str | os.PathLike) else inputs:
        output = os.path.join(folder, os.path.basename(path))
        if output in outputs:
            raise ValueError(f"{outputs[output]} and {path} would be written to the same file")
        outputs[output] = path
    if not outputs:
        raise ValueError("there are no inputs")
    os.makedirs(folder, exist_ok=True)
    return [(path, output) for output, path in outputs.items()]
