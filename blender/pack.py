"""Packs the extension and a wheel into the zip that Blender installs, and prints its path."""

import argparse
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
SYSTEMS = {"linux": "linux", "macosx": "macos", "win": "windows"}
PROCESSORS = {"x86_64": "x64", "amd64": "x64", "arm64": "arm64", "aarch64": "arm64"}


def platform(tag: str) -> str:
    """Blender's name for a wheel's platform."""
    parts = [[name for word, name in names.items() if word in tag] for names in (SYSTEMS, PROCESSORS)]
    if not all(parts):
        raise SystemExit(f"error: Blender does not run on {tag}")
    return "-".join(part[0] for part in parts)


def pack(wheel: Path, folder: Path) -> Path:
    _, version, *_, tag = wheel.stem.split("-")
    path = folder / f"planish-blender-{version}-{platform(tag)}.zip"
    manifest = (HERE / "extension/blender_manifest.toml").read_text()
    manifest += f'version = "{version}"\nplatforms = ["{platform(tag)}"]\nwheels = ["./wheels/{wheel.name}"]\n'
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("blender_manifest.toml", manifest)
        archive.write(wheel, f"wheels/{wheel.name}")
        for file in [*sorted((HERE / "extension").glob("*.py")), *sorted(HERE.parent.glob("LICENSE-*"))]:
            archive.write(file, file.name)
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    parser.add_argument("folder", type=Path)
    print(pack(**vars(parser.parse_args())))
