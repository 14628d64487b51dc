//! Loads the materials and images that an OBJ or a PLY links to, so that another format can take them over.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::common::appearance::{Appearance, Material, is_png_or_jpeg};
use super::common::attributes::{Attributes, MATERIALS, TEXTURE_NUMBER, texture_link};
use super::common::error::quote;
use super::common::home::{Home, path_of};
use super::common::text::Span;
use super::formats::mtl;
use super::formats::obj::Obj;
use super::formats::table::Table;

/// Where an OBJ names its material files.
pub(super) fn libraries(obj: &Obj, bytes: &[u8], home: &Home) -> Vec<Span> {
    let arguments = obj.material_libraries(bytes).into_iter();
    arguments.flat_map(|argument| mtl::library_names(bytes, argument, |name| home.has(name))).collect()
}

pub(super) fn load_for_obj(obj: &Obj, bytes: &[u8], home: &Home, attributes: &mut Attributes) {
    let (mut appearance, mut images, mut by_name) = (Appearance::default(), HashMap::new(), HashMap::new());
    let mut paths: Vec<PathBuf> = libraries(obj, bytes, home).into_iter().map(|name| path_of(&bytes[name])).collect();
    paths.dedup();
    for path in paths {
        let Ok(text) = home.read(&path) else { continue };
        let library = mtl::read(&text);
        appearance.lost.extend(library.has_more.then(|| "all of the materials but their base colour".into()));
        for definition in library.materials {
            let image = definition.image.and_then(|name| {
                let path = mtl::image_path(&path, &path_of(&text[name]), home);
                *images.entry(path).or_insert_with_key(|path| load_image(path, home, &mut appearance))
            });
            // Viewers show the image in place of the colour, which exporters leave grey or black.
            let color = if image.is_some() { [1.0, 1.0, 1.0, definition.color[3]] } else { definition.color };
            let name = &text[definition.name];
            by_name.entry(name.to_vec()).or_insert(appearance.materials.len());
            appearance.materials.push(Material { name: String::from_utf8_lossy(name).into(), color, image });
        }
    }
    if appearance.materials.is_empty() {
        return;
    }
    for (first, name) in obj.runs(bytes, "usemtl") {
        let material = by_name.get(name).copied();
        appearance.lost.extend(material.is_none().then(|| format!("the undefined material {}", quote(name))));
        appearance.runs.push((first, material));
    }
    attributes.others.retain(|other| other != MATERIALS);
    attributes.appearance = Some(appearance);
}

pub(super) fn load_for_table(table: &Table, bytes: &[u8], home: &Home, attributes: &mut Attributes) {
    let (mut appearance, names) = (Appearance::default(), table.texture_files(bytes));
    if names.is_empty() || attributes.uvs.is_none() {
        return;
    }
    for name in names.into_iter().map(|name| &bytes[name]) {
        let path = path_of(name);
        let image = load_image(&path, home, &mut appearance);
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        appearance.materials.push(Material { name: stem.into(), color: [1.0; 4], image });
        attributes.others.retain(|other| *other != texture_link(name));
    }
    let numbers = table.texture_numbers(bytes).unwrap_or(vec![0.0]);
    let material = |number: f32| (0.0..appearance.materials.len() as f32).contains(&number).then_some(number as usize);
    appearance.runs = numbers.into_iter().map(material).enumerate().collect();
    appearance.runs.dedup_by_key(|run| run.1);
    attributes.others.retain(|other| !other.ends_with(&quote(TEXTURE_NUMBER.as_bytes())));
    attributes.appearance = Some(appearance);
}

/// Returns its place among the images.
fn load_image(path: &Path, home: &Home, appearance: &mut Appearance) -> Option<usize> {
    let problem = match home.read(path) {
        Ok(image) if is_png_or_jpeg(&image) => {
            appearance.images.push(image);
            return Some(appearance.images.len() - 1);
        }
        Ok(_) => "neither PNG nor JPEG",
        Err(_) => "not found",
    };
    appearance.lost.insert(format!("the texture {} ({problem})", quote(path.as_os_str().as_encoded_bytes())));
    None
}
