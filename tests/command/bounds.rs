//! A bound on memory is kept, or refused with one that would do.

use crate::blocks::{SMALL, ply, ring, text_stl, vertex_normals};
use crate::shapes::{Point, Shape};
use crate::*;

/// The flag that a message advises.
fn advice(said: &str) -> &str {
    let flag = &said[said.find("allow --total-memory").unwrap_or_else(|| panic!("{said}")) + "allow ".len()..];
    &flag[..=flag.find('M').unwrap()]
}

#[test]
fn a_file_that_is_read_whole_is_charged_for_what_it_holds_and_not_its_length() {
    let shell = Shell::new();
    shell.save_gltf("external", &Shape::roof(400, 0.2), "external.bin", json!({}));
    shell.make_sheet(5);
    shell.put("textured.obj", [b"mtllib scan.mtl\nusemtl a\n", &shell.read("sheet.obj")[..]].concat());
    shell.put("scan.mtl", "newmtl a\nmap_Kd skin.png\n");
    shell.put("skin.png", [b"\x89PNG", &vec![1; 30 << 20][..]].concat());
    for line in ["denoise external.gltf -o out.gltf", "denoise textured.obj -o out.glb"] {
        let said = shell.run(&format!("{line} {SMALL}"), 1).1;
        shell.run(&format!("{line} {}", advice(&said)), 0);
    }
    // A copy needs no memory.
    shell.run(&format!("denoise textured.obj -o out/ --copy-textures {SMALL}"), 0);
    assert!(shell.read("out/skin.png") == shell.read("skin.png"));
}

#[test]
fn a_file_that_holds_more_than_its_length_suggests_goes_through_blocks() {
    let (shell, flat) = (Shell::new(), Shape::roof(300, 0.0).map(|point| Point::new(point.x, point.y, 0.0)));
    shell.put("flat.stl", text_stl(&flat));
    shell.run("denoise flat.stl -o flat.stl.gz --strength 0", 0);
    assert!(shell.json("denoise flat.stl.gz -o out.stl --total-memory 80M")["blocks"].is_object());
    // Its faces take five bytes a triangle.
    shell.put("dense.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\n".to_owned() + &"f 1 2 4 3\n".repeat(40_000));
    assert!(shell.json("denoise dense.obj -o out.obj --total-memory 50M")["blocks"].is_object());
}

#[test]
fn the_route_does_not_depend_on_the_number_of_threads() {
    let shell = Shell::new();
    shell.save("scan.ply", &Shape::ring(200_000, 0.2));
    for bound in [130, 170, 220, 300] {
        let [one, many] = ["1", "4"].map(|threads| {
            let mut run = shell.command(&format!("denoise scan.ply -o out.ply --total-memory {bound}M"));
            texts(run.env("RAYON_NUM_THREADS", threads).output().unwrap(), 0);
            shell.read("out.ply")
        });
        assert!(one == many, "{bound}");
    }
}

#[test]
fn a_bound_that_makes_the_run_slow_is_named_before_the_work() {
    use std::io::BufRead;
    let shell = Shell::new();
    shell.save("scan.ply", &ring());
    let mut run = shell.command(&format!("denoise scan.ply -o out.ply --noise-width 45 {SMALL}"));
    let mut run = run.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let said = BufReader::new(run.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(!shell.path("out.ply").exists());
    let _ = run.kill();
    run.wait().unwrap();
    let said = shell.run(&format!("denoise scan.ply -o out.ply --noise-width 45 {}", advice(&said)), 0).1;
    assert!(!said.contains("allow"), "{said}");
}

#[test]
fn a_batch_goes_on_past_a_file_that_is_too_large_for_its_preview() {
    let shell = Shell::new();
    shell.put("in/a.ply", shell.read("noisy.ply"));
    shell.put("in/c.ply", shell.read("noisy.ply"));
    shell.save("in/b.ply", &ring());
    let line = "denoise in -o out/ --preview looks/ --json";
    let (out, said) = shell.run(&format!("{line} --total-memory 70M"), 1);
    let reports: Value = serde_json::from_str(&out).unwrap();
    assert!(
        reports[1]["error"].as_str().unwrap().contains("b.ply: --preview") && reports[2]["error"].is_null(),
        "{out}"
    );
    shell.run(&format!("{line} {}", advice(&said)), 0);
}

#[test]
fn a_ply_that_ignores_lines_goes_through_blocks() {
    let (shell, shape) = (Shell::new(), ring());
    let text = String::from_utf8(ply(&shape, &vertex_normals(&shape), true)).unwrap();
    let (header, body) = text.split_once("end_header\n").unwrap();
    for body in [body.replace("\r\n", " "), body.replace(' ', "\n")] {
        shell.put("scan.ply", format!("{header}end_header\n{body}"));
        shell.both_ways("scan.ply", "");
    }
}

#[cfg(unix)]
mod on_unix {
    use std::io::Write;
    use std::process::Stdio;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_stream_that_goes_on_past_its_end_is_stopped() {
        let shell = Shell::new();
        for name in ["scan.ply", "scan.stl", "scan.glb"] {
            shell.save(name, &Shape::roof(40, 0.2));
            let mut run = shell.command(&format!("denoise - -o out-{name} {SMALL}"));
            let mut run = run.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            let mut pipe = run.stdin.take().unwrap();
            pipe.write_all(&shell.read(name)).unwrap();
            let taken = (0..100).take_while(|_| pipe.write_all(&vec![0; 1 << 20]).is_ok()).count();
            drop(pipe);
            let said = texts(run.wait_with_output().unwrap(), 1).1;
            assert!(taken < 30 && said.contains("past its end") && shell.hidden("") == 0, "{name}: {taken}, {said}");
        }
    }

    #[test]
    fn one_signal_ends_a_run_that_waits_on_a_pipe() {
        let shell = Shell::new();
        shell.save("scan.ply", &ring());
        for (line, last_channel) in
            [("denoise - -o out.ply", "copies"), ("denoise scan.ply -o - --scratch .", "outputs")]
        {
            let mut run = shell.command(&format!("{line} {SMALL}"));
            let mut run = run.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
            while !fs::read_dir(&shell.0).unwrap().any(|entry| entry.unwrap().path().join(last_channel).exists()) {
                assert!(run.try_wait().unwrap().is_none());
                std::thread::sleep(Duration::from_millis(5));
            }
            std::thread::sleep(Duration::from_millis(300));
            assert!(Command::new("kill").arg(run.id().to_string()).status().unwrap().success());
            let status = (0..3000).find_map(|_| {
                std::thread::sleep(Duration::from_millis(10));
                run.try_wait().unwrap()
            });
            let _ = run.kill();
            run.wait().unwrap();
            assert_eq!((status.map(|status| status.code()), shell.hidden("")), (Some(None), 0), "{line}");
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn too_little_address_space_gives_a_result_or_one_line() {
        let shell = Shell::new();
        shell.save("scan.ply", &Shape::ring(400_000, 0.2));
        for (mebibytes, output, threads) in
            [(70, "ply", "2"), (100, "ply", "64"), (100, "obj", "2"), (150, "ply", "2"), (150, "obj", "8")]
        {
            let line = format!("denoise scan.ply -o out.{output} --backend cpu");
            let mut run = crate::blocks::limited(&shell, &format!("-v {}", mebibytes << 10), &line);
            let output = run.env("RAYON_NUM_THREADS", threads).output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            let lines = said.lines().filter(|line| !line.starts_with("warning: ")).count();
            assert!(matches!(output.status.code(), Some(0 | 1)) && lines == 1, "{mebibytes}: {said}");
        }
    }
}
