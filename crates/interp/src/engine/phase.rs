//! A phase: the carriage sections between two common sections, each carriage's on a lane of its own.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use tandem_dmis::statement::{Crslct, Mode, Parameter};
use tandem_dmis::{Kind, Label, LabelKind};

use super::lane::{halt, run_until};
use super::names::Key;
use super::{Block, Call, Context, Coroutine, Measuring, Outcome, Thread, carriages};
use crate::command::{CarriageId, CarriageMode, Command, Lane, Order, Origin, Section, Step};

/// What starting and ending a section costs, in statements.
const SECTION_COST: usize = 20;

/// One carriage section, from after its `CRSLCT`.
#[derive(Clone)]
pub(super) struct Span {
    carriage: CarriageId,
    statements: Range<usize>,
}

/// What one section is given to do.
struct Task {
    place: usize,
    statements: Range<usize>,
    /// Its part of a measurement block that the common section opened.
    block: Option<Block>,
}

/// What the lanes give back to the common one.
#[derive(Default)]
struct Harvest {
    contexts: Vec<Context>,
    blocks: Vec<(usize, Block)>,
    spoiled: bool,
}

/// Runs the phase that begins with the present `CRSLCT`, and leaves the common lane at the statement that ends it.
pub(super) async fn run(cx: &mut Context) -> Outcome {
    let spans = spans(cx)?;
    let end = spans.last().map_or(cx.thread.next, |span| span.statements.end);
    let mode = match cx.setup().mode.unwrap_or(cx.modal.carriage_mode) {
        CarriageMode::Synchronous if cx.modal.mode == Mode::Man => CarriageMode::Simultaneous,
        mode => mode,
    };
    let section = |span: &Span| Section { carriage: span.carriage, origin: cx.job.origin(span.statements.start - 1) };
    let command = Command::Phase { mode, sections: spans.iter().map(section).collect() };

    let harvest = Rc::new(RefCell::new(Harvest::default()));
    let lanes = launch(cx, &spans, &harvest);
    cx.job.epoch.set(cx.job.epoch.get() + 1);
    cx.job.journal.borrow_mut().begin_phase(spans.len());
    cx.job.spans.replace(spans);
    let expected = lanes.len();
    cx.port.launch(lanes);
    let reply = cx.issue(command).await;

    let Harvest { mut contexts, mut blocks, spoiled } = harvest.take();
    if reply.is_err() || contexts.len() != expected {
        halt(cx, reply.err().unwrap_or_else(super::wrong_reply)).await;
    }
    if contexts.iter().any(|carriage| carriage.thread.has_moved) {
        cx.thread.idle.set(0);
    }
    for (label, count) in contexts.iter_mut().flat_map(|carriage| carriage.measured.drain()) {
        *cx.job.measured.borrow_mut().entry(label).or_default() += count;
    }
    cx.carriages.append(&mut contexts);
    cx.job.epoch.set(cx.job.epoch.get() + 1);
    cx.job.spans.take();
    cx.job.names.borrow_mut().publish();
    cx.job.journal.borrow_mut().end_phase();
    blocks.sort_by_key(|(place, _)| *place);
    if let Some(block) = &mut cx.block {
        blocks.into_iter().for_each(|(_, part)| block.absorb(part));
    }
    if let Some(measuring) = &mut cx.thread.measuring {
        measuring.spoiled |= spoiled;
    }
    cx.thread.next = end;
    Ok(())
}

/// Finds the sections of the phase. Blocks that begin in a section end in it, so they are passed over whole.
fn spans(cx: &Context) -> Outcome<Vec<Span>> {
    let statements = cx.job.program.statements();
    let mut spans: Vec<Span> = vec![];
    let mut at = cx.thread.at;
    while let Some(statement) = statements.get(at) {
        let opened_before = statement.partner().is_some_and(|partner| partner < cx.thread.at);
        match &statement.kind {
            Kind::Crslct(Crslct::All) | Kind::Endfil => break,
            Kind::Endmes | Kind::Endmac if opened_before => break,
            Kind::Crslct(Crslct::Carriage(label)) => {
                let carriage = carriages::defined(cx, label).map_err(|fault| fault.at(&cx.job.origin(at)))?;
                spans.push(Span { carriage, statements: at + 1..at + 1 });
            }
            Kind::Macro(_) => at = cx.job.partner(at)?,
            _ => {}
        }
        at += 1;
        if let Some(span) = spans.last_mut() {
            span.statements.end = at;
        }
    }
    Ok(spans)
}

/// Makes a lane of each carriage that has a section.
fn launch(cx: &mut Context, spans: &[Span], harvest: &Rc<RefCell<Harvest>>) -> Vec<(CarriageId, Coroutine)> {
    let earlier_sections = cx.thread.measuring.as_ref().map_or(0, |measuring| measuring.sections);
    if let Some(measuring) = &mut cx.thread.measuring {
        measuring.sections += spans.len();
    }
    let mut lanes = vec![];
    for mut carriage in std::mem::take(&mut cx.carriages) {
        let own = spans.iter().enumerate().filter(|(_, span)| span.carriage == carriage.carriage);
        let tasks: Vec<Task> = own
            .map(|(place, span)| {
                let block = cx.block.as_ref().map(|block| block.share(earlier_sections + place + 1));
                Task { place, statements: span.statements.clone(), block }
            })
            .collect();
        if tasks.is_empty() {
            cx.carriages.push(carriage);
            continue;
        }
        carriage.thread.has_moved = false;
        cx.thread.spend(tasks.iter().map(|task| SECTION_COST + task.statements.len() / 8).sum());
        carriage.thread.calls = vec![Call::outermost(cx.thread.scope().clone())];
        carriage.thread.measuring = cx.thread.measuring.clone().map(|shared| Measuring { depth: 0, ..shared });
        let (id, port) = (carriage.carriage, carriage.port.clone());
        lanes.push((id, Coroutine::new(port, work_through(carriage, tasks, harvest.clone()))));
    }
    lanes
}

/// A carriage's lane.
async fn work_through(mut cx: Context, tasks: Vec<Task>, harvest: Rc<RefCell<Harvest>>) {
    let mut tasks = tasks.into_iter().peekable();
    while let Some(Task { place, statements, block }) = tasks.next() {
        cx.port.block_began.set(block.is_some());
        (cx.section, cx.block) = (place, block);
        (cx.thread.at, cx.thread.next) = (statements.start - 1, statements.start);
        cx.thread.section = Some(statements.clone());
        run_until(&mut cx, &|thread: &Thread| thread.next == statements.end && thread.calls.len() == 1).await;
        if let Err(fault) = cx.finish_moves().await.and(carriages::end_section(&mut cx).await) {
            halt(&cx, fault).await;
        }
        harvest.borrow_mut().blocks.extend(cx.block.take().map(|block| (place, block)));
        harvest.borrow_mut().spoiled |= cx.thread.measuring.as_ref().is_some_and(|measuring| measuring.spoiled);
        cx.job.journal.borrow_mut().end_section(place);

        let end = Step::Command(Order { carriage: cx.carriage, origin: cx.origin(), command: Command::SectionEnd });
        let port = cx.port.clone();
        if tasks.peek().is_none() {
            // The cell need not resume a lane after its last section, so the context goes back first.
            harvest.borrow_mut().contexts.push(cx);
            port.exchange(end).await;
            return;
        }
        port.exchange(end).await;
    }
}

impl Context {
    /// Where the text of this phase has another carriage make `key`, whether or not that carriage has got there.
    pub(super) fn made_by_another_carriage(&self, (kind, name): &Key) -> Option<Origin> {
        let spans = self.job.spans.borrow();
        let others = spans.iter().filter(|span| Lane::Carriage(span.carriage) != self.lane);
        let is_it = |label: &Label, actual: bool| {
            let prefix = label.kind.prefix();
            label.name.fixed().is_some_and(|fixed| fixed.as_str() == &**name)
                && if actual { kind.strip_suffix('A') == Some(prefix) } else { *kind == prefix }
        };
        let makes = |statement: &Kind| match (statement, statement.target()) {
            (Kind::Decl(decl), _) => kind.is_empty() && decl.variables.iter().any(|v| v.0.name.as_str() == &**name),
            (_, Some(Parameter::Label(label, _))) => {
                is_it(label, false) || (label.kind == LabelKind::D && is_it(label, true))
            }
            (Kind::Meas(_) | Kind::Rmeas(_) | Kind::Const(_), _) => {
                first_label(statement).is_some_and(|l| is_it(l, true))
            }
            (Kind::Datdef(datdef), _) => is_it(&datdef.datum, false),
            _ => false,
        };
        let at = others.flat_map(|span| span.statements.clone()).find(|&at| makes(self.job.kind(at)))?;
        Some(self.job.origin(at))
    }
}

/// The first label among a statement's parameters.
pub(crate) fn first_label(statement: &Kind) -> Option<&Label> {
    statement.parameters().into_iter().find_map(|parameter| match parameter {
        Parameter::Label(label, _) => Some(label),
        _ => None,
    })
}
