//! Choosing one of a file's layers.

use crate::read::error::{ReadError, quoted};
use crate::read::options::ReadOptions;

/// The position among `names` of the layer to read. They are the layers that may have lines.
pub fn choose(names: &[&str], options: &ReadOptions) -> Result<usize, ReadError> {
    let kind = options.features();
    let all = names.iter().take(60).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    match (&options.layer, names) {
        (_, []) => Err(ReadError::new(format!("it has no layer of {kind}"))),
        (None, [_]) => Ok(0),
        (None, _) if options.wants_points => Err(ReadError::new(format!(
            "it has several layers of points, {all}; save the one that is meant by itself"
        ))),
        (None, _) => Err(ReadError::new(format!(
            "it has several layers of lines, {all}; choose one with --layer"
        ))),
        (Some(wanted), _) => {
            let exact = names.iter().position(|name| name == wanted);
            exact
                .or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
                .ok_or_else(|| {
                    ReadError::new(format!(
                        "it has no layer of lines called {}; there are {all}",
                        quoted(wanted)
                    ))
                })
        }
    }
}
