//! Writing a mesh: to a file with its companions, or to a stream.

use std::io::{self, Write};
use std::path::Path;

use super::common::home::path_of;
use super::common::motion::{Motion, Precision};
use super::common::text::Span;
use super::common::{gzip, text};
use super::companions::Companions;
use super::formats::EXTENSIONS;
use super::formats::gltf::Gltf;
use super::formats::gltf::flatten::Flattened;
use super::{AtomicFile, BufferUsers, Content, FileError, Format, MeshFile, convert, links, materials, rewrite};
use crate::warning::Warning;

/// Where a mesh is going to be written. Open it before any long work, to learn early that it cannot be.
#[derive(Debug)]
pub struct MeshOutput {
    file: AtomicFile,
    format: Option<Format>,
    copies_textures: bool,
    pub(crate) users: BufferUsers,
}

impl MeshOutput {
    /// Prepares to write the format that the extension names, packed with gzip if `.gz` follows that. A device or a
    /// pipe without an extension gets the mesh's own format.
    ///
    /// # Errors
    ///
    /// If the extension is unknown, or as [`AtomicFile::create`].
    pub fn create(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::new(AtomicFile::create(path)?)
    }

    pub(crate) fn new(file: AtomicFile) -> Result<Self, FileError> {
        let format = Format::from_path(file.path());
        if format.is_none() && !file.is_stream() {
            let cause = format!("unknown output format: the name must end in {EXTENSIONS}, which .gz may follow");
            return Err(FileError::invalid(file.path(), cause));
        }
        Ok(Self { file, format, copies_textures: false, users: BufferUsers::default() })
    }

    /// The format that it would write a mesh in.
    pub(crate) fn format_for(&self, mesh: &MeshFile) -> Format {
        self.format.unwrap_or(mesh.format)
    }

    /// Whether to copy the material files and images that the mesh links to into the output's folder. By default
    /// only the images within a glTF's own folder are, and there is a warning for any other that will not be found.
    #[must_use]
    pub fn copy_textures(self, copy: bool) -> Self {
        Self { copies_textures: copy, ..self }
    }
}

impl MeshFile {
    /// Writes the mesh with new positions and with its stored normals recomputed, whole or not at all. The files that
    /// it needs, such as a glTF's buffers, go into the same folder.
    ///
    /// Returns warnings, a line each: what another format drops, lost precision, and files that will not be found.
    ///
    /// # Errors
    ///
    /// If `positions` is not as long as [`positions`](Self::positions), or the system fails to write.
    pub fn write(&self, positions: &[f64], output: MeshOutput) -> Result<Vec<String>, FileError> {
        self.save(positions, output).map(|warnings| Warning::lines(&warnings))
    }

    /// [`write`](Self::write), with typed warnings.
    pub(crate) fn save(&self, positions: &[f64], output: MeshOutput) -> Result<Vec<Warning>, FileError> {
        let format = output.format_for(self);
        let MeshOutput { mut file, copies_textures, users, .. } = output;
        let path = file.path().to_owned();
        self.check_length(positions, &path)?;
        let is_in_place = self.home.folder().is_some() && file.replaces(&self.path);
        let protected = if is_in_place { Vec::new() } else { self.buffer_files() };
        if protected.iter().any(|buffer| file.replaces(buffer)) {
            return Err(FileError::invalid(&path, "this file holds a buffer of the input: choose another name"));
        }
        let mut companions = if file.is_stream() {
            Companions::default()
        } else {
            Companions::beside(&path, protected, copies_textures, users)
        };

        let failed = |cause| FileError::Write { path: path.clone(), cause };
        let mut encode =
            |mut out: &mut (dyn Write + Send)| self.encode(positions, None, format, &mut companions, &mut out);
        let warnings =
            if gzip::inner_name(&path).is_some() { gzip::pack(&mut file, encode) } else { encode(&mut file) };
        let warnings = warnings.map_err(failed)?;
        if is_in_place {
            file.sync().map_err(failed)?;
        }
        companions.commit_with(file, is_in_place).map(|()| warnings)
    }

    /// As [`write`](Self::write), but to a stream such as a `Vec<u8>`. It makes no file, so a glTF gets its buffers
    /// embedded.
    ///
    /// ```
    /// use planish::files::{Format, MeshFile};
    ///
    /// let mesh = MeshFile::read_from(&b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"[..], "upload")?;
    /// let mut glb = Vec::new();
    /// mesh.write_to(mesh.positions(), Format::Glb, &mut glb)?;
    /// assert_eq!(MeshFile::read_from(&glb[..], "download")?.positions(), mesh.positions());
    /// # Ok::<(), planish::files::FileError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write). They name the input, since the stream has no name.
    pub fn write_to(
        &self,
        positions: &[f64],
        format: Format,
        mut stream: impl Write + Send,
    ) -> Result<Vec<String>, FileError> {
        self.check_length(positions, &self.path)?;
        let mut out: &mut (dyn Write + Send) = &mut stream;
        let warnings = self.encode(positions, None, format, &mut Companions::default(), &mut out);
        let flushed = warnings.and_then(|warnings| stream.flush().map(|()| Warning::lines(&warnings)));
        flushed.map_err(|cause| FileError::Write { path: self.path.clone(), cause })
    }

    pub(super) fn check_length(&self, positions: &[f64], path: &Path) -> Result<(), FileError> {
        if positions.len() == self.positions().len() {
            return Ok(());
        }
        let cause = format!("{} coordinates were given for {} vertices", positions.len(), self.mesh.points.len());
        Err(FileError::invalid(path, cause))
    }

    /// `rounded_to` is the precision that the positions have been given already, if any.
    pub(super) fn encode(
        &self,
        positions: &[f64],
        rounded_to: Option<[Precision; 3]>,
        format: Format,
        companions: &mut Companions,
        out: &mut (impl Write + Send),
    ) -> io::Result<Vec<Warning>> {
        let relinked = if format == self.format { self.relinked(companions)? } else { None };
        let file = relinked.as_ref().unwrap_or(self);
        let mut motion = Motion::new(&file.mesh, positions.as_chunks().0);
        if let Some(precisions) = rounded_to.filter(|_| format == self.format && !format.is_gltf()) {
            (motion.precisions, motion.is_rounded) = (precisions, true);
        }
        let (source, mesh) = ((&file.bytes[..], file.transcoded_from), &file.mesh);
        let warnings = match &file.content {
            Content::Gltf(gltf) => file.encode_gltf(gltf, &motion, format, companions, out),
            Content::New(attributes) => convert::write(format, mesh, motion, (**attributes).clone(), companions, out),
            _ if format != file.format => file.convert(motion, format, companions, out),
            Content::Table(table) => rewrite::rewrite(table, source, mesh, motion, out),
            Content::Obj(obj) => rewrite::rewrite(obj, source, mesh, motion, out),
            Content::Stl(stl) => rewrite::rewrite(stl, source, mesh, motion, out),
            Content::Vtk(vtk) => rewrite::vtk::rewrite(vtk, source, mesh, motion, out),
        };
        Ok(companions.after(warnings?))
    }

    /// Sees to the links of an OBJ or a PLY. Returns a copy if one of them has to change.
    fn relinked(&self, companions: &mut Companions) -> io::Result<Option<Self>> {
        let edits = self.link_edits(companions);
        if edits.is_empty() {
            return Ok(None);
        }
        let copy = Self::parse(&self.path, self.home.clone(), text::edited(&self.bytes, &edits));
        Ok(Some(Self { transcoded_from: self.transcoded_from, ..copy.map_err(io::Error::other)? }))
    }

    pub(super) fn link_edits(&self, companions: &mut Companions) -> Vec<(Span, Vec<u8>)> {
        let mut links = links::Links { home: &self.home, companions };
        match &self.content {
            _ if !links.companions.has_folder() => Vec::new(),
            Content::Obj(obj) => links.keep_libraries(&self.bytes, obj.material_libraries(&self.bytes)),
            Content::Table(table) => links.keep_textures(&self.bytes, table.texture_files(&self.bytes)),
            Content::Stl(_) | Content::Gltf(_) | Content::Vtk(_) | Content::New(_) => Vec::new(),
        }
    }

    fn convert(
        &self,
        mut motion: Motion,
        format: Format,
        companions: &mut Companions,
        out: &mut (impl Write + Send),
    ) -> io::Result<Vec<String>> {
        convert::carry_precisions(self.own_precisions().unwrap_or([Precision::EXACT; 3]), &mut motion);
        let whole = match &self.content {
            Content::Vtk(vtk) if format.is_vtk() => vtk.whole(&self.bytes, &self.mesh, &motion)?,
            _ => None,
        };
        let mut attributes = whole.unwrap_or_else(|| self.attributes());
        convert::renew_normals(&mut attributes, &self.mesh, &motion);
        if format.is_gltf() || companions.copies_textures() {
            self.load_materials(&mut attributes);
        }
        let could_copy = matches!(format, Format::Obj | Format::Ply) && companions.has_folder();
        let loses_look = could_copy && !companions.copies_textures() && attributes.uvs.is_some() && self.has_links();
        if loses_look {
            companions.warn(Warning::TexturesDropped);
        }
        convert::write(format, &self.mesh, motion, attributes, companions, out)
    }

    /// Whether an OBJ or a PLY links to a file that exists.
    fn has_links(&self) -> bool {
        let names = match &self.content {
            Content::Obj(obj) => materials::libraries(obj, &self.bytes, &self.home),
            Content::Table(table) => table.texture_files(&self.bytes),
            Content::Stl(_) | Content::Gltf(_) | Content::Vtk(_) | Content::New(_) => Vec::new(),
        };
        names.into_iter().any(|name| self.home.has(&path_of(&self.bytes[name])))
    }

    fn encode_gltf(
        &self,
        gltf: &Gltf,
        motion: &Motion,
        format: Format,
        companions: &mut Companions,
        out: &mut (impl Write + Send),
    ) -> io::Result<Vec<String>> {
        if format.is_gltf() {
            return rewrite::gltf::rewrite(gltf, (&self.mesh, motion), &self.home, format, companions, out);
        }
        let Flattened { mesh, new, attributes } = gltf.flatten(&self.mesh, motion, &self.home)?;
        let mut motion = Motion::new(&mesh, &new);
        // The input's floats say nothing of what its transforms need.
        if motion.is_negligible_for(Precision::SINGLE) {
            motion.precisions = [Precision::SINGLE; 3];
        }
        convert::write(format, &mesh, motion, attributes, companions, out)
    }
}
