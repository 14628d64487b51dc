//! The command line. The doc comments here are its help.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgGroup, Args, Parser, Subcommand, ValueHint};
use planish::evaluate::Direction;
use planish::large::JobError;
use planish::present::words::{self, BACKENDS, BOUNDARIES, Choices, METHODS};
use planish::{Backend, Boundary, Error, Method, Options, Region};

/// Removes noise from scanned triangle meshes and keeps their sharp edges.
///
/// Reads and writes PLY, OBJ, STL, OFF, glTF (.glb, .gltf) and VTK (.vtk, .vtp), also with .gz. A mesh named - is
/// standard input or output. Exits with 1 when a file or a device fails, and with 2 on wrong usage.
#[derive(Parser)]
#[command(
    name = "planish",
    version,
    max_term_width = 110,
    after_help = "Start with:\n  planish denoise scan.ply -o clean.ply --preview look.png"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print the result as JSON on standard output
    #[arg(long, global = true, help_heading = "Reporting")]
    pub json: bool,
    /// Print no progress bar and no summary line; warnings and errors stay
    #[arg(short, long, global = true, help_heading = "Reporting")]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Remove the noise from one mesh or several
    ///
    /// With no flags, the parameters follow from the noise that is measured. Output in the input's format differs
    /// from it only in coordinates and stored normals, and is written whole or not at all.
    #[command(
        mut_args = signed,
        after_help = "Examples:
  planish denoise scan.ply -o clean.ply --preview look.png
  planish denoise scan.stl -o clean.stl --strength 1.5 --max-displacement 0.2
  planish denoise terrain.ply -o clean.ply --noise-width 2.5 --along z
  planish denoise scans/ -o clean/ --copy-textures
  cat scan.glb | planish denoise - -o - > clean.glb"
    )]
    Denoise(Denoise),
    /// Report a mesh's size, faults and estimated noise
    #[command(after_help = "Example:\n  planish info scan.ply --json")]
    Info {
        /// A PLY, OBJ, STL, OFF, glTF or VTK file
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// Also count the faces that cut through another
        #[arg(long)]
        crossings: bool,
    },
    /// Measure how far a mesh is from its ground truth, or from a reference such as a CAD model
    ///
    /// Prints the mean angle between matching faces' normals in degrees; the area-weighted RMS distance from the
    /// vertices to the reference's surface (E_v) in mean edge lengths; the faces more than 90° off; and that distance in
    /// the file's unit. Faces are matched by their order if both have as many, and else each with the nearest.
    #[command(
        mut_args = signed,
        after_help = "Examples:
  planish compare clean.ply truth.ply --error-map errors.png
  planish compare clean.stl model.stl --distance-map distance.vtp
  planish compare normals.txt truth.ply"
    )]
    Compare(Compare),
    /// Add Gaussian noise to a clean mesh, to make a test case
    #[command(
        mut_args = signed,
        after_help = "Examples:
  planish noise truth.ply -o noisy.ply --sigma 0.2 --seed 1
  planish noise truth.ply -o spiky.ply --sigma 0.5 --impulsive 0.1"
    )]
    Noise(NoiseFlags),
    /// Check a GPU against the CPU back end, stage by stage
    ///
    /// Runs each shader and its CPU twin on the same inputs, then both back ends whole, and prints how far apart they
    /// are. Exits with 1 if any difference is beyond its tolerance.
    #[command(mut_args = signed, after_help = "Example:\n  planish verify scan.ply --adapter 0")]
    Verify(Verify),
    /// Time the CPU and the GPU on generated scans with white noise, lumps and steps
    Bench {
        /// Each scan's size [default: 4000000, or 100000 with a software adapter]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(100..=1_000_000_000))]
        faces: Option<u32>,
        /// The GPU, by its index in `planish devices` or a part of its name
        #[arg(long, value_name = "GPU")]
        adapter: Option<String>,
    },
    /// List the graphics adapters that --adapter can pick
    Devices,
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  planish completions bash > ~/.local/share/bash-completion/completions/planish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Denoise {
    /// PLY, OBJ, STL, OFF, glTF or VTK files, folders of them, or - for standard input
    #[arg(required = true, value_name = "IN")]
    pub inputs: Vec<PathBuf>,
    /// The file to write, in the format of its extension; a folder, where each input keeps its name; or - for standard
    /// output
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Copy the material files and images that a mesh links to into the output's folder
    #[arg(long)]
    pub copy_textures: bool,
    /// Solve all inputs as one surface, so that they still meet, and write each back as itself
    #[arg(long)]
    pub join: bool,
    /// Draw before, after and the displacement as a .png picture; a folder for several inputs
    #[arg(long, value_name = "FILE")]
    pub preview: Option<PathBuf>,
    /// The direction that the preview looks from, such as -z
    #[arg(long, value_name = "x|y|z|X,Y,Z", value_parser = words::view, requires = "preview")]
    pub view: Option<[f64; 3]>,
    /// Write the result with each vertex's signed move as the scalar `deviation`, as .ply, .vtp or .vtk; a folder for
    /// several inputs
    #[arg(long, value_name = "FILE")]
    pub save_deviation: Option<PathBuf>,
    /// Write the filtered normals, a line `x y z` per triangle in input order; a folder for several inputs
    #[arg(long, value_name = "FILE")]
    pub save_normals: Option<PathBuf>,
    /// Where to run
    #[arg(long, default_value = "auto", value_parser = one_of(BACKENDS), help_heading = "Resources")]
    pub backend: Backend,
    /// The most memory that the whole process takes, such as 2G; a mesh that needs more goes through the disk
    #[arg(long, value_name = "SIZE", value_parser = words::size, help_heading = "Resources")]
    pub total_memory: Option<u64>,
    /// The folder for temporary data [default: beside the output]
    #[arg(long, value_name = "DIR", help_heading = "Resources")]
    pub scratch: Option<PathBuf>,
    #[command(flatten)]
    pub solver: SolverFlags,
}

#[derive(Args)]
pub struct Compare {
    /// The mesh to judge, or a file from --save-normals
    pub mesh: PathBuf,
    /// The ground truth or another reference, in the same place and unit
    #[arg(value_name = "REFERENCE")]
    pub truth: PathBuf,
    /// Match each face with the nearest, even if both have as many
    #[arg(long)]
    pub nearest: bool,
    /// Write each face's angular error, from 0° (blue) to 30° (red), as a .png picture or a coloured .ply
    #[arg(long, value_name = "FILE")]
    pub error_map: Option<PathBuf>,
    /// Write each vertex's distance as a .png picture, or as the signed scalar `distance` of a .ply, .vtp or .vtk
    #[arg(long, value_name = "FILE")]
    pub distance_map: Option<PathBuf>,
    /// The direction that pictures look from, such as -z
    #[arg(long, value_name = "x|y|z|X,Y,Z", value_parser = words::view)]
    pub view: Option<[f64; 3]>,
}

#[derive(Args)]
pub struct Verify {
    /// A PLY, OBJ, STL, OFF, glTF or VTK file to run both back ends on
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    #[command(flatten)]
    pub solver: SolverFlags,
}

#[derive(Args)]
pub struct NoiseFlags {
    /// A PLY, OBJ, STL, OFF, glTF or VTK file
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The file to write, in the format of its extension
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Copy the material files and images that the mesh links to into the output's folder
    #[arg(long)]
    pub copy_textures: bool,
    /// The standard deviation of a vertex's move, in mean edge lengths
    #[arg(long, value_name = "S")]
    pub sigma: f64,
    /// The same seed gives the same noise
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Which way vertices move
    #[arg(long, default_value = "normal", value_parser = one_of(DIRECTIONS))]
    pub direction: Direction,
    /// Move only this share of the vertices, from 0 to 1
    #[arg(long, value_name = "FRACTION")]
    pub impulsive: Option<f64>,
}

pub const DIRECTIONS: Choices<Direction> = &[
    ("normal", Direction::Normal, "Along the vertex normal"),
    ("random", Direction::Random, "In a uniformly random direction"),
];

const AREAS: &str = "Treating only a part";
const NOISE: &str = "The noise (measured unless given)";
const PARAMETERS: &str = "Parameters of the published method (giving one selects it)";

#[derive(Args)]
#[command(group(ArgGroup::new("area").multiple(true)))]
pub struct SolverFlags {
    /// Smooth more, or less; 0 changes nothing
    #[arg(long, value_name = "S", default_value_t = 1.0)]
    strength: f32,
    /// The model that separates shape from noise
    #[arg(long, default_value = "auto", value_parser = one_of(METHODS))]
    method: Method,

    /// The noise's standard deviation, in the file's unit
    #[arg(long, value_name = "SIGMA", help_heading = NOISE)]
    noise: Option<f64>,
    /// Remove bumps up to this wide from crest to crest, in the file's unit; at most 50 edges
    #[arg(long, value_name = "W", help_heading = NOISE)]
    noise_width: Option<f64>,

    /// Move vertices only in this direction, as a terrain's must
    #[arg(long, value_name = "x|y|z|X,Y,Z", value_parser = words::direction, help_heading = "Limits on movement")]
    along: Option<[f64; 3]>,
    /// Move vertices only along rays through this point, such as a depth camera's
    #[arg(long, value_name = "X,Y,Z", value_parser = words::point, conflicts_with = "along", help_heading = "Limits on movement")]
    toward: Option<[f64; 3]>,
    /// Move no vertex farther than this, in the file's unit
    #[arg(long, value_name = "D", help_heading = "Limits on movement")]
    max_displacement: Option<f64>,
    /// Whether open borders may move
    #[arg(long, default_value = "free", value_parser = one_of(BOUNDARIES), help_heading = "Limits on movement")]
    boundary: Boundary,
    /// Let no face cross another that it did not cross before, in the coordinates as they are written
    #[arg(long, help_heading = "Limits on movement")]
    avoid_crossings: bool,
    /// Keep the volume of each closed part within 0.1%
    #[arg(long, help_heading = "Limits on movement")]
    keep_volume: bool,

    /// Move only what is in box:X0,Y0,Z0,X1,Y1,Z1 or sphere:X,Y,Z,R; may be repeated
    #[arg(long, value_name = "SHAPE", value_parser = words::region, group = "area", help_heading = AREAS)]
    region: Vec<Region>,
    /// A weight from 0 (stays exactly) to 1 per vertex: a vertex property, a colour channel such as red, a material or
    /// group, a painted copy of the mesh, or a text file with a number per line
    #[arg(long, value_name = "NAME|FILE", group = "area", help_heading = AREAS)]
    pub mask: Option<PathBuf>,
    /// Swap inside and outside, of the regions and the mask
    #[arg(long, requires = "area", help_heading = AREAS)]
    invert_mask: bool,
    /// Fade the move over this width inside the rim, in the file's unit; 0 takes the weights as they are [default: six
    /// edges]
    #[arg(long, value_name = "W", requires = "area", help_heading = AREAS)]
    feather: Option<f64>,

    /// The adapter to use: its index in `planish devices`, or a part of its name
    #[arg(long, value_name = "INDEX|NAME", value_hint = ValueHint::Other, help_heading = "Resources")]
    pub adapter: Option<String>,
    /// The solver's memory budget, such as 512M or 2G; a mesh that needs more is solved in tiles
    #[arg(long, value_name = "SIZE", value_parser = words::size, help_heading = "Resources")]
    memory: Option<u64>,
    /// Solve in overlapping tiles of about this many faces
    #[arg(long, value_name = "N", help_heading = "Resources")]
    tile_faces: Option<usize>,

    /// Weight of fidelity to the input's normals
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    lambda: Option<f32>,
    /// Weight of first differences of the normals; more gives flatter faces between creases
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    alpha: Option<f32>,
    /// Weight of second differences of the normals; more gives smoother curves
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    beta: Option<f32>,
    /// ADMM penalty on first differences
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    rho1: Option<f32>,
    /// ADMM penalty on second differences
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    rho2: Option<f32>,
    /// The first difference beyond which an edge counts as a crease
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    sigma_e: Option<f32>,
    /// The second difference beyond which a line counts as a crease
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    sigma_l: Option<f32>,
    /// The most ADMM iterations
    #[arg(long, value_name = "N", help_heading = PARAMETERS)]
    iterations: Option<u32>,
    /// Conjugate-gradient steps in each ADMM iteration
    #[arg(long, value_name = "N", help_heading = PARAMETERS)]
    cg_steps: Option<u32>,
    /// Stop once the mean squared change of a normal falls below this
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    tolerance: Option<f32>,
    /// Sweeps that fit the vertices to the filtered normals
    #[arg(long, value_name = "N", help_heading = PARAMETERS)]
    vertex_iterations: Option<u32>,
}

impl SolverFlags {
    /// The checked options, less the mask, which needs the mesh.
    pub fn options(&self) -> Result<Options, JobError> {
        let mut options = Options::default();
        options.strength = self.strength;
        options.method = self.method;
        options.noise = self.noise;
        options.noise_width = self.noise_width;
        options.along = self.along;
        options.toward = self.toward;
        options.max_displacement = self.max_displacement;
        options.boundary = self.boundary;
        options.avoid_crossings = self.avoid_crossings;
        options.keep_volume = self.keep_volume;
        options.regions = self.region.clone();
        options.invert_mask = self.invert_mask;
        options.feather = self.feather;
        options.memory = self.memory;
        options.tile_faces = self.tile_faces;
        options.lambda = self.lambda;
        options.alpha = self.alpha;
        options.beta = self.beta;
        options.rho1 = self.rho1;
        options.rho2 = self.rho2;
        options.sigma_e = self.sigma_e;
        options.sigma_l = self.sigma_l;
        options.iterations = self.iterations;
        options.cg_steps = self.cg_steps;
        options.tolerance = self.tolerance;
        options.vertex_iterations = self.vertex_iterations;
        options.validate().map_err(as_usage)?;
        Ok(options)
    }
}

/// Names the flag where the library names its field.
pub fn as_usage(error: Error) -> JobError {
    JobError::Usage(match error {
        Error::InvalidOption { name, value, allowed } => {
            let flag = if name == "fraction" { "impulsive" } else { name };
            format!("--{} must be {allowed}, not {value}", flag.replace('_', "-"))
        }
        other => other.to_string(),
    })
}

/// Lets a value such as `-.5` or `-inf` reach the range check, where it would otherwise be taken for flags.
fn signed(argument: Arg) -> Arg {
    let is_number = |name: &clap::builder::Str| {
        ["S", "X", "D", "N", "SIZE", "FRACTION", "SIGMA", "W", "X,Y,Z", "x|y|z|X,Y,Z"].contains(&name.as_str())
    };
    let numeric = argument.get_value_names().is_some_and(|names| names.iter().any(is_number));
    argument.allow_hyphen_values(numeric)
}

fn one_of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    let values = choices.iter().map(|&(name, _, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(values).try_map(move |word| words::choose(choices, &word))
}
