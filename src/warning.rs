//! What the user should know of a run that succeeds.

use std::fmt;

use crate::wording::{Spelling, bytes};

/// What the user should know of a run that succeeds. Match on it to say it in your own words. It displays as one line,
/// which names options by their fields.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Warning {
    /// No noise was found, and the mesh is as good as unchanged.
    NothingMoved,
    /// Much more than the noise was removed.
    #[non_exhaustive]
    MuchRemoved {
        /// The root mean square move, in mean edge lengths.
        moved: f64,
        /// The noise, likewise.
        noise: f32,
    },
    /// A closed component, or all of them together, changed in volume by over 5%.
    #[non_exhaustive]
    VolumeChanged {
        /// How many did by themselves.
        parts: usize,
        /// The signed fraction: of the largest of those, or if there is none of all together.
        change: f64,
    },
    /// The mask and the regions hold every vertex still.
    NothingSelected,
    /// Crossings were to be avoided, but the output's numbers are too coarse even for the input's positions.
    #[non_exhaustive]
    CrossingsLeft {
        /// The faces that rounding has made cross.
        faces: usize,
    },
    /// The CPU did the work, since the GPU could not be opened or failed.
    #[non_exhaustive]
    FellBack {
        /// The GPU's error.
        cause: String,
        /// Whether the GPU had begun.
        midway: bool,
    },
    /// The GPU is a program on the CPU, and slower than the CPU back end.
    #[non_exhaustive]
    SoftwareAdapter {
        /// The adapter's.
        name: String,
    },
    /// The GPU ran out of memory, and took smaller tiles.
    #[non_exhaustive]
    SmallerTiles {
        /// How many there then were.
        tiles: usize,
    },
    /// The mesh does not fit the machine's memory.
    #[non_exhaustive]
    ShortOfMemory {
        /// In bytes.
        needed: u64,
        /// In bytes.
        available: u64,
        /// Whether it goes through the disk. If not, the run may fail.
        in_blocks: bool,
    },
    /// The bound on memory leaves the tiles little but their overlap.
    #[non_exhaustive]
    SlowBound {
        /// How often each face is solved.
        times: f64,
        /// A bound that would be fast, in bytes.
        total_memory: u64,
    },
    /// From the output's folder, a link does not lead to the input's file. Copying the textures would mend that.
    #[non_exhaustive]
    BrokenLink {
        /// `texture` or `material file`.
        kind: String,
        /// The link, quoted.
        link: String,
        /// Whether it leads to another file, or else to none.
        is_taken: bool,
    },
    /// A conversion has dropped the textures. Copying them would keep them.
    TexturesDropped,
    /// An oddity of a file, or what writing it has lost. No option changes it.
    File(String),
}

impl Warning {
    /// In the words of one of planish's own interfaces.
    #[doc(hidden)]
    pub fn spelled(&self, spelling: Spelling) -> String {
        let copy = || spelling.turning_on("copy_textures");
        match self {
            Self::NothingMoved => {
                let [width, level, strength] = ["noise_width", "noise", "strength"].map(|name| spelling.of(name));
                format!(
                    "next to nothing moved; if there is noise, give its width with {width} or its level with {level}, \
                     or raise {strength}"
                )
            }
            Self::MuchRemoved { moved, noise } => format!(
                "much more than the noise was removed: vertices moved by {moved:.3} edge lengths, and the noise is \
                 {noise:.3}"
            ),
            Self::VolumeChanged { parts, change } => {
                let which = match parts {
                    0 => "the volume between the closed parts changed".to_owned(),
                    1 => "the volume of a closed part changed".to_owned(),
                    _ => format!("the volumes of {parts} closed parts changed by over 5%, that of the largest"),
                };
                format!("{which} by {:+.1}%: to prevent that, {}", 100.0 * change, spelling.turning_on("keep_volume"))
            }
            Self::NothingSelected => "nothing moved, since the mask or the regions leave out every vertex".to_owned(),
            Self::CrossingsLeft { faces } => {
                format!("{faces} faces cross only because the output's format rounds the coordinates: write another")
            }
            Self::FellBack { cause, midway } => {
                format!("{cause}; {} on the CPU", if *midway { "finished" } else { "ran" })
            }
            Self::SoftwareAdapter { name } => format!("{name} is a software adapter; the CPU back end is faster"),
            Self::SmallerTiles { tiles } => {
                format!("the GPU ran out of memory, so the mesh was cut into {tiles} tiles")
            }
            Self::ShortOfMemory { needed, available, in_blocks } => {
                let outcome = match in_blocks {
                    true => ", so it is solved in blocks, through the disk",
                    false => {
                        "; only a PLY, an OBJ or an STL that keeps its format, with no preview or saved normals, can \
                         be solved in blocks"
                    }
                };
                format!("the mesh needs about {} of memory and there is {}{outcome}", bytes(*needed), bytes(*available))
            }
            Self::SlowBound { times, total_memory } => format!(
                "in so little memory the tiles overlap so far that each face is solved {times:.0} times: to be faster, {}",
                spelling.allowing(*total_memory)
            ),
            Self::BrokenLink { kind, link, is_taken } => {
                let problem = if *is_taken { "is another file in" } else { "will not be found from" };
                format!("the {kind} {link} {problem} the output's folder: {}", copy())
            }
            Self::TexturesDropped => format!("to keep the textures in this conversion, {}", copy()),
            Self::File(line) => line.clone(),
        }
    }

    /// The lines that the interfaces with plain strings give.
    pub(crate) fn lines(warnings: &[Self]) -> Vec<String> {
        warnings.iter().map(|warning| warning.spelled(Spelling::Flags)).collect()
    }

    /// Appends those of `more` that are not there yet.
    pub(crate) fn merge(warnings: &mut Vec<Self>, more: impl IntoIterator<Item = Self>) {
        for warning in more {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Spelling::Fields))
    }
}
