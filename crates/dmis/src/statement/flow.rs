//! Program units, loops, macros, calls and error handling.

use super::*;

/// `DMISMN` and `DMISMD` (6.51, 6.52). DMIS 3.0 has no version.
#[syntax]
pub struct Header {
    pub name: Text,
    pub version: Option<Version>,
    #[count(0..)]
    pub conformance: Vec<Conformance>,
}

#[syntax]
pub struct Conformance {
    pub protocol: Protocol,
    pub level: Integer,
}

/// An application protocol or addendum.
#[syntax]
pub enum Protocol {
    Ct,
    Fx,
    Ip,
    Mc,
    Mu,
    Pm,
    Qi,
    Ry,
    Sf,
    Tw,
}

/// What an included or external file holds. `SYS` is deleted (G.3.1).
#[syntax]
pub enum Language {
    Dmis,
    Dme,
    Sys,
}

/// 6.53
#[syntax]
pub struct Do {
    pub index: Variable,
    pub first: Integer,
    pub last: Integer,
    pub step: Option<Integer>,
}

/// 6.123
#[syntax]
pub struct Macro {
    #[target]
    pub label: label::M,
    #[count(0..)]
    pub parameters: Vec<MacroParameter>,
}

/// 6.7
#[syntax]
pub enum Call {
    Macro {
        label: label::M,
        #[count(0..)]
        arguments: Vec<Argument>,
    },
    #[word("EXTERN", "DMIS")]
    ExternalMacro {
        label: label::M,
        #[count(0..)]
        arguments: Vec<Argument>,
    },
    #[word("EXTERN", "DMIS")]
    Module { id: Text },
    #[word("EXTERN", "DME")]
    Routine {
        name: Text,
        timing: Option<CallTiming>,
        #[count(0..)]
        arguments: Vec<Any>,
    },
    #[word("EXTERN", "SYS")]
    Command {
        path: Text,
        timing: Option<CallTiming>,
        #[count(0..)]
        arguments: Vec<Any>,
    },
}

/// `SPAWN` is deleted (G.7.1).
#[syntax]
pub enum CallTiming {
    Wait,
    #[word("CONT")]
    Continue,
    Attach,
    Spawn,
}

/// `ERROR` (6.67)
#[syntax]
pub enum OnError {
    Off,
    #[word("AUTO")]
    Automatic(ErrorClass),
    Jump {
        handler: label::Jump,
        class: ErrorClass,
    },
}

#[syntax]
pub enum ErrorClass {
    All,
    IllegalTouch,
    NoTouch,
    Code(Integer),
}

/// 6.153
#[syntax]
pub enum Resume {
    At(label::Jump),
    #[word("CURENT")]
    Current,
    End,
    Next,
    Start,
    Stop,
}

/// 6.47
#[syntax]
pub enum Dmesw {
    #[word("COMAND")]
    Command(Text),
    #[word("DELAY")]
    Delay(Real),
    #[word("CONTIN")]
    Continue,
    Pause,
}

/// 6.45
#[syntax]
pub enum Dmehw {
    #[word("CONTIN")]
    Continue,
    Pause,
    Single,
    Auto,
    #[word("JOINTCONFIG")]
    Joints {
        hand: Option<Hand>,
        elbow: Option<Elbow>,
        flip: Option<Flip>,
        #[count(0..)]
        parameters: Vec<Text>,
    },
}

#[syntax]
pub enum Hand {
    Lefty,
    Righty,
}

#[syntax]
pub enum Elbow {
    Above,
    Below,
}

#[syntax]
pub enum Flip {
    Flip,
    NoFlip,
}

/// 6.143
#[syntax]
pub enum Psthru {
    #[word("COMAND")]
    Command(Text),
    #[word("CONTIN")]
    Continue,
    Pause,
    Start,
    Stop,
    #[word("TRMATX")]
    Matrix(Box<Matrix>),
}

/// What `PUSH` and `POP` keep (6.138, 6.146).
#[syntax]
pub enum StackItem {
    #[word("ALGOR")]
    Algorithms,
    Dme,
    Datset,
    Report,
}
