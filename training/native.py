"""Compiles the C files for this processor, and calls them on tensors."""

import ctypes
import gc
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor

# From glibc's malloc.h.
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3


@cache
def library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder) / "operators.so"
        flags = ["-O3", "-march=native", "-fno-math-errno", "-shared", "-fPIC"]
        subprocess.run(
            [os.environ.get("CC", "cc"), *flags, *Path(__file__).parent.glob("*.c"), "-o", built], check=True
        )
        return ctypes.CDLL(str(built))


def call(name: str, *arguments: float | Tensor | None) -> None:
    """Tensors go as pointers. Those that the function writes must be contiguous."""
    values = [value.contiguous() if isinstance(value, Tensor) else value for value in arguments]
    getattr(library(), name)(*map(in_c, values))


def in_c(value: float | Tensor | None) -> object:
    if isinstance(value, Tensor):
        return ctypes.c_void_p(value.data_ptr())
    return ctypes.c_float(value) if isinstance(value, float) else value


def applied(function: Any, *arguments: object) -> Tensor:
    """PyTorch's `apply` has no types."""
    result: Tensor = function.apply(*arguments)
    return result


def tune_process() -> None:
    """A step is many operations on tensors that fit the cache: threads, denormals and fresh pages only slow it."""
    gc.freeze()
    gc.set_threshold(20_000)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(M_TRIM_THRESHOLD, 1 << 30)
        mallopt(M_MMAP_THRESHOLD, 32 << 20)
