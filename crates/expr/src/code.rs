//! What the parser makes of an expression: instructions for a stack machine.
//!
//! There is no tree, so neither a long chain of operators nor deep recursion uses the native stack.

use std::ops::Range;
use std::sync::Arc;

use crate::functions::Builtin;
use crate::operators::Operator;
use crate::value::Value;

/// An expression or the body of a function.
#[derive(Debug)]
pub(crate) struct Routine {
    pub(crate) text: Arc<str>,
    pub(crate) span: Range<usize>,
    pub(crate) parameters: usize,
    pub(crate) instructions: Vec<Instruction>,
}

#[derive(Debug)]
pub(crate) struct Instruction {
    pub(crate) op: Op,
    pub(crate) span: Range<usize>,
}

#[derive(Debug)]
pub(crate) enum Op {
    Push(Value),
    /// Drops the value of a statement that is not the last.
    Discard,
    /// A variable, or else a feature, dimension or alignment.
    Name(String),
    /// A parameter of this function or of one around it, outermost first.
    Parameter(usize),
    Pattern(String),
    /// `{NAME}`: unlike a bare name, it may name something that is not measured yet.
    PointerTo(String),
    /// `{expression}`.
    Pointer,
    Negate,
    Not,
    /// Makes 1 or 0 of the top value.
    Truth,
    Binary(Operator),
    Jump(usize),
    /// Pops a condition and jumps if its truth is as given.
    JumpIf(bool, usize),
    Member(Member),
    /// Takes this many indices.
    Index(usize),
    /// `[a..b]`.
    Slice,
    Builtin(&'static Builtin, usize),
    Function(Arc<Routine>),
    /// Calls the value under this many arguments.
    Call(usize),
    /// Takes the indices of the path, then the value, which it leaves.
    Assign(String, Vec<PathStep>),
    /// `ARRAY INDICES`: takes this many pairs of bounds.
    InstanceBounds(usize),
}

#[derive(Debug)]
pub(crate) struct Member {
    pub(crate) name: String,
    /// The parameter of the same name, which stands in for it when it holds a string.
    pub(crate) parameter: Option<usize>,
    /// `.NOM` or its like follows, so this is a dimension's axis even if a feature has the same label.
    pub(crate) is_axis: bool,
}

#[derive(Debug)]
pub(crate) enum PathStep {
    Field(String),
    Index,
}
