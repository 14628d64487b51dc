//! Finds the JSON in a `.gltf` or a GLB file, refuses what is not glTF 2, and writes GLB's chunks.

use std::io::{self, Write};

use serde::de::IgnoredAny;
use serde_json::Value;

use super::json::Object;
use crate::files::common::error::{ParseError, Parsed, Place, printable, quote};
use crate::files::common::limits::{Guard, LONGEST_LINE, MIB};
use crate::files::common::scalar::Scalar;
use crate::files::common::text::{self, Span};

/// The file's header, and that of its first chunk.
pub(crate) const JSON_START: usize = 20;
const VERSION_1: &str = "this is glTF 1, which planish does not read: update it to glTF 2, as `gltf-pipeline` does";

/// The extensions that planish reads, and those that it knows to have no bearing on the surface.
const KNOWN_EXTENSIONS: &str = "\
    KHR_draco_mesh_compression KHR_mesh_quantization KHR_meshopt_compression EXT_meshopt_compression \
    EXT_mesh_gpu_instancing EXT_mesh_features EXT_mesh_manifold EXT_instance_features EXT_structural_metadata \
    KHR_animation_pointer KHR_node_visibility KHR_xmp KHR_xmp_json_ld CESIUM_RTC CESIUM_primitive_outline \
    KHR_lights_punctual EXT_lights_ies EXT_lights_image_based KHR_blend KHR_technique_webgl KHR_techniques_webgl \
    KHR_texture_basisu KHR_texture_transform EXT_texture_avif EXT_texture_webp MSFT_texture_dds \
    KHR_materials_anisotropy KHR_materials_clearcoat KHR_materials_common KHR_materials_diffuse_transmission \
    KHR_materials_dispersion KHR_materials_emissive_strength KHR_materials_ior KHR_materials_iridescence \
    KHR_materials_pbrSpecularGlossiness KHR_materials_sheen KHR_materials_specular KHR_materials_transmission \
    KHR_materials_unlit KHR_materials_variants KHR_materials_volume";

/// Where a file's parts lie.
#[derive(Default)]
pub(crate) struct Container {
    pub(crate) is_binary: bool,
    /// Without its padding.
    pub(crate) json: Span,
    pub(crate) bin: Option<Span>,
    /// Whole chunks of other kinds.
    pub(crate) other_chunks: Span,
    /// What follows a GLB's end.
    pub(crate) surplus: Span,
}

pub(crate) fn is_glb(bytes: &[u8]) -> bool {
    // No text has such a version.
    bytes.starts_with(b"glTF") && bytes.get(4).is_none_or(|&version| version < b'\t')
}

pub(crate) fn is_json(bytes: &[u8]) -> bool {
    let mut marks = bytes[text::body(bytes)].iter().filter(|&&byte| !text::is_blank(byte));
    marks.next() == Some(&b'{') && marks.next() == Some(&b'"')
}

/// How to watch the rest of a file, if glTF begins within `start`.
pub(crate) fn check_start(start: &[u8], len: Option<u64>) -> Parsed<Option<Guard>> {
    let (json, announced) = if is_glb(start) {
        let announced = announced_len(start, len)?;
        (JSON_START..JSON_START.saturating_add(json_len(start)), Some(announced as u64))
    } else {
        (text::body(start).start..usize::MAX, None)
    };
    let seen = start.get(json.start..json.end.min(start.len())).unwrap_or_default();
    let seen = &seen[text::body(seen)];
    let names = ["asset", "accessors", "animations", "buffers", "bufferViews", "images", "meshes", "nodes", "scenes"];
    if !is_json(seen)
        || !names.iter().any(|name| memchr::memmem::find(seen, format!("\"{name}\"").as_bytes()).is_some())
    {
        return Ok(None);
    }
    // Cut after a comma, sound JSON has no fault but that it ends.
    match serde_json::from_slice::<IgnoredAny>(&seen[..memchr::memrchr(b',', seen).map_or(0, |comma| comma + 1)]) {
        Err(error) if !error.is_eof() => Err(malformed(&error)),
        _ => Ok(Some(Guard::json(json).ending_by(announced))),
    }
}

pub(crate) fn not_utf8() -> ParseError {
    ParseError::new(Place::WholeFile, "glTF must be saved as UTF-8, and this is UTF-16 or UTF-32")
}

pub(super) fn json_len(glb: &[u8]) -> usize {
    word(glb, 12)
}

fn word(bytes: &[u8], at: usize) -> usize {
    Scalar::U32.read(&bytes[at..], false) as usize
}

/// The length in a GLB's header, which has to fit the file's if that is known.
fn announced_len(start: &[u8], len: Option<u64>) -> Parsed<usize> {
    let fault = |at: u64, cause: String| Err(ParseError::new(Place::Binary(at as usize), cause));
    if start.len() < JSON_START {
        return fault(start.len() as u64, "the file ends within its header: it is truncated".into());
    }
    match (word(start, 4), word(start, 8) as u64, len) {
        (1, ..) => Err(ParseError::new(Place::WholeFile, VERSION_1)),
        (version, ..) if version != 2 => fault(4, format!("this is version {version} of GLB, and planish reads 2")),
        (_, announced, Some(len)) if len < announced => {
            fault(len, format!("the header announces {announced} bytes: the file is truncated"))
        }
        (_, announced, Some(len)) if len - announced > LONGEST_LINE as u64 => fault(
            announced,
            format!("the data goes on past its end by more than the limit of {} MiB", LONGEST_LINE / MIB),
        ),
        (_, announced, _) => Ok(announced as usize),
    }
}

fn locate(bytes: &[u8]) -> Parsed<Container> {
    let mut container =
        if is_glb(bytes) { chunks(bytes)? } else { Container { json: 0..bytes.len(), ..Container::default() } };
    container.json.start += text::body(&bytes[container.json.clone()]).start;
    container.json = text::trim(bytes, container.json);
    Ok(container)
}

pub(super) fn read(bytes: &[u8]) -> Parsed<(Container, Value)> {
    let container = locate(bytes)?;
    let text = &bytes[container.json.clone()];
    if !container.is_binary && !text.starts_with(b"{") {
        return Err(ParseError::new(Place::WholeFile, "this is not glTF: it starts with neither `glTF` nor `{`"));
    }
    Guard::json(0..text.len())
        .check(text, 0)
        .map_err(|error| ParseError::new(Place::WholeFile, error.describe(text)))?;
    let json = serde_json::from_slice(text).map_err(|error| malformed(&error))?;
    check_version_and_extensions(Object::root(&json))?;
    Ok((container, json))
}

fn chunks(bytes: &[u8]) -> Parsed<Container> {
    let end = announced_len(bytes, Some(bytes.len() as u64))?;
    let damaged = |cause: &str| ParseError::new(Place::WholeFile, format!("the GLB's chunks are damaged: {cause}"));
    let glb =
        bytes.get(..end).filter(|_| end >= JSON_START).ok_or_else(|| damaged("the header's length is too short"))?;
    let chunks = draco_gltf::parse_gltf_container(glb).map_err(|error| match error {
        draco_gltf::GltfError::InvalidGlb(cause) => damaged(&cause),
        other => damaged(&other.to_string()),
    })?;
    let json = JSON_START..JSON_START + chunks.json.len();
    let bin = chunks.bin.map(|bin| json.end + 8..json.end + 8 + bin.len());
    let other_chunks = bin.as_ref().map_or(json.end, |bin| bin.end)..end;
    Ok(Container { is_binary: true, json, bin, other_chunks, surplus: end..bytes.len() })
}

/// `other_chunks` are whole, with their headers.
pub(crate) fn write_glb(json: &[u8], bin: Option<&[u8]>, other_chunks: &[u8], out: &mut impl Write) -> io::Result<()> {
    let chunks = [Some((b"JSON", json, b' ')), bin.map(|bin| (b"BIN\0", bin, 0))].into_iter().flatten();
    let len = chunks.clone().map(|(_, data, _)| 8 + data.len().next_multiple_of(4) as u64).sum::<u64>();
    let too_long = |_| io::Error::other("a GLB holds 4 GiB at most: write a .ply file");
    let len = u32::try_from(12 + len + other_chunks.len() as u64).map_err(too_long)?;
    out.write_all([*b"glTF", 2u32.to_le_bytes(), len.to_le_bytes()].as_flattened())?;
    for (kind, data, padding) in chunks {
        let padded_len = data.len().next_multiple_of(4);
        out.write_all([(padded_len as u32).to_le_bytes(), *kind].as_flattened())?;
        out.write_all(data)?;
        out.write_all(&[padding; 3][..padded_len - data.len()])?;
    }
    out.write_all(other_chunks)
}

fn malformed(error: &serde_json::Error) -> ParseError {
    let cause = match error.to_string() {
        _ if error.is_eof() => format!("line {}: the JSON ends early: the file is truncated", error.line()),
        cause if cause.starts_with("invalid unicode") => format!("the JSON must be saved as UTF-8: {cause}"),
        cause => format!("the JSON is malformed: {}", printable(&cause)),
    };
    ParseError::new(Place::WholeFile, cause)
}

fn check_version_and_extensions(root: Object) -> Parsed<()> {
    if root.get("geometricError").is_some() {
        return Err(root.fault("this is a tileset of 3D Tiles, not a mesh: give the folder of its GLB files instead"));
    }
    let asset = root.child("asset").ok_or_else(|| root.fault("this JSON is not glTF: it has no `asset`"))?;
    let version = asset.get("minVersion").or(asset.get("version"));
    let version = version.map_or("2.0".into(), |version| version.as_str().map_or(version.to_string(), Into::into));
    match version.split('.').next() {
        Some("1") => return Err(root.fault(VERSION_1)),
        Some("2") if asset.get("minVersion").is_none() || version == "2.0" => {}
        _ => {
            return Err(
                root.fault(format_args!("this needs glTF {}, and planish reads 2.0", quote(version.as_bytes())))
            );
        }
    }
    let mut required = root.list("extensionsRequired")?.iter().map(|name| name.as_str().unwrap_or_default());
    match required.find(|name| !KNOWN_EXTENSIONS.split(' ').any(|known| known == *name)) {
        Some(name) => Err(root.fault(format_args!(
            "the file requires the extension {}, which planish does not know: export the mesh without it",
            quote(name.as_bytes())
        ))),
        None => Ok(()),
    }
}
