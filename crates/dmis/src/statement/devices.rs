//! Files, devices, and what is kept between jobs.

use super::*;

/// 6.42
#[syntax]
pub enum DeviceType {
    Print,
    Term,
    Comm,
    Stor,
    Incr,
}

/// 6.129
#[syntax]
pub struct Open {
    pub device: label::Did,
    pub access: Access,
}

#[syntax]
pub enum Access {
    #[word("DIRECT", "INPUT")]
    Read,
    #[word("DIRECT", "OUTPUT")]
    Write(Option<WriteMode>),
    #[word("FDATA")]
    Results {
        format: ResultFormat,
        #[word("OUTPUT")]
        output: (),
        mode: Option<WriteMode>,
    },
    #[word("CAD")]
    Cad(Option<CadFormat>),
    #[word("DML")]
    Dml {
        version: Text,
        direction: DmlDirection,
    },
    Storage(Vec<StorageClass>),
}

#[syntax]
pub enum WriteMode {
    Append,
    #[word("OVERWR")]
    Overwrite,
}

#[syntax]
pub enum ResultFormat {
    Dmis,
    Vendor(label::V),
}

#[syntax]
pub enum CadFormat {
    Step,
    Iges,
    #[word("VENDOR")]
    Vendor(Text),
}

#[syntax]
pub enum DmlDirection {
    Input,
    #[word("OUTPUT", "PTDATA")]
    Output(Switch),
}

#[syntax]
pub enum StorageClass {
    #[word("SNS")]
    Sensors,
    #[word("PCS")]
    Frames,
    #[word("FEATUR")]
    Features,
    #[word("RTAB")]
    Tables,
}

/// 6.11
#[syntax]
pub enum Disposal {
    Keep,
    Delete,
    End,
}

/// `SAVE` and `RECALL` (6.150, 6.165)
#[syntax]
pub struct Stored {
    pub item: StoredItem,
    pub device: Option<label::Did>,
}

#[syntax]
pub enum StoredItem {
    Label(label::Storable),
    #[word("DML")]
    Dml {
        file: label::Did,
        frame: label::Da,
    },
}

/// 6.41
#[syntax]
pub struct Delete {
    pub item: DeletedItem,
    pub device: Option<label::Did>,
}

#[syntax]
pub enum DeletedItem {
    Label(label::Storable),
    #[word("ALLSA")]
    AllSensors {
        #[word("EXCEPT")]
        except: Option<Vec<label::Sa>>,
    },
}
