//! No run loses or replaces a file that it should not.

use std::time::{Duration, SystemTime};

use crate::shapes::Shape;
use crate::*;

const PNG: &[u8] = b"\x89PNG and so on";

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_late_or_silently_fails_the_run_and_replaces_nothing() {
    let shell = Shell::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/command/lossy_disk.c");
    let library = shell.path("lossy.so");
    assert!(Command::new("cc").args(["-shared", "-fPIC", "-o"]).args([&library, &source]).status().unwrap().success());
    fs::create_dir(shell.path("scans")).unwrap();
    shell.make_sheet(40);
    fs::write(shell.path("mask.txt"), "1\n".repeat(1600)).unwrap();
    for name in ["a.ply", "b.obj.gz", "c.gltf"] {
        shell.run(&format!("noise sheet.obj -o scans/{name} --sigma 0.1"), 0);
    }
    let before = shell.contents("scans");

    let joined = "denoise scans -o scans --join --mask mask.txt";
    let channels = "checkpoints notes copies masks vertices faces requests answers dealt cores sources rims results patched outputs";
    let in_blocks = channels.split(' ').flat_map(|channel| {
        // Only a copy is never given another name.
        let whens =
            ["close", "silent", "later"].into_iter().filter(move |&when| (channel, when) != ("copies", "later"));
        whens.map(move |when| (joined, format!("/{channel}/"), when))
    });
    let lines = ["denoise scans/a.ply -o scans/a.ply", "denoise sheet.obj -o scans/c.gltf"];
    let in_memory = lines.into_iter().flat_map(|line| ["close", "silent"].map(|when| (line, "/scans/".into(), when)));
    for (line, path, when) in in_blocks.chain(in_memory) {
        let mut run = shell.command(line);
        let output = run.env("LD_PRELOAD", &library).env("LOSSY_PATH", &path).env("LOSSY_WHEN", when).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && said.lines().count() == 1, "{line}, {path}, {when}: {said}");
        assert!(shell.contents("scans") == before, "{line}, {path}, {when}");
    }
}

#[test]
fn scratch_data_of_another_host_is_cleared_only_when_its_heartbeat_is_stale() {
    let shell = Shell::new();
    // Where locks are local to each host, this is how a live run looks from here.
    shell.put(".planish-scratch-far/lock", "another host");
    for (age, left) in [(0, 1), (600, 1), (86_400, 0)] {
        let lock = fs::File::options().write(true).open(shell.path(".planish-scratch-far/lock")).unwrap();
        lock.set_modified(SystemTime::now() - Duration::from_secs(age)).unwrap();
        drop(lock);
        shell.run("denoise noisy.ply -o out.ply", 0);
        assert_eq!(shell.hidden(""), left, "{age}");
    }
}

#[test]
fn no_output_replaces_a_file_that_the_run_reads_or_an_input_links_to() {
    let shell = Shell::new();
    shell.make_sheet(5);
    let obj = String::from_utf8(shell.read("sheet.obj")).unwrap() + "mtllib scan.mtl\n";
    shell.put("in/scan.obj", &obj);
    shell.put("in/wide.obj", obj.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    shell.put("in/scan.mtl", "newmtl a\nmap_Kd skin.png\nbump noisy.ply.png\n");
    shell.run("noise in/scan.obj -o in/packed.obj.gz --sigma 0.1", 0);
    let ply = "ply\nformat ascii 1.0\ncomment TextureFile skin.png\nelement vertex 3\nproperty float x\n\
               property float y\nproperty float z\nelement face 1\nproperty list uchar int vertex_indices\n\
               end_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";
    shell.put("in/scan.ply", ply);
    let images = json!({ "images": [{ "uri": format!("data:,{}", "a\"\\".repeat(9000) + &"b".repeat(99_999)) }, { "uri": "skin.png" }] });
    shell.save_gltf("in/scan", &Shape::roof(5, 0.1), "data.ply", images);
    ["in/skin.png", "in/noisy.ply.png"].into_iter().for_each(|name| shell.put(name, PNG));
    shell.put("in/mask.off", "1\n".repeat(25));
    let before = shell.contents("in");

    for input in ["scan.obj", "wide.obj", "packed.obj.gz", "scan.ply", "scan.gltf"] {
        shell.fails(&format!("denoise in/{input} -o out.ply --preview in/skin.png"), 2, "links to that file");
        shell.fails(&format!("compare in/{input} in/{input} --error-map in/skin.png"), 2, "links to that file");
    }
    for (line, words) in [
        ("denoise in/scan.obj -o out.obj --save-normals in/scan.mtl", "links to"),
        ("denoise noisy.ply in/scan.obj -o out/ --preview in", "links to"),
        ("denoise in/scan.gltf -o in/data.ply", "links to"),
        ("noise in/scan.gltf -o in/data.ply --sigma 0.1", "links to"),
        ("denoise in/scan.obj -o in/mask.off --mask in/mask.off", "already"),
    ] {
        shell.fails(line, 2, words);
    }
    #[cfg(unix)]
    for flag in ["", "--join"] {
        let _ = std::os::unix::fs::symlink("../in/scan.ply", shell.path("out/noisy.ply"));
        shell.fails(&format!("denoise noisy.ply in/scan.ply -o out {flag}"), 2, "already");
    }
    assert!(shell.contents("in") == before);
}

#[test]
#[cfg(unix)]
fn a_symbolic_link_reaches_no_further_than_a_name() {
    let shell = Shell::new();
    let images = json!({ "images": [{ "uri": "secret.png" }, { "uri": "up/secret.txt" }, { "uri": "stored.png" }, { "uri": "alias.png" }] });
    shell.save_gltf("in/scan", &Shape::roof(5, 0.1), "scan.bin", images);
    shell.put("secret.txt", "not part of the scan");
    ["hash", "in/own.png"].into_iter().for_each(|name| shell.put(name, PNG));
    for (name, target) in
        [("secret.png", "../secret.txt"), ("up", ".."), ("stored.png", "../hash"), ("alias.png", "own.png")]
    {
        std::os::unix::fs::symlink(target, shell.path("in").join(name)).unwrap();
    }
    for (flags, copied) in [("", &["alias.png"][..]), ("--copy-textures", &["alias.png", "stored.png"])] {
        let said = shell.run(&format!("denoise in/scan.gltf -o out/ {flags}"), 0).1;
        let names: Vec<_> =
            shell.contents("out").into_keys().map(|path| path.file_name().unwrap().to_owned()).collect();
        assert!(names.len() == 2 + copied.len() && copied.iter().all(|name| names.contains(&name.into())), "{names:?}");
        assert!(said.contains("`secret.png` will not be found"), "{said}");
    }
}

#[test]
fn a_buffer_that_an_earlier_output_has_come_to_share_is_not_replaced() {
    let (shell, [first, second]) = (Shell::new(), [5, 6].map(|side| Shape::roof(side, 0.1)));
    shell.save_gltf("out/a", &first, "a.bin", json!({}));
    shell.save_gltf("out/c", &first, "shared.bin", json!({}));
    shell.save_gltf("a/a", &second, "a.bin", json!({}));
    shell.save_gltf("b/b", &first, "shared.bin", json!({}));
    shell.save_gltf("c/c", &second, "shared.bin", json!({}));
    shell.run("denoise a b c -o out --strength 0", 0);
    assert!(["a", "b", "c"].map(|name| shell.shape(&format!("out/{name}.gltf")).vertex_count()) == [36, 25, 36]);
    assert!(shell.read("out/shared.bin") == shell.read("b/shared.bin"));
}

#[test]
#[cfg(unix)]
fn control_characters_in_a_name_are_escaped() {
    let (shell, name) = (Shell::new(), "a\n\x1b[2Jb.ply");
    for status in [1, 0] {
        let said = texts(shell.command("denoise -o out.ply").arg(name).output().unwrap(), status).1;
        assert!(said.contains(r"a\n\u{1b}[2Jb.ply") && !said.trim_end().contains(char::is_control), "{said}");
        shell.put(name, shell.read("noisy.ply"));
    }
}
