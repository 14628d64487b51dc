//! Writes a glTF file again, as JSON or as GLB, with only its positions, normals and tangents replaced.

mod accessors;
mod buffers;
mod draft;
mod sharing;
mod splice;
mod vertices;

use std::io::{self, Write};

use crate::files::common::home::Home;
use crate::files::common::mesh::PolygonMesh;
use crate::files::common::motion::Motion;
use crate::files::companions::Companions;
use crate::files::formats::Format;
use crate::files::formats::gltf::asset::Origin;
use crate::files::formats::gltf::{Gltf, container};
use crate::files::links::Links;
use draft::{ALIGNMENT, Draft};

/// Returns warnings. `home` is the input's folder.
pub(crate) fn rewrite(
    gltf: &Gltf,
    (mesh, motion): (&PolygonMesh, &Motion),
    home: &Home,
    format: Format,
    companions: &mut Companions,
    out: &mut impl Write,
) -> io::Result<Vec<String>> {
    let (asset, old, mut warnings) = (&gltf.asset, &gltf.asset.container, Vec::new());
    let mut draft = Draft::new(asset);
    if motion.any_moved {
        let changes = vertices::changes(gltf, mesh, motion, &mut warnings)?;
        accessors::store(gltf, changes, &mut draft, &mut warnings)?;
    }
    let is_binary = format == Format::Glb;
    if is_binary && !old.is_binary {
        draft.gather_in_chunk(gltf, home);
    }
    let is_aligned = is_binary && draft.has_metadata();
    if is_aligned {
        draft.pad_chunk();
    }
    draft.locate_buffers(is_binary, home, companions);
    if companions.has_folder() {
        draft.keep_images(&mut Links { home, companions });
    }

    let chunk = draft.buffers.first().filter(|buffer| buffer.origin == Origin::Chunk);
    if is_binary == old.is_binary && draft.json == asset.json && !chunk.is_some_and(|chunk| chunk.is_changed()) {
        return out.write_all(&asset.bytes).map(|()| warnings);
    }
    let mut text = Vec::new();
    let old_text = str::from_utf8(&asset.bytes[old.json.clone()]).map_err(io::Error::other)?;
    splice::write(old_text, &asset.json, &draft.json, &mut text)?;
    let (other_chunks, surplus) = (&asset.bytes[old.other_chunks.clone()], &asset.bytes[old.surplus.clone()]);
    if is_aligned {
        text.resize((container::JSON_START + text.len()).next_multiple_of(ALIGNMENT) - container::JSON_START, b' ');
    }
    if is_binary {
        container::write_glb(&text, chunk.map(|chunk| &chunk.data[..]), other_chunks, out)?;
        out.write_all(surplus)?;
    } else if old.is_binary {
        let has_more = !other_chunks.is_empty() || !surplus.is_empty();
        warnings.extend(has_more.then(|| "dropped in the conversion to glTF: what follows the GLB's buffer".into()));
        out.write_all(&text)?;
    } else {
        let parts = [&asset.bytes[..old.json.start], &text, &asset.bytes[old.json.end..]];
        parts.into_iter().try_for_each(|part| out.write_all(part))?;
    }
    Ok(warnings)
}
