//! What each statement means for the order of a program.

use tandem_dmis::statement::Compensation;
use tandem_dmis::statement::{Audience, Dmesw, Goto};
use tandem_dmis::{Kind, Label, LabelKind, Major, Parameter};

use crate::balance::settings::is_setting;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// Flow, variables and carriages: unrolling makes it needless.
    Flow,
    Setting,
    /// A straight move to a point.
    Move,
    /// It opens a measurement block, or stands in one.
    Measurement,
    /// It defines or constructs a feature that a measurement may need.
    Definition,
    /// It evaluates or reports, so only its order among its like matters.
    Evaluation,
    Barrier(Barrier),
}

/// A statement that no task may cross, by what it needs of the carriages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Barrier {
    /// Nothing: they stay where they are.
    Still,
    /// A table turns, so they must be clear of the part.
    Turn,
    /// A person may come to the part, so they go home.
    Visit,
    /// They must stand exactly where the input has them.
    Pose,
}

pub(crate) fn role(kind: &Kind) -> Role {
    use Major::*;
    match kind {
        _ if is_setting(kind) => Role::Setting,
        Kind::Goto(goto)
            if matches!(
                **goto,
                self::Goto::To { sensor: None, .. } | self::Goto::Relative { .. } | self::Goto::Axes(_)
            ) =>
        {
            Role::Move
        }
        Kind::Text(message) if matches!(message.to, Audience::ManualOperator) => Role::Barrier(Barrier::Still),
        Kind::Text(message) if matches!(message.to, Audience::Query { .. }) => Role::Barrier(Barrier::Visit),
        Kind::Dmesw(_) if kind.chooses_standard() => Role::Barrier(Barrier::Still),
        Kind::Dmesw(self::Dmesw::Delay(_)) => Role::Barrier(Barrier::Still),
        Kind::Dmesw(self::Dmesw::Command(text)) if text.text().is_some_and(only_computes) => {
            Role::Barrier(Barrier::Still)
        }
        Kind::Dmesw(self::Dmesw::Command(_)) => Role::Barrier(Barrier::Pose),
        Kind::JumpTarget(_) => Role::Flow,
        Kind::Verbatim(_) => Role::Evaluation,
        _ if kind.identification().is_some() => Role::Evaluation,
        _ => match kind.major() {
            If | Else | Endif | Select | Case | Dftcas | Endcas | Endsel | Do | Enddo | Jumpto | Macro | Endmac
            | Call | Includ | Dmismd | Endfil | Decl | Assign | Crgdef | Crslct | Crmode | Czone | Czslct => Role::Flow,
            Gohome => Role::Move,
            Meas | Rmeas | Ptmeas | Pameas | Endmes => Role::Measurement,
            Feat | Const | Datdef | Dattrgdef | Path | Bound | Geom | Xtract => Role::Definition,
            Dmismn | Filnam | Xtern | Extfil | Endxtn | Tol | Output | Eval | Text | Keychar | Report | Vform
            | Disply | Decpl | Simreqt | Endsimreqt | Matdef | Algdef | Uncertalg | Uncertset | Cnfrmrul | Qisdef
            | Tooldf | Cutcom | Device | Open | Close | Read | Write | Obtain | Dmis | Psthru | Dmesw => {
                Role::Evaluation
            }
            Rotab => Role::Barrier(Barrier::Turn),
            Pause | Dmehw | Prompt => Role::Barrier(Barrier::Visit),
            Goto | Gotarg | Endgo | Rapid | From | Calib | Value | Error | Resume | Badtst | Push | Pop => {
                Role::Barrier(Barrier::Pose)
            }
            _ if kind.placement() == tandem_dmis::Placement::Carriage => Role::Barrier(Barrier::Pose),
            _ => Role::Barrier(Barrier::Still),
        },
    }
}

/// `LET` and `CHECK` may read any feature measured so far, but do not care where the carriages are.
fn only_computes(extension: &str) -> bool {
    let word = extension.split_whitespace().next().unwrap_or_default();
    ["LET", "CHECK"].iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// The labels that some statements use and make, such as `FA(BORE)`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub(super) reads: Vec<String>,
    pub(super) writes: Vec<String>,
}

impl Labels {
    pub(super) fn add(&mut self, kind: &Kind) {
        let named =
            |kind: LabelKind, label: &Label| Some(format!("{}({})", kind.prefix(), label.name.fixed()?.as_str()));
        let label = |parameter| if let Parameter::Label(label, _) = parameter { Some(label) } else { None };
        let used: Vec<&Label> = kind.parameters().into_iter().filter_map(label).collect();
        let made = match kind.major() {
            Major::Meas | Major::Rmeas | Major::Const | Major::Xtract => {
                // The label of a `COMP,FEAT` comes before the feature's own.
                let skipped = usize::from(
                    matches!(kind, Kind::Meas(meas) if matches!(meas.compensation, Some(Compensation::Feature(_)))),
                );
                used.get(skipped).and_then(|own| named(LabelKind::Fa, own))
            }
            Major::Datdef | Major::Dattrgdef => used.last().and_then(|own| named(own.kind, own)),
            Major::Bound => used.first().and_then(|own| named(own.kind, own)),
            _ => kind.target().and_then(label).and_then(|own| named(own.kind, own)),
        };
        self.reads.extend(used.iter().filter_map(|own| named(own.kind, own)).filter(|own| Some(own) != made.as_ref()));
        self.writes.extend(made);
    }
}
