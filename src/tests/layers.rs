//! Imports point one way, as `docs/architecture.md` says.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// The modules in some folders, from the bottom up. Each may name only those before it.
const LAYERS: [(&str, &str); 5] = [
    (
        "",
        "sync pages groups wording warning error platform coordinate weld region options report schedule simd topology \
         mask volume crossings stages cpu gpu tiles guarantees choice denoiser strided verify profile files evaluate present large frontend tests bin",
    ),
    ("stages", "common geometry io survey outcome semi_sparse auto program uploads budget"),
    (
        "files",
        "common formats atomic buffer_users companions links materials convert rewrite contents look nearest mask output stored vectors memory parts",
    ),
    ("large", "names error request finished streams overwriting machine folder allotment need whole blocks batch"),
    (
        "large/blocks",
        "exchange partition state stage space reading dealing welding solving shading writing reports job lease local",
    ),
];

/// Every path in some code, with groups such as `a::{b, c::d}` spelled out.
fn paths(code: &str) -> Vec<Vec<String>> {
    let code: Vec<&str> = code.lines().filter_map(|line| line.split("//").next()).collect();
    let (mut found, mut groups, mut path, mut word) = (Vec::new(), Vec::new(), Vec::new(), String::new());
    for letter in code.join(" ").chars().chain([';']) {
        if letter.is_alphanumeric() || letter == '_' {
            word.push(letter);
        } else if letter == ':' {
            path.extend((!word.is_empty()).then(|| std::mem::take(&mut word)));
        } else if letter == '{' && word.is_empty() {
            groups.push(path.clone());
        } else {
            if !word.is_empty() {
                found.push([path, vec![std::mem::take(&mut word)]].concat());
            }
            if letter == '}' {
                groups.pop();
            }
            path = groups.last().cloned().unwrap_or_default();
        }
    }
    found
}

/// The code of each module under a folder, by its path from the crate's root.
fn modules(place: &Path, path: Vec<String>, all: &mut BTreeMap<Vec<String>, String>) {
    for entry in fs::read_dir(place).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_string_lossy().into_owned();
        let path = if name == "mod" || name == "lib" { path.clone() } else { [path.clone(), vec![name]].concat() };
        if entry.is_dir() {
            modules(&entry, path, all);
        } else {
            let code = fs::read_to_string(entry).unwrap();
            // `super` means something else in there.
            all.insert(path, code.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned());
        }
    }
}

/// The modules in `folder` that import one above them, and that one.
fn upward_imports(all: &BTreeMap<Vec<String>, String>, folder: &str, order: &str) -> Vec<(String, String)> {
    let folder: Vec<String> = folder.split_terminator('/').map(Into::into).collect();
    let level = |name: &String| order.split_whitespace().position(|listed| listed == name);
    // What the folder's own module passes on counts as where it comes from.
    let passed_on = paths(&all[&folder]).into_iter().filter(|path| path.len() > 1 && level(&path[0]).is_some());
    let origins: BTreeMap<String, String> =
        passed_on.map(|path| (path[path.len() - 1].clone(), path[0].clone())).collect();
    let mut upward = Vec::new();
    for (module, code) in all.iter().filter(|(module, _)| module.len() > folder.len() && module.starts_with(&folder)) {
        let own = level(&module[folder.len()]).unwrap_or_else(|| panic!("{module:?} has no layer"));
        for path in paths(code) {
            let whole = match (&*path[0], path.iter().take_while(|name| *name == "super").count()) {
                ("crate", _) => path[1..].to_vec(),
                ("super", ups) => [&module[..module.len() - ups], &path[ups..]].concat(),
                _ => continue,
            };
            let Some(name) = whole.strip_prefix(&folder[..]).and_then(<[_]>::first) else { continue };
            let target = if level(name).is_some() { name } else { origins.get(name).unwrap_or(name) };
            if level(target).is_some_and(|level| level > own) {
                upward.push((module.join("::"), target.clone()));
            }
        }
    }
    upward
}

#[test]
fn no_module_imports_one_above_it() {
    let mut all = BTreeMap::new();
    modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new(), &mut all);
    let upward: Vec<_> = LAYERS.iter().flat_map(|(folder, order)| upward_imports(&all, folder, order)).collect();
    assert!(upward.is_empty(), "{upward:?}");
}

#[test]
fn every_spelling_of_an_import_is_seen() {
    for (code, count) in [
        ("use crate::high::Thing;", 1),
        ("use crate::{low, high::{self, Thing}};", 2),
        ("use super::{\n    Thing,\n};", 1),
        ("fn f() { crate::high::f() }", 1),
        ("use crate::low::{high, Thing}; // crate::high", 0),
    ] {
        let all = [(vec![], "pub use high::Thing;".into()), (vec!["low".into()], code.into())].into();
        assert_eq!(upward_imports(&all, "", "low high").len(), count, "{code}");
    }
}
