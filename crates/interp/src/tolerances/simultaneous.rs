//! Carrying out what `EVAL` and `OUTPUT` ask: at once, or all together at the end of a `SIMREQT` block (5.3.3.2).

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use tandem_dmis::Label;
use tandem_gdt::Measured;
use tandem_metrology::Frame;
use tandem_record::Name;

use super::verdict::Verdict;
use super::{Application, Tolerancing, verdict};
use crate::command::Origin;
use crate::engine::{Context, Fault, Outcome, Sharing};
use crate::frames::with_matrix;
use crate::language::AsWritten;
use crate::output::Line;

/// One thing that a statement asks for.
enum Entry {
    /// A statement of output.
    Text(String),
    Evaluation {
        application: Arc<Application>,
        output: bool,
    },
}

/// An open `SIMREQT` block.
pub(super) struct Block {
    name: Name,
    origin: Origin,
    /// The coordinate system that its tolerances are applied in.
    frame: Frame,
    entries: RefCell<Vec<Entry>>,
}

/// What a block has found for one `EVAL`.
pub(super) struct Kept {
    application: Arc<Application>,
    verdicts: Vec<Verdict>,
}

pub(crate) fn begin(cx: &mut Context, label: &Label) -> Outcome {
    require_ended(cx)?;
    cx.echo()?;
    cx.define_as_written(label)?;
    let block =
        Block { name: cx.name(label)?, origin: cx.origin(), frame: cx.frames().actual, entries: RefCell::default() };
    cx.modal.tolerancing.block = Some(Rc::new(block));
    Ok(())
}

/// A block that is left open would leave its tolerances unevaluated, which must not look like a pass.
pub(crate) fn require_ended(cx: &Context) -> Outcome {
    let open = std::iter::once(cx).chain(&cx.carriages).find_map(|lane| lane.modal.tolerancing.block.as_ref());
    open.map_or(Ok(()), |block| {
        let fault = Fault::bad_value(format!(
            "SR({}) never reached its ENDSIMREQT, so its tolerances were not evaluated",
            block.name
        ));
        Err(fault.related(&block.origin, "it begins here"))
    })
}

impl Tolerancing {
    /// Gives a statement of output back, unless a block is open: it then waits its turn among the block's results.
    pub(crate) fn hold_back(&self, text: String) -> Option<String> {
        let Some(block) = &self.block else { return Some(text) };
        block.entries.borrow_mut().push(Entry::Text(text));
        None
    }
}

/// Evaluates `T(label)` on `features`, and with `output` writes `TA()`: now, unless a block is open.
pub(crate) async fn apply(cx: &mut Context, label: &Name, features: Vec<Measured>, output: bool) -> Outcome {
    let application = Application::prepare(cx, label, features)?;
    let Tolerancing { block, simultaneous, .. } = &cx.modal.tolerancing;
    let kept = simultaneous.iter().find(|kept| output && block.is_none() && kept.application.is_same(&application));
    if let Some(verdicts) = kept.map(|kept| kept.verdicts.clone()) {
        return verdict::record(cx, &application, verdicts, output);
    }
    let entry = Entry::Evaluation { application: application.into(), output };
    let Some(block) = &cx.modal.tolerancing.block else { return carry_out(cx, vec![entry], false).await.map(drop) };
    if block.frame != cx.frames().actual {
        return Err(Fault::bad_value("the coordinate system must not change inside a SIMREQT block"));
    }
    let mut entries = block.entries.borrow_mut();
    if let (Some(new), Some(first)) = (located(&entry), entries.iter().find_map(located)) {
        let datums = |of: &Application| of.requirement.tiers[0].datums.iter().map(|d| d.identity()).collect::<Vec<_>>();
        if datums(new) != datums(first) {
            let message = format!(
                "T({}) and T({}) are simultaneous, so they need the same datums and modifiers",
                first.label, new.label
            );
            return Err(Fault::bad_value(message));
        }
    }
    entries.push(entry);
    Ok(())
}

fn application_of(entry: &Entry) -> Option<&Arc<Application>> {
    if let Entry::Evaluation { application, .. } = entry { Some(application) } else { None }
}

fn located(entry: &Entry) -> Option<&Arc<Application>> {
    application_of(entry).filter(|application| application.case.is_located())
}

pub(crate) async fn end(cx: &mut Context) -> Outcome {
    let block = cx.modal.tolerancing.block.take().ok_or_else(|| Fault::bad_value("no SIMREQT block is open"))?;
    let shared = carry_out(cx, block.entries.take(), true).await?;
    let line = with_matrix(Line::labelled("SRA", &block.name, "ENDSIMREQT"), &shared.inverse());
    cx.write(&line);
    cx.define_key(("SRA", block.name.clone()), Sharing::LastActual, Rc::new(AsWritten(line)))
}

/// Evaluates and writes `entries`, and gives the motion of the frame that simultaneous ones shared.
async fn carry_out(cx: &mut Context, entries: Vec<Entry>, simultaneous: bool) -> Outcome<Frame> {
    let applications: Vec<_> = entries.iter().filter_map(application_of).cloned().collect();
    let (verdicts, shared) = if applications.is_empty() {
        Default::default()
    } else {
        verdict::judge(cx, applications, simultaneous).await?
    };
    let (mut verdicts, mut kept) = (verdicts.into_iter(), vec![]);
    for entry in entries {
        match entry {
            Entry::Text(text) => cx.write_text(text),
            Entry::Evaluation { application, output } => {
                let verdicts = verdicts.next().unwrap_or_default();
                if simultaneous && !output {
                    kept.push(Kept { application: application.clone(), verdicts: verdicts.clone() });
                }
                verdict::record(cx, &application, verdicts, output)?
            }
        }
    }
    if simultaneous {
        cx.modal.tolerancing.simultaneous = kept.into();
    }
    Ok(shared)
}
