//! How points, vectors and coordinate systems are written when they are kept between jobs.

/// A point or a vector, as three numbers.
pub(crate) mod xyz {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(crate) fn serialize<T: Copy + Into<[f64; 3]>, S: Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
        (*value).into().serialize(to)
    }

    pub(crate) fn deserialize<'de, T: From<[f64; 3]>, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
        <[f64; 3]>::deserialize(from).map(T::from)
    }
}

/// A rigid motion, as its shift and its rotation vector.
pub(crate) mod isometry {
    use nalgebra::Isometry3;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(crate) fn serialize<S: Serializer>(value: &Isometry3<f64>, to: S) -> Result<S::Ok, S::Error> {
        let parts: [[f64; 3]; 2] = [value.translation.vector.into(), value.rotation.scaled_axis().into()];
        parts.serialize(to)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Isometry3<f64>, D::Error> {
        <[[f64; 3]; 2]>::deserialize(from).map(|[shift, turn]| Isometry3::new(shift.into(), turn.into()))
    }
}
