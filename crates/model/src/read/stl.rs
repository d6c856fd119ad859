//! STL, as text or binary.

use std::io::Cursor;

use super::{ReadError, check_count, lines};
use crate::Triangle;

const HEADER: usize = 80;
const COUNT: usize = 4;
const RECORD: usize = 50;

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Triangle>, ReadError> {
    let stated = bytes.get(HEADER..).and_then(<[u8]>::first_chunk).map(|count| u32::from_le_bytes(*count) as usize);
    let held = bytes.len().saturating_sub(HEADER + COUNT) / RECORD;
    // Many binary files begin with "solid" too. No text has a count so small, whose last byte is zero.
    let is_wide = bytes.starts_with(&[0xFF, 0xFE]) || bytes.starts_with(&[0xFE, 0xFF]);
    let is_binary = !is_wide && bytes.iter().take(HEADER + COUNT + RECORD).any(|&byte| byte == 0);
    match stated {
        _ if !is_binary => parse(tidied(&lines(bytes))?.into_bytes(), 0),
        Some(stated) if stated == held => {
            check_count(stated)?;
            parse([&[0; HEADER], &bytes[HEADER..]].concat(), stated)
        }
        Some(stated) if stated < held => {
            Err(ReadError::Malformed(format!("it counts {stated} triangles, and has the bytes of {held}")))
        }
        Some(stated) => Err(ReadError::CutOff(format!("it has {held} of its {stated} triangles"))),
        None => Err(ReadError::CutOff("it ends in its header".into())),
    }
}

/// The library takes one solid, in lower case, with finite normals. It would stop at the first of several and say nothing.
fn tidied(text: &str) -> Result<String, ReadError> {
    let (mut tidy, mut is_open, mut facets) = (String::from("solid all\n"), false, 0);
    for line in text.to_ascii_lowercase().lines().map(str::trim).filter(|line| !line.is_empty()) {
        if line.starts_with("solid") || line.starts_with("endsolid") || line.starts_with("end solid") {
            is_open = line.starts_with("solid");
        } else if !is_open {
            return Err(ReadError::Malformed(format!("`{line:.40}` stands outside every solid")));
        } else if line.starts_with("facet") {
            facets += 1;
            check_count(facets)?;
            tidy += "facet normal 0 0 0\n";
        } else {
            tidy.extend([line, "\n"]);
        }
    }
    if is_open {
        return Err(ReadError::CutOff(format!("there is no `endsolid` after facet {facets}")));
    }
    Ok(tidy + "endsolid\n")
}

fn parse(bytes: Vec<u8>, expected: usize) -> Result<Vec<Triangle>, ReadError> {
    let (mut file, mut triangles) = (Cursor::new(bytes), Vec::with_capacity(expected));
    let facets = stl_io::create_stl_reader(&mut file).map_err(|cause| ReadError::Malformed(cause.to_string()))?;
    for facet in facets {
        let damaged = |cause: std::io::Error| format!("facet {}: {:.120}", triangles.len() + 1, cause.to_string());
        let facet = facet.map_err(damaged).map_err(ReadError::Malformed)?;
        triangles.push(facet.vertices.map(|corner| corner.0.map(f64::from).into()));
    }
    Ok(triangles)
}
