//! No run loses or replaces a file that it should not.

use crate::*;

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
    let channels =
        "states notes copies masks vertices faces requests answers dealt cores sources rims results patched outputs";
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
