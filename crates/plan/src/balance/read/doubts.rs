//! What a stretch that depends on the real part may leave different from the nominal run.

use tandem_dmis::{Kind, Major, Parameter, Program};

use super::units::Unit;
use crate::blocks::jump_targets;

/// What is not known after this stretch, if that is something without which no new move can be written.
pub(super) fn obstacle(program: &Program, unit: &Unit) -> Option<&'static str> {
    optional(program, unit).find_map(|kind| match kind.major() {
        Major::Units => Some("which units hold"),
        Major::Mode => Some("which mode holds"),
        _ => frame_label(kind).map(|_| "which coordinate system is active"),
    })
}

/// The statements of a stretch that a run may pass by. Those of a macro count as such wherever there is a branch.
fn optional<'a>(program: &'a Program, unit: &'a Unit) -> impl Iterator<Item = &'a Kind> {
    let kind = |at: usize| &program.statements()[at].kind;
    let has_branch = unit.reach.iter().any(|&at| matches!(kind(at).major(), Major::If | Major::Select));
    let (mut depth, mut skips_to) = (0, 0);
    let is_optional = move |&at: &usize| {
        if !unit.statements.contains(&at) {
            return has_branch;
        }
        match kind(at).major() {
            Major::If | Major::Select => depth += 1,
            Major::Endif | Major::Endsel => depth -= 1,
            Major::Jumpto => skips_to = jump_targets(program, at).fold(skips_to, usize::max),
            _ => {}
        }
        depth > 0 || at < skips_to
    };
    unit.reach.iter().copied().filter(is_optional).map(kind)
}

/// The label of the coordinate system that a statement makes active.
pub(super) fn frame_label(kind: &Kind) -> Option<&tandem_dmis::Label> {
    let named = if matches!(kind, Kind::Recall(_)) { kind.parameters().first().copied() } else { kind.target() };
    match named? {
        Parameter::Label(label, _) if ["D", "DA"].contains(&label.kind.prefix()) => Some(label),
        _ => None,
    }
}
