//! Reads, checks and prints DMIS text (ISO 22093). It knows nothing of geometry or machines.
//!
//! [`load`] turns bytes into a [`Program`], whose statements are values of [`Kind`]. Start reading at [`statement`], where
//! each statement's syntax is written once as a type; `parse` and `check` are the two halves of loading.
//!
//! Numbers stay as the program wrote them, in the units of its `UNITS` statement.

mod check;
mod decode;
mod expr;
mod files;
mod format;
mod function;
mod import;
pub mod label;
pub mod limits;
mod lines;
mod load;
mod name;
mod parameter;
mod parse;
mod print;
mod program;
mod read;
pub mod reference;
mod report;
pub mod statement;
mod suggest;
mod support;
mod syntax;
mod word;

pub use check::Placement;
pub use decode::decode;
pub use expr::{BinaryOp, Decimals, Dms, Expr, UnaryOp, Variable};
pub use files::{FileError, Files, Folder, NoFiles, fetch, read_file};
pub use format::format;
pub use function::Function;
pub use import::{Imported, import};
pub use label::{Label, LabelKind, LabelName};
pub use load::{CommandCheck, Loaded, Options, check, load, load_text, unreadable};
pub use name::{Name, canonical_name};
pub use parameter::{Parameter, Quantity};
pub use parse::parse_statement;
pub use print::quote;
pub use program::{Program, SourceFile, Statement};
pub use statement::{Kind, Major};
