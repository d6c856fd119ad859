//! The PC-DMIS expression dialect, and the watch and disposition rules that are written in it.
//!
//! Start with [`Evaluator`], which runs an [`Expression`] against a [`Source`] of measurements; [`Results`] is the
//! source for a result document. Lengths are in the source's unit, and angles of features in degrees.
//!
//! ```
//! use tandem_expr::{Evaluator, Nothing, Value};
//!
//! let answer = Evaluator::strict().run("V1=MPOINT(2,3,6); DOUBLE(V1)", &Nothing)?;
//! assert_eq!(answer.value, Value::Real(7.0));
//! # Ok::<(), tandem_expr::Error>(())
//! ```

mod access;
mod code;
mod context;
mod directive;
mod disposition;
mod error;
mod evaluator;
mod functions;
mod lexer;
mod limits;
mod operators;
mod parser;
mod reader;
mod references;
mod results;
mod source;
mod value;
mod watch;

pub use directive::{Check, Directive, Quantity};
pub use disposition::{Decision, Disposition, DispositionRules};
pub use error::{Error, Mistake};
pub use evaluator::{Evaluation, Evaluator};
pub use parser::Expression;
pub use references::Pointer;
pub use results::Results;
pub use source::{Alignment, Nothing, ProbedPoint, Source, Topic};
pub use value::{Closure, Collection, Value};
pub use watch::{Action, Firing, Watch, WatchCommand};
