//! The protocol's numbered errors (section 8).

use std::fmt;

/// An error's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorCode(pub u16);

impl ErrorCode {
    pub(crate) const ILLEGAL_TAG: Self = Self(1);
    pub(crate) const NO_SPACE: Self = Self(2);
    pub(crate) const ABORTED: Self = Self(6);
    pub(crate) const ILLEGAL_CHARACTER: Self = Self(7);
    pub(crate) const PROTOCOL: Self = Self(8);
    pub(crate) const UNSUPPORTED: Self = Self(501);
    pub(crate) const INCORRECT_ARGUMENTS: Self = Self(502);
    pub(crate) const OUT_OF_RANGE: Self = Self(504);
    pub(crate) const ARGUMENT_NOT_SUPPORTED: Self = Self(506);
    pub(crate) const ILLEGAL_COMMAND: Self = Self(507);
    pub(crate) const EMERGENCY_STOP: Self = Self(500);
    pub(crate) const BAD_CONTEXT: Self = Self(508);
    pub(crate) const BAD_ARGUMENT: Self = Self(509);
    pub(crate) const BAD_PROPERTY: Self = Self(510);
    pub(crate) const NO_DAEMONS: Self = Self(512);
    pub(crate) const NO_SUCH_DAEMON: Self = Self(513);
    pub(crate) const CLEAR_FIRST: Self = Self(514);
    pub(crate) const DAEMON_EXISTS: Self = Self(515);
    pub(crate) const ILLEGAL_TOUCH: Self = Self(1001);
    pub(crate) const NO_TOUCH: Self = Self(1003);
    pub(crate) const SURFACE_NOT_FOUND: Self = Self(1006);
    pub(crate) const THETA_OUT_OF_RANGE: Self = Self(1007);
    pub(crate) const NO_NORM: Self = Self(1010);
    pub(crate) const TOOL_NOT_FOUND: Self = Self(1502);
    pub(crate) const TOOL_NOT_DEFINED: Self = Self(1503);
    pub(crate) const WRONG_PROBE: Self = Self(2002);
    pub(crate) const OUT_OF_LIMITS: Self = Self(2500);
    pub(crate) const ANGLE_OUT_OF_RANGE: Self = Self(2505);

    /// Whether the server only does not know the command or its arguments.
    pub(crate) fn refuses_command(self) -> bool {
        matches!(self.0, 501 | 502 | 505..=511)
    }

    /// Its usual severity and its text, which the protocol fixes.
    pub(crate) fn definition(self) -> Option<(u8, &'static str)> {
        DEFINED.iter().find(|(number, ..)| *number == self.0).map(|(_, severity, text)| (*severity, *text))
    }
}

/// A line that breaks the protocol.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct Malformed {
    /// What a server answers to it.
    pub code: ErrorCode,
    /// What is wrong.
    pub reason: String,
}

impl Malformed {
    pub(crate) fn new(code: ErrorCode, reason: impl Into<String>) -> Self {
        Self { code, reason: reason.into() }
    }

    pub(crate) fn arguments(reason: impl Into<String>) -> Self {
        Self::new(ErrorCode::INCORRECT_ARGUMENTS, reason)
    }
}

/// The content of a `!` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErrorReport {
    /// 0 and 1 only inform; from 2 on, every waiting command is dropped.
    pub severity: u8,
    /// Its number.
    pub code: ErrorCode,
    /// Where it arose.
    pub method: String,
    /// The controller's own words.
    pub text: String,
}

impl ErrorReport {
    /// The protocol's own report for `code`.
    pub(crate) fn of(code: ErrorCode, method: &str) -> Self {
        let (severity, text) = code.definition().unwrap_or((3, "Error processing method"));
        Self { severity, code, method: method.replace('"', "'"), text: text.into() }
    }

    /// Whether the server now refuses commands until `ClearAllErrors`.
    pub(crate) fn halts(&self) -> bool {
        self.severity >= 2
    }

    /// Whether it only says that a command was dropped because of something else.
    pub(crate) fn is_consequence(&self) -> bool {
        [ErrorCode::ABORTED, ErrorCode::CLEAR_FIRST].contains(&self.code)
    }
}

/// For a person.
impl fmt::Display for ErrorReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\" (error {:04} in {})", self.text, self.code.0, self.method)
    }
}

const DEFINED: &[(u16, u8, &str)] = &[
    (0, 0, "Buffer full"),
    (1, 2, "Illegal tag"),
    (2, 2, "No space at pos. 6"),
    (6, 2, "Transaction aborted (Use ClearAllErrors To Continue)"),
    (7, 3, "Illegal character"),
    (8, 3, "Protocol error"),
    (500, 3, "Emergency stop"),
    (501, 3, "Unsupported command"),
    (502, 3, "Incorrect arguments"),
    (503, 9, "Controller communications failure"),
    (504, 1, "Argument out of range"),
    (505, 3, "Argument not recognized"),
    (506, 3, "Argument not supported"),
    (507, 3, "Illegal command"),
    (508, 3, "Bad context"),
    (509, 3, "Bad argument"),
    (510, 3, "Bad property"),
    (511, 3, "Error processing method"),
    (512, 1, "No daemons are active"),
    (513, 2, "Daemon does not exist"),
    (514, 2, "Use ClearAllErrors to continue"),
    (515, 2, "Daemon already exists"),
    (1000, 3, "Machine in error state"),
    (1001, 2, "Illegal touch"),
    (1002, 9, "Axis does not exist"),
    (1003, 2, "No touch"),
    (1004, 9, "Number of angles not supported on current device"),
    (1005, 3, "Error during home"),
    (1006, 2, "Surface not found"),
    (1007, 3, "Theta out of range"),
    (1008, 3, "Target position out of machine volume"),
    (1009, 3, "Air pressure out of range"),
    (1010, 2, "Vector has no norm"),
    (1011, 2, "Unable to move"),
    (1012, 2, "Bad lock combinations"),
    (1500, 3, "Failed to re-seat head"),
    (1501, 3, "Probe not armed"),
    (1502, 3, "Tool not found"),
    (1503, 3, "Tool not defined"),
    (2000, 3, "Tool not calibrated"),
    (2001, 2, "Head error excessive force"),
    (2002, 3, "Type of probe does not allow this operation"),
    (2500, 3, "Machine limit encountered [Move Out Of Limits]"),
    (2501, 3, "Axis not active"),
    (2502, 3, "Axis position error"),
    (2503, 9, "Scale read head failure"),
    (2504, 3, "Collision"),
    (2505, 2, "Specified angle out of range"),
    (2506, 2, "Part not aligned"),
];
