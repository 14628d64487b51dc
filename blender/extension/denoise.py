"""The operator."""

import warnings
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from numpy.typing import NDArray

from . import arrays

BOUNDARIES = [
    ("free", "Free", "Open borders are denoised too"),
    ("fixed", "Fixed", "Vertices on open borders stay exactly"),
    ("smooth", "Smooth", "Open borders are also smoothed along themselves; corners and planes stay"),
]
# The library's warnings name its keywords.
LABELS = {
    " or its level with noise=": "",
    "pass keep_volume=True": "turn on Keep Volume",
    "noise_width=": "Noise Width",
    "strength=": "Strength",
}


@dataclass
class Solved:
    """One object's vertices in its own coordinates, and what to say of them."""

    before: NDArray[np.float32]
    after: NDArray[np.float32]
    summary: str
    warnings: list[str]


class Denoise(bpy.types.Operator):
    """Remove a scan's noise and keep its sharp edges. In Edit Mode only the selection moves"""

    bl_idname = "object.planish_denoise"
    bl_label = "Denoise"
    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012 - Blender wants a set.

    strength: FloatProperty(
        name="Strength",
        description="Raise it if noise is left; lower it if detail is lost",
        default=1,
        min=0,
        soft_max=3,
        max=1000,
    )
    # What suits one mesh is not carried to the next.
    noise_width: FloatProperty(
        name="Noise Width",
        description="Also remove bumps up to this wide from crest to crest. At 0 the noise is measured",
        subtype="DISTANCE",
        min=0,
        options={"SKIP_SAVE"},
    )
    boundary: EnumProperty(name="Boundary", description="What happens to open borders", items=BOUNDARIES)
    avoid_crossings: BoolProperty(name="Avoid Crossings", description="Let no face come to cross another")
    keep_volume: BoolProperty(name="Keep Volume", description="Keep the volume of each closed part within 0.1%")
    vertex_group: StringProperty(
        name="Vertex Group", description="Its weights scale each vertex's move", options={"SKIP_SAVE"}
    )
    invert_group: BoolProperty(name="Invert", description="Protect the vertex group, and denoise the rest")
    fade: BoolProperty(
        name="Fade at the Rim",
        description="Fade the move over six edges inside the selection or the group, so that it leaves no step",
        default=True,
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select a mesh, in Object Mode or Edit Mode")
        return bool(_targets(context))

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        for name in ("strength", "noise_width", "boundary", "avoid_crossings", "keep_volume"):
            self.layout.prop(self, name)
        if context.object and context.object.type == "MESH":
            row = self.layout.row(align=True)
            row.prop_search(self, "vertex_group", context.object, "vertex_groups")
            row.prop(self, "invert_group", text="", icon="ARROW_LEFTRIGHT")
        self.layout.prop(self, "fade")

    def execute(self, context: bpy.types.Context) -> set[str]:
        targets, is_editing = _targets(context), context.mode == "EDIT_MESH"
        if is_editing:
            targets = [target for target in targets if target.data.total_vert_sel]
            if not targets:
                self.report({"ERROR"}, "Select the vertices to denoise")
                return {"CANCELLED"}
            bpy.ops.object.mode_set(mode="OBJECT")
        try:
            # All are solved first, so that a failure leaves every one as it was.
            results = []
            for target in targets:
                results.append(self._solve(target, is_editing))
            for target, solved in zip(targets, results, strict=True):
                arrays.move(target.data, solved.before, solved.after)
                for warning in solved.warnings:
                    self.report({"WARNING"}, f"{target.name}: {warning}")
                self.report({"INFO"}, f"{target.name}: {solved.summary}")
        except (ValueError, RuntimeError, MemoryError, ImportError) as error:
            self.report({"ERROR"}, f"{target.name}: {str(error) or 'there is not enough memory'}")
            return {"CANCELLED"}
        finally:
            if is_editing:
                bpy.ops.object.mode_set(mode="EDIT")
        return {"FINISHED"}

    def _mask(self, target: bpy.types.Object, is_editing: bool) -> NDArray[Any] | None:
        selected = arrays.selection(target.data) if is_editing else None
        if not self.vertex_group:
            return selected
        if self.vertex_group not in target.vertex_groups:
            raise ValueError(f'it has no vertex group "{self.vertex_group}"')
        weights = arrays.weights(target.data, target.vertex_groups[self.vertex_group].index)
        return (1 - weights if self.invert_group else weights) * (1 if selected is None else selected)

    def _solve(self, target: bpy.types.Object, is_editing: bool) -> Solved:
        # Only now, so that a wheel for another system gives a report.
        import planish

        if not target.data.polygons:
            raise ValueError("it has no faces")
        to_world = np.array(target.matrix_world.to_3x3())
        scales = np.linalg.svd(to_world, compute_uv=False)
        if not scales[2] > 1e-9 * scales[0]:
            raise ValueError("its scale is 0 along an axis")
        # Its own floats serve if they only differ in their unit, and the guarantees then hold to the last bit.
        is_uniform = scales[2] > (1 - 1e-5) * scales[0]
        before, unit = arrays.positions(target.data), scales[0] if is_uniform else 1.0
        given = before if is_uniform else before @ to_world.T
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = planish.denoise(
                given,
                arrays.triangles(target.data),
                strength=self.strength,
                noise_width=self.noise_width / unit or None,
                boundary=self.boundary,
                avoid_crossings=self.avoid_crossings,
                keep_volume=self.keep_volume,
                mask=self._mask(target, is_editing),
                feather=None if self.fade else 0,
                full_output=True,
            )
        after = (
            result.vertices
            if is_uniform
            else before + np.nan_to_num(result.vertices - given) @ np.linalg.inv(to_world).T
        )
        return Solved(
            before,
            after.astype(np.float32),
            _summary(result.report, unit),
            [_worded(str(one.message)) for one in caught],
        )


def _targets(context: bpy.types.Context) -> list[bpy.types.Object]:
    """One object for each mesh, which several may share."""
    objects = {"EDIT_MESH": context.objects_in_mode, "OBJECT": context.selected_editable_objects}.get(context.mode, ())
    return list({one.data: one for one in objects if one.type == "MESH" and not one.data.library}.values())


def _summary(report: dict[str, Any], unit: float) -> str:
    settings = bpy.context.scene.unit_settings

    def length(value: float) -> str:
        text: str = bpy.utils.units.to_string(
            settings.system, "LENGTH", value * unit * settings.scale_length, precision=3
        )
        return text

    moved, change = report["moved"], report["volume_change"]
    volume = "" if change is None else f"; the volume changed by {change:+.2%}"
    return f"moved {length(moved['max'])} at most and {length(moved['mean'])} on average{volume}"


def _worded(warning: str) -> str:
    for keyword, label in LABELS.items():
        warning = warning.replace(keyword, label)
    return warning
