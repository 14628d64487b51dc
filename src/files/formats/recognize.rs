//! Tells the formats apart by a file's start, and from what is no mesh at all.

use std::path::Path;

use memchr::{memchr2, memmem};

use super::gltf::container;
use super::{Format, NAMES, obj, off, ply, stl, vtk};
use crate::files::common::error::{ParseError, Parsed, Place};
use crate::files::common::gzip;
use crate::files::common::limits::{Guard, MIB, START};
use crate::files::common::unicode::Utf16Or32;

/// The format that a file declares with its first word.
fn signed(bytes: &[u8]) -> Option<Format> {
    match bytes {
        _ if ply::has_signature(bytes) => Some(Format::Ply),
        _ if vtk::legacy::has_signature(bytes) => Some(Format::Vtk),
        _ if vtk::xml::has_signature(bytes) => Some(Format::Vtp),
        _ if off::has_signature(bytes) => Some(Format::Off),
        _ if container::is_glb(bytes) => Some(Format::Glb),
        _ if container::is_json(bytes) => Some(Format::Gltf),
        _ => None,
    }
}

/// Whether the count in a binary STL's header fits the file's length. The rest of that header is free text, and may
/// look like anything.
pub(crate) fn is_counted_stl(start: &[u8], len: u64, named: Option<Format>) -> bool {
    match (named, stl::trailing_len(start, len)) {
        (Some(Format::Stl), Some(_)) => !stl::is_text(start, len),
        (None, Some(0)) => true,
        (_, Some(0)) => signed(start).is_none() && !(named == Some(Format::Obj) && obj::has_vertex(start)),
        _ => false,
    }
}

/// False for a binary STL whose count is wrong, and whose header might pass for UTF-16.
pub(crate) fn may_be_text(bytes: &[u8], named: Option<Format>) -> bool {
    let is_other = |text: Vec<u8>| signed(&text).is_some() || obj::has_geometry(&text);
    named != Some(Format::Stl)
        || stl::is_text(bytes, bytes.len() as u64)
        || Utf16Or32::narrow_start(&bytes[..bytes.len().min(START)]).is_some_and(is_other)
}

/// The format of any other file. The content counts for more than the extension.
pub(crate) fn format(start: &[u8], len: u64, named: Option<Format>) -> Option<Format> {
    signed(start).or_else(|| match named {
        // STL has only keywords to go by, and the comments of an OBJ may hold those.
        Some(Format::Obj) if obj::has_vertex(start) => named,
        _ if stl::is_text(start, len) => Some(Format::Stl),
        _ if obj::has_geometry(start) => Some(Format::Obj),
        None if stl::has_plausible_facets(start) => Some(Format::Stl),
        None if obj::has_vertex(start) => Some(Format::Obj),
        _ => named,
    })
}

/// Refuses a long file unless a mesh begins in `start`. `len` is unknown for a stream.
pub(crate) fn judge(path: &Path, start: &[u8], len: Option<u64>) -> Parsed<Guard> {
    let named = Format::from_path(path);
    if len.is_some_and(|len| stl::trailing_len(start, len) == Some(0) && is_counted_stl(start, len, named)) {
        return Ok(Guard::default());
    }
    let narrowed = Utf16Or32::narrow_start(start);
    let text = narrowed.as_deref().unwrap_or(start);
    let starts_well = match format(text, text.len() as u64, named) {
        Some(Format::Ply) => ply::check_start(text, len),
        Some(Format::Off) => off::check_start(text),
        Some(Format::Obj) => obj::check_start(text),
        Some(Format::Stl) => stl::check_start(start, text, len),
        Some(Format::Gltf | Format::Glb) if narrowed.is_some() => Err(container::not_utf8()),
        Some(Format::Gltf | Format::Glb) => container::check_start(start, len),
        Some(Format::Vtk) => vtk::legacy::check_start(text),
        Some(Format::Vtp) => vtk::xml::check_start(text),
        None => Ok(None),
    };
    let cause = match (starts_well, describe_non_mesh(path, start)) {
        (Ok(Some(guard)), _) => return Ok(guard),
        (_, Some(cause)) => cause.into(),
        (Err(error), _) if !error.is_at_end_of(text) => error.describe(text),
        _ => {
            let one_line = if memchr2(b'\n', b'\r', start).is_none() { ", which are all one line" } else { "" };
            format!("this is not a mesh: no {NAMES} data begins within the limit of {} MiB{one_line}", START / MIB)
        }
    };
    Err(ParseError::new(Place::WholeFile, cause))
}

/// Recognises what often turns up in a mesh's place.
pub(crate) fn describe_non_mesh(path: &Path, bytes: &[u8]) -> Option<&'static str> {
    const ZIP: &[u8] = b"PK\x03\x04";
    const WEB_PAGE: &str = "this is a web page, not a mesh: download the raw file";
    const FBX: &str = "this is an FBX file, which planish does not read: export the mesh as GLB, PLY or OBJ";
    let is_named = |wanted: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    let mentions = |name: &[u8]| memmem::find(&bytes[..bytes.len().min(START)], name).is_some();
    if is_named("3mf") || bytes.starts_with(ZIP) && mentions(b"3dmodel.model") {
        return Some(
            "this is a 3MF file, which planish does not read: export the mesh as STL or OBJ, as any slicer can",
        );
    }
    if is_named("usdz") || bytes.starts_with(ZIP) && mentions(b".usdc") {
        return Some("this is a USDZ file, which planish does not read: export the mesh as GLB, PLY or OBJ");
    }
    if bytes.get(257..262) == Some(b"ustar") {
        return Some("this is a tar archive: unpack it first");
    }
    let known: [(&[u8], &str); 8] = [
        (gzip::SIGNATURE, "this is gzip within gzip: unpack it once first"),
        (ZIP, "this is a zip archive: unpack it first"),
        (b"version https://git-lfs", "this is a Git LFS pointer: run `git lfs pull` to get the mesh"),
        (b"<!DOCTYPE html", WEB_PAGE),
        (b"<html", WEB_PAGE),
        (b"Kaydara FBX", FBX),
        (b"; FBX", FBX),
        (b"b3dm", "this is a b3dm tile: take the GLB out of it first, as `3d-tiles-tools b3dmToGlb` does"),
    ];
    let start = bytes.trim_ascii_start();
    let has =
        |signature: &[u8]| start.get(..signature.len()).is_some_and(|start| start.eq_ignore_ascii_case(signature));
    known.into_iter().find(|(signature, _)| has(signature)).map(|(_, cause)| cause)
}
