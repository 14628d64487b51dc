"""Arrays of any type and layout, as the flat ones that the native module takes, and back."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray


def triples(name: str, values: ArrayLike) -> NDArray[Any]:
    """`values` as an (n, 3) array of real numbers, without a copy if it is one."""
    array = real(name, values)
    if array.ndim != 2 or array.shape[1] != 3:
        raise ValueError(f"{name} must have the shape (n, 3), not {array.shape}")
    return array


def flat(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    return np.require(array, dtype, ["C", "A"]).reshape(-1)


def positions(vertices: NDArray[Any]) -> NDArray[Any]:
    """Flat, in the narrowest of the solver's two types that holds them."""
    return flat(vertices, np.float32 if vertices.dtype.kind == "f" and vertices.itemsize <= 4 else np.float64)


def like(vertices: NDArray[Any], given: NDArray[Any], result: NDArray[Any]) -> NDArray[Any]:
    """The solver's `result` for the positions `given`, in the shape and float type of `vertices`."""
    result = result.reshape(-1, 3)
    if vertices.dtype.kind != "f":
        return result
    if vertices.itemsize > result.itemsize:
        # What did not move keeps the digits that the solver never saw.
        return np.where(result == given.reshape(-1, 3), vertices, result)
    return result.astype(vertices.dtype.type, copy=False)


def indices(faces: ArrayLike) -> NDArray[np.uint32]:
    """Always a copy, so that no other thread can change an index after it has been checked."""
    array = triples("faces", faces)
    with np.errstate(invalid="ignore"):
        converted = array.astype(np.uint32, order="C")
    wrong = np.flatnonzero(converted != array)
    if wrong.size:
        triangle, corner = divmod(int(wrong[0]), 3)
        raise ValueError(f"triangle {triangle} uses vertex {array[triangle, corner]}, which is not a valid index")
    return converted.reshape(-1)


def weights(mask: ArrayLike) -> NDArray[np.float32]:
    array = real("mask", mask, kinds="fiub")
    if array.shape not in ((array.size,), (array.size, 1)):
        raise ValueError(f"mask must have one weight per vertex, not the shape {array.shape}")
    return flat(array, np.float32)


def real(name: str, values: Any, kinds: str = "fiu") -> NDArray[Any]:
    # Open3D's tensors convert only when asked.
    array = np.asarray(values.numpy() if hasattr(values, "numpy") else values)
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must hold floats or integers, not {array.dtype}")
    return array
