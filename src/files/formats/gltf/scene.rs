//! Where the nodes put each mesh in the world.

use nalgebra::{Matrix3, Matrix4, Quaternion, UnitQuaternion, Vector3};

use super::asset::Asset;
use super::json::Object;
use crate::files::common::error::Parsed;
use crate::files::common::limits::Allowance;
use crate::files::common::mesh::Point;

/// A transform that flattens a mesh more than this hides it, and cannot be undone.
const WORST_CONDITION: f64 = 1e9;

/// An invertible map from a mesh's own coordinates to the world's.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Transform {
    linear: Matrix3<f64>,
    inverse: Matrix3<f64>,
    offset: Vector3<f64>,
}

impl Transform {
    fn new(matrix: &Matrix4<f64>) -> Option<Self> {
        let (linear, offset) = (matrix.fixed_view::<3, 3>(0, 0).into_owned(), matrix.column(3).xyz());
        let inverse = linear.try_inverse()?;
        let is_sound = linear.norm() * inverse.norm() < WORST_CONDITION && offset.sum().is_finite();
        is_sound.then_some(Self { linear, inverse, offset })
    }

    fn shift(offset: Vector3<f64>) -> Self {
        Self { linear: Matrix3::identity(), inverse: Matrix3::identity(), offset }
    }

    pub(super) fn bits(&self) -> Vec<u64> {
        self.linear.iter().chain(&self.offset).map(|value| (value + 0.0).to_bits()).collect()
    }

    pub(crate) fn to_world(self, local: Point) -> Point {
        (self.linear * Vector3::from(local) + self.offset).into()
    }

    /// Starts from the point `near`, so that a coordinate that does not change comes back exactly.
    pub(crate) fn to_local(self, world: Point, near: Point) -> Point {
        let near = near.map(|x| if x.is_finite() { x } else { 0.0 });
        (Vector3::from(near) + self.inverse * (Vector3::from(world) - Vector3::from(self.to_world(near)))).into()
    }

    pub(crate) fn normal_to_world(self, local: [f64; 3]) -> [f32; 3] {
        unit(self.inverse.tr_mul(&local.into())).map(|x| x as f32)
    }

    pub(crate) fn normal_to_local(self, world: [f32; 3]) -> [f64; 3] {
        unit(self.linear.tr_mul(&world.map(f64::from).into()))
    }

    /// Such a transform turns the winding of the faces.
    pub(super) fn mirrors(self) -> bool {
        self.linear.determinant() < 0.0
    }

    /// The longest that a step along an axis gets.
    pub(crate) fn scale(self) -> f64 {
        self.linear.column_iter().map(|axis| axis.norm()).fold(0.0, f64::max)
    }

    pub(super) fn distance_from(self, centre: Vector3<f64>) -> f64 {
        (self.offset - centre).amax()
    }
}

/// Zero if it has no direction.
fn unit(vector: Vector3<f64>) -> [f64; 3] {
    if vector.norm_squared().is_normal() { vector.normalize().into() } else { [0.0; 3] }
}

/// Where a tile of the globe has its origin. The extension gives that with z up, and glTF has y up.
pub(super) fn centre(root: Object) -> Parsed<Vector3<f64>> {
    let given = root.extension("CESIUM_RTC").map(|extension| extension.numbers("center")).transpose()?.flatten();
    Ok(given.map_or(Vector3::zeros(), |[x, y, z]| Vector3::new(x, z, -y)))
}

/// The instances of each mesh that the default scene shows. A mesh that it does not show has one all the same.
pub(super) fn instances(asset: &Asset, allowance: &mut Allowance) -> Parsed<Vec<Vec<Transform>>> {
    let (root, nodes) = (asset.root(), asset.root().entries("nodes")?);
    let centre = centre(root)?;
    let (order, shown, worlds) = walk(root, &nodes, centre)?;
    let mut instances = vec![Vec::new(); root.list("meshes")?.len()];
    for (place, &index) in order.iter().enumerate() {
        let Some(mesh) = nodes[index].whole("mesh")? else { continue };
        root.entry("meshes", mesh)?;
        if place >= shown && !instances[mesh].is_empty() {
            continue;
        }
        let matrices = match (nodes[index].whole("skin")?, nodes[index].extension("EXT_mesh_gpu_instancing")) {
            (Some(skin), _) => vec![bind_pose(asset, root.entry("skins", skin)?, &worlds, allowance)?],
            (None, Some(copies)) => {
                copies_of(asset, copies, allowance)?.iter().map(|copy| worlds[index] * copy).collect()
            }
            (None, None) => vec![worlds[index]],
        };
        instances[mesh].extend(matrices.iter().filter_map(Transform::new));
    }
    for transforms in &mut instances {
        transforms.dedup();
        transforms.extend(transforms.is_empty().then(|| Transform::shift(centre)));
    }
    Ok(instances)
}

/// The nodes depth first, how many of the first are in the default scene, and each one's place in the world.
fn walk(root: Object, nodes: &[Object], centre: Vector3<f64>) -> Parsed<(Vec<usize>, usize, Vec<Matrix4<f64>>)> {
    let children = nodes.iter().map(|node| node.indices("children")).collect::<Parsed<Vec<_>>>()?;
    let mut has_parent = vec![false; nodes.len()];
    for &child in children.iter().flatten() {
        root.entry("nodes", child)?;
        has_parent[child] = true;
    }
    let scene = root.entry("scenes", root.whole("scene")?.unwrap_or(0)).and_then(|scene| scene.indices("nodes"));
    let all: Vec<usize> = (0..nodes.len()).collect();

    let (mut order, mut shown, mut worlds) = (Vec::new(), 0, vec![None; nodes.len()]);
    for tops in [scene.as_ref().unwrap_or(&all), &all] {
        shown = order.len();
        let tops = tops.iter().rev().filter(|&&top| has_parent.get(top) == Some(&false));
        let mut stack: Vec<_> = tops.map(|&top| (top, Matrix4::new_translation(&centre))).collect();
        while let Some((index, parent)) = stack.pop() {
            if worlds[index].is_none() {
                let world = *worlds[index].insert(parent * local_matrix(nodes[index])?);
                order.push(index);
                stack.extend(children[index].iter().rev().map(|&child| (child, world)));
            }
        }
    }
    let in_loop = |node: &Object| node.fault("it has no place in the scene: the nodes above it form a loop");
    let worlds = worlds.into_iter().zip(nodes).map(|(world, node)| world.ok_or_else(|| in_loop(node)));
    Ok((order, shown, worlds.collect::<Parsed<_>>()?))
}

fn local_matrix(node: Object) -> Parsed<Matrix4<f64>> {
    Ok(match node.numbers::<16>("matrix")? {
        Some(columns) => Matrix4::from_column_slice(&columns),
        None => compose(node.numbers("translation")?, node.numbers("rotation")?, node.numbers("scale")?),
    })
}

fn compose(translation: Option<Point>, rotation: Option<[f64; 4]>, scale: Option<Point>) -> Matrix4<f64> {
    let rotation = rotation.and_then(|xyzw| UnitQuaternion::try_new(Quaternion::from(xyzw), 0.0)).unwrap_or_default();
    Matrix4::new_translation(&translation.unwrap_or_default().into())
        * rotation.to_homogeneous()
        * Matrix4::new_nonuniform_scaling(&scale.unwrap_or([1.0; 3]).into())
}

/// A skinned mesh ignores its node. Unbent, it goes where its first joint takes it.
fn bind_pose(asset: &Asset, skin: Object, worlds: &[Matrix4<f64>], allowance: &mut Allowance) -> Parsed<Matrix4<f64>> {
    let joint = skin.list("joints")?.first().and_then(super::json::as_whole).and_then(|joint| worlds.get(joint));
    let joint = joint.ok_or_else(|| skin.fault("its first joint is no node"))?;
    let Some(accessor) = skin.whole("inverseBindMatrices")? else { return Ok(*joint) };
    allowance.spend(asset.announced_len(accessor)?)?;
    match asset.accessor(accessor)? {
        matrices if matrices.element.width == 16 && matrices.count > 0 => {
            Ok(joint * Matrix4::from_column_slice(&matrices.vector::<16>(0)))
        }
        _ => Err(skin.fault("its inverse bind matrices are no matrices")),
    }
}

fn copies_of(asset: &Asset, extension: Object, allowance: &mut Allowance) -> Parsed<Vec<Matrix4<f64>>> {
    let attributes = extension.required_child("attributes")?;
    let mut read = |name: &str, width: usize| {
        let Some(accessor) = attributes.whole(name)? else { return Ok(None) };
        allowance.spend(
            asset.root().entry("accessors", accessor)?.required("count")?.saturating_mul(size_of::<Transform>()),
        )?;
        match asset.accessor(accessor)? {
            array if array.element.width == width => Ok(Some(array)),
            _ => Err(extension.fault(format_args!("the {name} of its instances must have {width} components"))),
        }
    };
    let [translations, rotations, scales] = [read("TRANSLATION", 3)?, read("ROTATION", 4)?, read("SCALE", 3)?];
    let count = [&translations, &rotations, &scales].into_iter().flatten().map(|array| array.count).min();
    let copy = |index| {
        let [translation, scale] =
            [&translations, &scales].map(|array| array.as_ref().map(|array| array.vector(index)));
        compose(translation, rotations.as_ref().map(|array| array.vector(index)), scale)
    };
    Ok((0..count.unwrap_or(1)).map(copy).collect())
}
