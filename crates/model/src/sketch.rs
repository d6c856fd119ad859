//! A mesh that is light enough to draw.

use rustc_hash::{FxHashMap, FxHashSet};
use tandem_motion::{Point, Vector};

use crate::Mesh;

/// Corners that are nearer than this share of the mesh's size are one from the start.
const FINEST: f64 = 1e-6;
/// The first cells that really merge corners, as a share of that size, and by how much each further try is coarser.
const COARSE: (f64, f64) = (1e-3, 1.4);

/// Triangles that share their corners.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sketch {
    /// The corners.
    pub points: Vec<Point>,
    /// Places in `points`.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// It with no more than `most` triangles. If it has more, corners that share a cell of a grid are merged.
    pub fn sketch(&self, most: usize) -> Sketch {
        let mut share = if self.triangles.len() <= most { FINEST } else { COARSE.0 };
        loop {
            if let Some(sketch) = self.merged(self.size().max(f64::MIN_POSITIVE) * share, most) {
                return sketch;
            }
            share *= COARSE.1;
        }
    }

    /// `None` as soon as there are too many.
    fn merged(&self, cell: f64, most: usize) -> Option<Sketch> {
        let (mut places, mut sums) = (FxHashMap::default(), Vec::<(Vector, f64)>::new());
        let (mut triangles, mut seen) = (vec![], FxHashSet::default());
        for corners in &self.triangles {
            let triangle = corners.map(|corner| {
                let key = (corner - self.bounds().min).map(|length| (length / cell) as u32);
                let place: u32 = *places.entry(key).or_insert(sums.len() as u32);
                if place as usize == sums.len() {
                    sums.push((Vector::zeros(), 0.0));
                }
                let (sum, count) = &mut sums[place as usize];
                (*sum, *count) = (*sum + corner.coords, *count + 1.0);
                place
            });
            let mut sorted = triangle;
            sorted.sort_unstable();
            if sorted[0] != sorted[1] && sorted[1] != sorted[2] && seen.insert(sorted) {
                triangles.push(triangle);
            }
            if triangles.len() > most {
                return None;
            }
        }
        Some(Sketch { points: sums.into_iter().map(|(sum, count)| (sum / count).into()).collect(), triangles })
    }
}
