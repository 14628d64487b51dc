//! Whether two triangles meet, decided exactly by the signs of determinants.

use robust::{Coord, Coord3D, orient2d, orient3d};

use super::Point;

type Triangle = [Point; 3];

/// Whether two faces have a point in common besides the corners or the side that they share. Touching counts.
#[inline]
pub(crate) fn cross(a: [u32; 3], b: [u32; 3], points: &[Point]) -> bool {
    let shared =
        |own: [u32; 3], other: [u32; 3]| own.map(|v| u8::from((v == other[0]) | (v == other[1]) | (v == other[2])));
    // With the corner first that is unlike the others: the one that is shared, or the one that is not.
    let turned = |corners: [u32; 3], [x, y, z]: [u8; 3]| {
        let first = usize::from(x == z) + 2 * usize::from(x == y);
        [0, 1, 2].map(|j| points[corners[(first + j) % 3] as usize])
    };
    let (of_a, of_b) = (shared(a, b), shared(b, a));
    let (a, b) = (turned(a, of_a), turned(b, of_b));
    match of_a[0] + of_a[1] + of_a[2] {
        0 => {
            let sides = |a: &Triangle, b: &Triangle| a.map(|point| side(b, point));
            let is_apart = |[x, y, z]: [i8; 3]| (x + y + z).abs() == 3;
            let pierces = |a: &Triangle, sides: [i8; 3], b| {
                (0..3).any(|j| segment_meets([a[j], a[(j + 1) % 3]], [sides[j], sides[(j + 1) % 3]], b))
            };
            let of_a = sides(&a, &b);
            !is_apart(of_a) && {
                let of_b = sides(&b, &a);
                !is_apart(of_b) && (pierces(&a, of_a, &b) || pierces(&b, of_b, &a))
            }
        }
        // Along a common ray from the corner, one of them ends first, at its far side.
        1 => {
            let sides = |a: &Triangle, b: &Triangle| [side(b, a[1]), side(b, a[2])];
            let of_a = sides(&a, &b);
            of_a[0] * of_a[1] <= 0 && {
                let of_b = sides(&b, &a);
                of_b[0] * of_b[1] <= 0
                    && (segment_meets([a[1], a[2]], of_a, &b) || segment_meets([b[1], b[2]], of_b, &a))
            }
        }
        // Only if one lies folded flat on the other.
        2 => {
            (0..3).all(|axis| turn(axis, a[1], a[2], a[0]) == turn(axis, a[1], a[2], b[0]))
                && side(&a, b[0]) == 0
                && facing_axis(&a).is_some()
        }
        _ => false,
    }
}

/// `sides` are those of the triangle's plane that the segment's ends are on.
#[inline]
fn segment_meets([p, q]: [Point; 2], sides: [i8; 2], triangle: &Triangle) -> bool {
    let [a, b, c] = *triangle;
    if sides != [0; 2] {
        return sides[0] != sides[1] && {
            let (first, second) = (side(&[p, q, a], b), side(&[p, q, b], c));
            first * second >= 0 && agree([first, second, side(&[p, q, c], a)])
        };
    }
    // All are in one plane. Two convex shapes there are apart if the line of some side parts them.
    facing_axis(triangle).is_some_and(|axis| {
        let outside = -turn(axis, a, b, c);
        let parts = |from, to| turn(axis, from, to, p) == outside && turn(axis, from, to, q) == outside;
        !(parts(a, b)
            || parts(b, c)
            || parts(c, a)
            || triangle.iter().map(|&corner| turn(axis, p, q, corner)).sum::<i8>().abs() == 3)
    })
}

fn agree(signs: [i8; 3]) -> bool {
    !(signs.contains(&1) && signs.contains(&-1))
}

/// An axis along which the triangle has an area, if it has one at all.
fn facing_axis(&[a, b, c]: &Triangle) -> Option<usize> {
    (0..3).find(|&axis| turn(axis, a, b, c) != 0)
}

#[inline(always)]
fn side(triangle: &Triangle, point: Point) -> i8 {
    let coord = |[x, y, z]: Point| Coord3D { x, y, z };
    sign(orient3d(coord(triangle[0]), coord(triangle[1]), coord(triangle[2]), coord(point)))
}

/// Which way three points turn, seen along an axis.
#[inline(always)]
fn turn(axis: usize, a: Point, b: Point, c: Point) -> i8 {
    let coord = |point: Point| Coord { x: point[(axis + 1) % 3], y: point[(axis + 2) % 3] };
    sign(orient2d(coord(a), coord(b), coord(c)))
}

#[inline(always)]
fn sign(x: f64) -> i8 {
    i8::from(x > 0.0) - i8::from(x < 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_meeting_is_told_from_a_near_miss() {
        let hair = 1e-15;
        for (corners, others, expected) in [
            ([3, 4, 5], [[1.0, 1.0, -1.0], [1.0, 1.0, 1.0], [9.0, 9.0, 1.0]], true),
            ([3, 4, 5], [[1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [9.0, 9.0, 1.0]], true),
            ([3, 4, 5], [[1.0, 1.0, 1e-30], [1.0, 1.0, 1.0], [9.0, 9.0, 1.0]], false),
            ([3, 4, 5], [[2.0, 2.0, -1.0], [2.0, 2.0, 1.0], [9.0, 9.0, 1.0]], true),
            ([3, 4, 5], [[2.0, 2.0 + hair, -1.0], [2.0, 2.0 + hair, 1.0], [9.0, 9.0, 1.0]], false),
            // In one plane: within it, and beside it.
            ([3, 4, 5], [[1.0, 1.0, 0.0], [2.0, 1.0, 0.0], [1.0, 2.0, 0.0]], true),
            ([3, 4, 5], [[3.0, 3.0, 0.0], [5.0, 0.0, 0.0], [9.0, 9.0, 0.0]], false),
            // With a corner in common.
            ([4, 0, 3], [[1.0, 1.0, -1.0], [1.0, 1.0, 1.0], [0.0; 3]], true),
            ([4, 0, 3], [[-1.0, 1.0, -1.0], [-1.0, 1.0, 1.0], [0.0; 3]], false),
            ([3, 4, 0], [[9.0, 8.0, 0.0], [8.0, 9.0, 0.0], [0.0; 3]], true),
            ([3, 4, 0], [[-1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0; 3]], false),
            // With a side in common.
            ([1, 0, 3], [[1.0, 1.0, 0.0], [0.0; 3], [0.0; 3]], true),
            ([1, 0, 3], [[1.0, 1.0, 1e-30], [0.0; 3], [0.0; 3]], false),
            ([0, 3, 1], [[1.0, -1.0, 0.0], [0.0; 3], [0.0; 3]], false),
        ] {
            let points = [[[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]], others].concat();
            assert_eq!(
                [cross([0, 1, 2], corners, &points), cross(corners, [2, 1, 0], &points)],
                [expected; 2],
                "{others:?}"
            );
        }
    }
}
