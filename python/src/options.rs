//! Keyword arguments as the library's options.

use numpy::PyReadonlyArray1;
use planish::Options;
use planish::present::words::{self, BOUNDARIES, METHODS, choose};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors;

/// `None` leaves an option at its default.
pub fn read(keywords: &Bound<PyDict>) -> PyResult<Options> {
    let mut options = Options::default();
    for (name, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        let name: String = name.extract()?;
        set(&mut options, &name, &value).map_err(|error| {
            let py = keywords.py();
            if error.is_instance_of::<PyOverflowError>(py) {
                errors::option(&name, format_args!("cannot be {value}"))
            } else if error.is_instance_of::<PyTypeError>(py) {
                PyTypeError::new_err(format!("{name}: {}", error.value(py)))
            } else {
                error
            }
        })?;
    }
    options.validate().map_err(errors::solver)?;
    Ok(options)
}

fn set(options: &mut Options, name: &str, value: &Bound<PyAny>) -> PyResult<()> {
    let invalid = |cause| errors::option(name, cause);
    match name {
        "strength" => options.strength = value.extract()?,
        "method" => options.method = choose(METHODS, value.extract()?).map_err(invalid)?,
        "noise" => options.noise = value.extract()?,
        "noise_width" => options.noise_width = value.extract()?,
        "along" => options.along = Some(triple(value, words::direction)?.map_err(invalid)?),
        "toward" => options.toward = Some(triple(value, words::point)?.map_err(invalid)?),
        "mask" => options.mask = Some(value.extract::<PyReadonlyArray1<f32>>()?.as_slice()?.to_vec()),
        "region" => {
            let texts = value.extract::<String>().map(|one| vec![one]).or_else(|_| value.extract::<Vec<String>>())?;
            options.regions =
                texts.iter().map(|text| words::region(text)).collect::<Result<_, _>>().map_err(invalid)?;
        }
        "invert_mask" => options.invert_mask = value.extract()?,
        "feather" => options.feather = value.extract()?,
        "avoid_crossings" => options.avoid_crossings = value.extract()?,
        "keep_volume" => options.keep_volume = value.extract()?,
        "max_displacement" => options.max_displacement = value.extract()?,
        "boundary" => options.boundary = choose(BOUNDARIES, value.extract()?).map_err(invalid)?,
        "memory" => options.memory = Some(words::size(value.str()?.to_str()?).map_err(invalid)?),
        "tile_faces" => options.tile_faces = value.extract()?,
        "lambda_" | "lambda" => options.lambda = value.extract()?,
        "alpha" => options.alpha = value.extract()?,
        "beta" => options.beta = value.extract()?,
        "rho1" => options.rho1 = value.extract()?,
        "rho2" => options.rho2 = value.extract()?,
        "sigma_e" => options.sigma_e = value.extract()?,
        "sigma_l" => options.sigma_l = value.extract()?,
        "iterations" => options.iterations = value.extract()?,
        "cg_steps" => options.cg_steps = value.extract()?,
        "tolerance" => options.tolerance = value.extract()?,
        "vertex_iterations" => options.vertex_iterations = value.extract()?,
        _ => return Err(PyTypeError::new_err("there is no such option")),
    }
    Ok(())
}

/// The direction that a picture looks from, as the command takes it.
pub fn view(text: Option<String>) -> PyResult<Option<[f64; 3]>> {
    text.map(|text| words::view(&text).map_err(|cause| errors::option("view", cause))).transpose()
}

/// Three numbers from any iterable, or from text as the command takes it.
fn triple(value: &Bound<PyAny>, parse: fn(&str) -> Result<[f64; 3], String>) -> PyResult<Result<[f64; 3], String>> {
    if let Ok(text) = value.extract::<&str>() {
        return Ok(parse(text));
    }
    let numbers: Vec<f64> = value.try_iter()?.take(4).map(|number| number?.extract()).collect::<PyResult<_>>()?;
    Ok(numbers.try_into().map_err(|_| "must be three numbers".to_owned()))
}
