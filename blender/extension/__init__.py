"""Puts planish's operator, Denoise, into the Object and Mesh menus."""

import bpy

from .denoise import Denoise

MENUS = ("VIEW3D_MT_object", "VIEW3D_MT_edit_mesh")


def draw_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.separator()
    menu.layout.operator(Denoise.bl_idname)


def register() -> None:
    bpy.utils.register_class(Denoise)
    for menu in MENUS:
        getattr(bpy.types, menu).append(draw_entry)


def unregister() -> None:
    for menu in MENUS:
        getattr(bpy.types, menu).remove(draw_entry)
    bpy.utils.unregister_class(Denoise)
