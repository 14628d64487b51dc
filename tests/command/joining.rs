//! What else is in a job does not harm a file.

use crate::blocks::{SMALL, piece};
use crate::shapes::{Point, Shape, uniform};
use crate::*;

#[test]
fn a_piece_keeps_its_precision_beside_one_that_is_far_away() {
    let (shell, near) = (Shell::new(), Shape::roof(40, 0.2));
    let mut both = near.map(|point| point + Point::repeat(1e7));
    shell.save("near.ply", &near);
    shell.save("far.ply", &both);
    both.append(&near);
    shell.save("both.ply", &both);
    shell.run("denoise near.ply far.ply both.ply -o alone/", 0);
    shell.run("denoise near.ply far.ply -o joined/ --join", 0);
    let count = near.vertex_count();
    for (name, vertices) in [("far.ply", 0..count), ("near.ply", count..2 * count)] {
        let alone = shell.shape(&format!("alone/{name}"));
        for together in [shell.shape(&format!("joined/{name}")), shell.shape("alone/both.ply").pick(vertices)] {
            assert!(alone.rms_to(&together) < 0.01, "{name}: {}", alone.rms_to(&together));
        }
    }
}

#[test]
fn tiles_of_the_globe_meet_where_their_centres_put_them() {
    let (shell, roof) = (Shell::new(), Shape::roof(30, 0.2).map(|point| (point * 256.0).map(f64::round) / 256.0));
    let pieces = [piece(&roof, |face| face < 800), piece(&roof, |face| face >= 800)];
    for (name, (tile, _), shift) in
        [("a", &pieces[0], Point::new(3.0, 5.0, 1.0)), ("b", &pieces[1], Point::new(9.0, 20.0, -4.0))]
    {
        // With z up.
        let centre = json!({ "CESIUM_RTC": { "center": [4e6 + shift.x, 1e6 - shift.z, 5e6 + shift.y] } });
        shell.save_gltf(
            &format!("in/{name}"),
            &tile.map(|point| point - shift),
            &format!("{name}.bin"),
            json!({ "extensions": centre }),
        );
    }
    assert_eq!(shell.json("denoise in -o out/ --join")[0]["findings"]["components"], 1);
    let [a, b] = ["out/a.gltf", "out/b.gltf"].map(|name| shell.shape(name));
    let gap = |(i, vertex)| Some((a.point(i) - b.point(pieces[1].1.binary_search(vertex).ok()?)).norm());
    let gaps: Vec<f64> = pieces[0].1.iter().enumerate().filter_map(gap).collect();
    assert!(gaps.len() >= 30 && gaps.iter().all(|&gap| gap < 1e-5) && a.rms_to(&shell.shape("in/a.gltf")) > 0.05);
}

#[test]
fn companions_of_one_name_are_parted_as_in_a_batch() {
    let shell = Shell::new();
    // The second's other choice of a name is the third's first.
    for (name, buffer, side) in [("a", "scene.bin", 5), ("b", "scene.bin", 6), ("c", "b.bin", 7), ("d", "scene.bin", 5)]
    {
        shell.save_gltf(
            &format!("{name}/{name}"),
            &Shape::roof(side, 0.1),
            buffer,
            json!({ "images": [{ "uri": "skin.png" }] }),
        );
        shell.put(&format!("{name}/skin.png"), side.to_string());
    }
    let [apart, joined] = [("apart", ""), ("joined", "--join")].map(|(folder, flag)| {
        shell.run(&format!("denoise a b c d -o {folder}/ --strength 0 {flag}"), 0);
        shell
            .contents(folder)
            .into_iter()
            .map(|(path, content)| (path.file_name().unwrap().to_owned(), content))
            .collect::<Vec<_>>()
    });
    assert!(apart.len() == 10 && apart == joined);
}

#[test]
fn a_vertex_with_very_many_faces_goes_through_blocks() {
    let (shell, mut speckled) = (Shell::new(), Shape::roof(300, 0.2));
    for vertex in (0..speckled.vertex_count()).filter(|&vertex| uniform(5, vertex) < 0.05) {
        speckled.positions[3 * vertex..][..3].fill(0.0);
    }
    shell.save("speckled.ply", &speckled);
    // The default by itself leaves what hangs on such long faces.
    let whole = shell.json("denoise speckled.ply -o whole.ply --strength 2");
    for flags in [SMALL, "--memory 12M"] {
        let cut = shell.json(&format!("denoise speckled.ply -o cut.ply --strength 2 {flags}"));
        for count in ["components", "welded_vertices", "degenerate_faces", "duplicate_faces"] {
            assert_eq!(whole["findings"][count], cut["findings"][count], "{flags}: {count}");
        }
        // Each tile moves the hub by the faces that it has of it, so the results agree only roughly.
        let [moved, apart] = ["speckled.ply", "cut.ply"].map(|name| {
            let mut distances = shell.moves("whole.ply", name);
            distances.sort_by(f64::total_cmp);
            distances[distances.len() / 2]
        });
        assert!(apart < 0.6 * moved, "{flags}: {apart} of {moved}");
    }
}

#[test]
fn slivers_between_distant_places_leave_tiles_and_blocks_near_the_whole() {
    let (shell, mut shape) = (Shell::new(), Shape::roof(300, 0.2));
    let anywhere = |draw: usize| (uniform(6, draw) * 89_999.0) as u32;
    shape.triangles.extend((0..1800).flat_map(|i| [anywhere(2 * i), anywhere(2 * i) + 1, anywhere(2 * i + 1)]));
    shell.save("slivers.ply", &shape);
    shell.run("denoise slivers.ply -o whole.ply --tile-faces 200000", 0);
    for flags in [SMALL, "--tile-faces 30000"] {
        shell.run(&format!("denoise slivers.ply -o cut.ply {flags}"), 0);
        let mut apart = shell.moves("whole.ply", "cut.ply");
        apart.sort_by(f64::total_cmp);
        assert!(apart[apart.len() * 9 / 10] < 0.02, "{flags}: {}", apart[apart.len() * 9 / 10]);
    }
}
