//! The coordinates that a reader of the output would find, known before it is written.

use rayon::prelude::*;

use super::common::mesh::Point;
use super::common::motion::{Motion, measure};
use super::nearest::Nearest;
use super::{Format, MeshFile, rewrite};

impl MeshFile {
    /// The vertices as writing them in `format` would round them.
    pub(crate) fn stored_positions(&self, points: Vec<Point>, format: Format) -> Vec<Point> {
        if let Some(precisions) = self.own_precisions().filter(|_| format == self.format) {
            let mut motion = Motion::new(&self.mesh, &points);
            motion.precisions = precisions;
            rewrite::fit_precision(&mut motion);
            return (0..points.len()).into_par_iter().map(|vertex| motion.stored_position(vertex)).collect();
        }
        // glTF and the conversions round in too many ways to foresee. If the trial fails, so will the writing.
        let mut bytes = Vec::new();
        let written = self.write_to(points.as_flattened(), format, &mut bytes);
        match written.and_then(|_| Self::parse(format!("trial.{format}").as_ref(), Default::default(), bytes)) {
            Ok(copy) => self.found_in(&copy, points),
            Err(_) => points,
        }
    }

    /// A copy has the same corners in the same order, unless it has regrouped or repeated the faces.
    fn found_in(&self, copy: &Self, mut points: Vec<Point>) -> Vec<Point> {
        let (own, theirs) = (&self.mesh.faces.corners, &copy.mesh.faces.corners);
        let (own, theirs) =
            if own.len() == theirs.len() { (&own[..], &theirs[..]) } else { (self.triangles(), copy.triangles()) };
        let reach = 0.5 * measure(self.triangles().as_chunks().0, &points).0;
        let is_far = |(&own, &theirs): (&u32, &u32)| {
            (0..3).any(|axis| (points[own as usize][axis] - copy.mesh.points[theirs as usize][axis]).abs() > reach)
        };
        if own.len() == theirs.len() && !own.par_iter().zip(theirs).any(is_far) {
            own.iter().zip(theirs).for_each(|(&own, &theirs)| points[own as usize] = copy.mesh.points[theirs as usize]);
            return points;
        }
        let nearest = Nearest::new(&copy.mesh.points, reach);
        points
            .into_par_iter()
            .map(|point| nearest.to(point).first().map_or(point, |&found| copy.mesh.points[found as usize]))
            .collect()
    }
}
