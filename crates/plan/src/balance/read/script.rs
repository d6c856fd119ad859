//! The nominal run as a list of plain statements, with loops and macros unrolled where their course is known.

use std::rc::Rc;
use std::sync::Arc;

use nalgebra::Isometry3;
use tandem_cell::{Act, Deed, Motion, NominalRun, Operation};
use tandem_dmis::{Kind, Major, Parameter, Placement, Program};
use tandem_interp::{CarriageMode, Lane};
use tandem_model::Scene;
use tandem_motion::Point;
use tandem_record::{Code, Diagnostic};

use super::doubts::{frame_label, obstacle};
use super::roles::{Barrier, Labels, Role, role};
use super::units::{Unit, units};
use crate::balance::settings::{Doubt, Setting, State, modal_keys};

/// A coordinate system, and the `UNITS` in force.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(crate) to_machine: Isometry3<f64>,
    pub(crate) millimetres: f64,
    pub(crate) units: Rc<str>,
}

/// One plain statement, or a stretch of the input that stays as it is written.
pub(crate) struct Line<'a> {
    pub(crate) text: String,
    /// The comments before it.
    pub(crate) comments: String,
    /// The statement; the first one of a kept stretch.
    pub(crate) kind: &'a Kind,
    pub(super) role: Role,
    /// Its line in the main file.
    pub(crate) number: u32,
    /// The carriage that the input has do it.
    pub(crate) carriage: usize,
    /// Whether it can only stand in a carriage's section.
    pub(crate) needs_carriage: bool,
    pub(crate) acts: Vec<&'a Act>,
    pub(crate) labels: Labels,
    pub(crate) frame: Frame,
    /// Where the model's bodies are for its first motion, or else were for the last before it.
    pub(crate) scene: Option<Arc<Scene>>,
    /// Where each carriage stands before it, and what is in force there.
    pub(crate) before: Vec<(Point, State)>,
    /// The selection that it leaves in force, if it turns a head or changes a sensor on its way.
    pub(crate) selects: Option<Rc<Setting>>,
    pub(crate) kept: Option<Kept>,
}

pub(crate) struct Kept {
    pub(crate) after: Vec<State>,
    /// The keys of the modal settings that it may make.
    pub(crate) keys: Vec<String>,
    /// The mode of its first phase, if it has carriage sections of its own.
    pub(crate) mode: Option<CarriageMode>,
    /// The coordinate system that it leaves active, if it makes one.
    pub(crate) makes_frame: Option<String>,
    pub(crate) assigns: bool,
    sets_home: bool,
    /// Whether a real run may leave its carriage somewhere else than the nominal one does.
    pub(super) may_stray: bool,
}

impl<'a> Line<'a> {
    pub(crate) fn state(&self) -> &State {
        &self.before[self.carriage].1
    }

    pub(crate) fn motions(&self) -> impl Iterator<Item = &'a Motion> {
        self.motions_by_carriage().map(|(_, motion)| motion)
    }

    pub(super) fn motions_by_carriage(&self) -> impl Iterator<Item = (usize, &'a Motion)> {
        self.acts.iter().filter_map(|act| match &act.deed {
            Deed::Motion(motion) => Some((act.carriage.0, &**motion)),
            _ => None,
        })
    }

    /// Whether it may change where `GOHOME` leads.
    pub(crate) fn sets_home(&self) -> bool {
        self.kept.as_ref().map_or(self.kind.major() == Major::From, |kept| kept.sets_home)
    }

    /// Where it leaves its carriage.
    pub(crate) fn end(&self) -> Point {
        self.motions().last().map_or(self.before[self.carriage].0, |motion| motion.rest.from())
    }
}

pub(crate) struct Script<'a> {
    pub(crate) lines: Vec<Line<'a>>,
    /// The comments before `ENDFIL`, and after it.
    pub(crate) last_comments: [String; 2],
    pub(crate) remarks: Vec<Diagnostic>,
    /// Why no plan can be trusted, if none can.
    pub(crate) obstacle: Option<String>,
}

struct Unroller<'a> {
    program: &'a Program,
    run: &'a NominalRun,
    acts: std::iter::Peekable<std::vec::IntoIter<(&'a Act, Option<CarriageMode>)>>,
    /// The carriage that a common section drives.
    driver: usize,
    now: Vec<(Point, State)>,
    frame: Frame,
    comments: String,
    is_commented: Vec<bool>,
    script: Script<'a>,
}

pub(super) fn unroll<'a>(program: &'a Program, run: &'a NominalRun) -> Script<'a> {
    let acts: Vec<_> = run.stages.iter().flat_map(|stage| stage.acts.iter().map(|act| (act, stage.mode))).collect();
    let homes = run.stages.first().into_iter().flat_map(|stage| &stage.rests);
    let mut unroller = Unroller {
        program,
        run,
        driver: acts.iter().find(|(act, _)| matches!(act.deed, Deed::Motion(_))).map_or(0, |(act, _)| act.carriage.0),
        acts: acts.into_iter().peekable(),
        now: homes.map(|rest| (rest.from(), State::default())).collect(),
        frame: Frame { to_machine: Isometry3::identity(), millimetres: 1.0, units: "UNITS/MM,ANGDEC".into() },
        comments: String::new(),
        is_commented: vec![false; program.statements().len()],
        script: Script { lines: vec![], last_comments: Default::default(), remarks: vec![], obstacle: None },
    };
    let units = units(program, run);
    let kept = || units.iter().filter(|unit| unit.kept.is_some());
    let kept_uses =
        |major| kept().flat_map(|unit| &unit.reach).any(|&at| program.statements()[at].kind.major() == major);
    // An extension may name a macro inside its text.
    let keeps_all_macros = kept_uses(Major::Dmesw);
    let is_called =
        |unit: &Unit| keeps_all_macros || kept().any(|kept| kept.reach.range(unit.statements.clone()).next().is_some());
    let (keeps_variables, keeps_zones) = (kept().next().is_some(), kept_uses(Major::Czslct));
    let mut is_executed = vec![false; program.statements().len()];
    run.steps.iter().for_each(|step| is_executed[step.statement] = true);
    for unit in &units {
        let stays = match program.statements()[*unit.statements.start()].kind {
            Kind::Macro(_) => is_called(unit),
            Kind::Includ { .. } => {
                is_called(unit) && unit.steps.clone().all(|step| role(unroller.kind(step)) == Role::Flow)
            }
            Kind::Decl(_) => keeps_variables,
            Kind::Czone { .. } => keeps_zones,
            _ => false,
        };
        if stays || unit.kept.is_some() {
            unroller.keep(unit);
        } else {
            unit.steps.clone().for_each(|step| unroller.plain(unit, step));
            unit.statements.clone().filter(|&at| !is_executed[at]).for_each(|at| unroller.take_comments(at));
        }
    }
    let mut scene = None;
    for line in &mut unroller.script.lines {
        let first = line.motions().next().map_or(scene, |motion| motion.scene.clone());
        scene = line.motions().last().map_or(first.clone(), |motion| motion.scene.clone());
        line.scene = first;
    }
    let end = units.last().map_or(0, |unit| unit.statements.end() + 1);
    unroller.take_comments(end);
    let trailing = program.statements().get(end).map_or("", |endfil| &program.files()[0].text[endfil.bytes().end..]);
    Script { last_comments: [unroller.comments, comments_in(trailing)], ..unroller.script }
}

impl<'a> Unroller<'a> {
    fn kind(&self, step: usize) -> &'a Kind {
        &self.program.statements()[self.run.steps[step].statement].kind
    }

    /// Adds the comments before a statement to those that wait for the next line, unless they have been.
    fn take_comments(&mut self, at: usize) {
        let statements = self.program.statements();
        if statements.get(at).is_some() && !std::mem::replace(&mut self.is_commented[at], true) {
            let own = &statements[at];
            let from =
                statements[..at].iter().rfind(|earlier| earlier.file() == own.file()).map_or(0, |s| s.bytes().end);
            let between = self.program.files()[own.file()].text.get(from..own.bytes().start);
            self.comments += &comments_in(between.unwrap_or_default());
        }
    }

    /// A line for what begins at this step, as things stand before it.
    fn line(&mut self, unit: &Unit, step: usize, kind: &'a Kind, text: String) -> Line<'a> {
        let executed = self.run.steps.get(step);
        if let Some(values) = executed.and_then(|executed| executed.values.as_ref()) {
            (self.frame.to_machine, self.frame.millimetres) = (values.frame, values.unit);
        }
        let own = executed.map(|executed| &self.program.statements()[executed.statement]);
        let own = own.filter(|own| own.file() == 0 && executed.is_some_and(|executed| executed.depth == 0));
        Line {
            text,
            comments: std::mem::take(&mut self.comments),
            kind,
            role: role(kind),
            number: own.unwrap_or(&self.program.statements()[*unit.statements.start()]).line,
            carriage: match executed.map(|executed| executed.lane) {
                Some(Lane::Carriage(carriage)) => carriage.0,
                _ => self.driver,
            },
            needs_carriage: kind.placement() == Placement::Carriage,
            acts: vec![],
            labels: Labels::default(),
            frame: self.frame.clone(),
            scene: None,
            before: self.now.clone(),
            selects: None,
            kept: None,
        }
    }

    /// The statement of a step with its values, or as it is written if it has none.
    fn text(&self, step: usize) -> String {
        let text = self.run.steps[step].values.as_ref().and_then(|values| values.text.clone());
        text.unwrap_or_else(|| self.kind(step).to_string())
    }

    /// Follows a step's effects on the carriages, and returns its acts with the mode of their phase.
    fn follow(&mut self, step: usize) -> Vec<(&'a Act, Option<CarriageMode>)> {
        let (kind, lane) = (self.kind(step), self.run.steps[step].lane);
        let own = if let Lane::Carriage(carriage) = lane { carriage.0 } else { self.driver };
        match kind {
            _ if role(kind) == Role::Setting => {
                let (text, is_for_all) =
                    (self.text(step), lane == Lane::Common && kind.placement() != Placement::Carriage);
                let concerned = self.now.iter_mut().enumerate().filter(|(carriage, _)| is_for_all || *carriage == own);
                concerned.for_each(|(_, (_, state))| state.set(kind, &text, &self.frame.units));
            }
            Kind::Units(_) => self.frame.units = self.text(step).into(),
            Kind::Calib(_) => self.now[own].1.kit.is_calibrated = true,
            _ => {}
        }
        let acts: Vec<_> = std::iter::from_fn(|| self.acts.next_if(|(act, _)| act.step <= step)).collect();
        for (act, _) in &acts {
            if let Deed::Motion(motion) = &act.deed {
                let (position, state) = &mut self.now[act.carriage.0];
                *position = motion.rest.from();
                if let Operation::Select { sensor, .. } = &motion.operation {
                    if kind.major() != Major::Snslct {
                        state.kit.select_as(&self.run.probes.of(sensor), kind, act.origin.line);
                    }
                    state.kit.sensor = Some(sensor.clone());
                }
            }
        }
        acts
    }

    fn plain(&mut self, unit: &Unit, step: usize) {
        self.take_comments(self.run.steps[step].statement);
        let kind = self.kind(step);
        if matches!(role(kind), Role::Flow | Role::Setting) {
            self.follow(step);
            return;
        }
        let mut line = self.line(unit, step, kind, self.text(step));
        if let Kind::Dmismn(header) = kind
            && header.version.is_none()
        {
            line.text += ",05.2";
        } else if let Kind::Filnam { version: None, .. } = kind {
            line.text += ",05.2";
        }
        if !matches!(kind, Kind::Ptmeas(_) | Kind::Goto(_) | Kind::Endmes) {
            tandem_dmis::parse_statement(&line.text).iter().for_each(|exact| line.labels.add(exact));
        }
        line.acts = self.follow(step).into_iter().map(|(act, _)| act).collect();
        if line.motions().any(|motion| matches!(motion.operation, Operation::Select { .. })) {
            line.selects.clone_from(&self.now[line.carriage].1.kit.selection);
        }
        self.script.lines.push(line);
    }

    fn keep(&mut self, unit: &Unit) {
        let (statements, (first, last)) = (self.program.statements(), unit.statements.clone().into_inner());
        self.take_comments(first);
        self.is_commented[first..=last].fill(true);
        let end =
            statements[first..=last].iter().rfind(|statement| statement.file() == 0).unwrap_or(&statements[first]);
        let text = self.program.files()[0].text[statements[first].bytes().start..end.bytes().end].replace("\r\n", "\n");
        let mut line = self.line(unit, unit.steps.start, &statements[first].kind, text.replace('\r', "\n"));
        let (mut mode, mut makes_frame) = (None, None);
        for step in unit.steps.clone() {
            if let Ok(exact) = tandem_dmis::parse_statement(&self.text(step)) {
                line.labels.add(&exact);
                makes_frame =
                    frame_label(&exact).and_then(|label| Some(label.name.fixed()?.as_str().into())).or(makes_frame);
            }
            let acts = self.follow(step);
            mode = mode.or(acts.iter().find_map(|(_, mode)| *mode));
            line.acts.extend(acts.into_iter().map(|(act, _)| act));
        }
        let kinds = || unit.reach.iter().map(|&at| &statements[at].kind);
        kinds().for_each(|kind| line.labels.add(kind));
        let moves = kinds().any(|kind| kind.placement() == Placement::Carriage || role(kind) == Role::Measurement);
        let barriers =
            || kinds().filter_map(|kind| if let Role::Barrier(barrier) = role(kind) { Some(barrier) } else { None });
        let strictest = barriers().max_by_key(|&barrier| barrier as u8);
        line.role = match strictest {
            _ if moves || strictest == Some(Barrier::Turn) => Role::Barrier(Barrier::Pose),
            Some(barrier) => Role::Barrier(barrier),
            None if kinds().any(|kind| role(kind) == Role::Setting) => Role::Barrier(Barrier::Still),
            None => Role::Evaluation,
        };
        let has_sections = kinds().any(|kind| matches!(kind, Kind::Crslct(_)));
        line.needs_carriage = moves && !has_sections;
        let assigns = kinds().any(|kind| {
            matches!(kind, Kind::Do(_) | Kind::Read { .. }) || matches!(kind.target(), Some(Parameter::Variable(_)))
        });
        if unit.is_unsure {
            self.doubt(unit, &line, moves || has_sections);
        }
        // The nominal run may have passed it by.
        if kinds().any(|kind| matches!(kind, Kind::Calib(_))) {
            self.now[line.carriage].1.kit.is_calibrated = true;
        }
        let after = self.now.iter().map(|(_, state)| state.clone()).collect();
        let may_stray = unit.is_unsure
            && kinds().any(|kind| matches!(kind.major(), Major::Goto | Major::Gohome | Major::Meas | Major::Rmeas));
        let sets_home = kinds().any(|kind| kind.major() == Major::From);
        let mode = has_sections.then(|| mode.unwrap_or_default());
        line.kept = Some(Kept {
            after,
            keys: kinds().flat_map(modal_keys).collect(),
            mode,
            makes_frame,
            assigns,
            sets_home,
            may_stray,
        });
        if let Some(reason) = unit.kept.filter(|_| moves) {
            let lines = format!("lines {} to {}", statements[first].line, end.line);
            let remark =
                Diagnostic::warning(Code::Assumed, format!("the stretch of {lines} is left as it is: {reason}"));
            self.script.remarks.push(remark.at(self.program.file_name(end), statements[first].line));
        }
        self.script.lines.push(line);
    }

    /// Forgets the nominal value of all that a kept stretch may set.
    fn doubt(&mut self, unit: &Unit, line: &Line, is_private: bool) {
        let (statements, number) = (self.program.statements(), line.number);
        let mut binds = false;
        for (own, (_, state)) in self.now.iter_mut().enumerate() {
            if own == line.carriage || !line.needs_carriage {
                let was_private = state.is_private();
                unit.reach.iter().for_each(|&at| state.doubt(&statements[at].kind, Doubt { line: number, is_private }));
                binds |= state.is_private() && !was_private;
            }
        }
        if binds {
            let message = format!(
                "the stretch from line {number} may select a sensor or change a setting on one carriage only, so what \
                 follows is left as it is"
            );
            let remark = super::remark(self.program, number, message);
            self.script.remarks.push(remark.with_help("select or set it again after that stretch, outside any branch"));
        }
        if let Some(what) = obstacle(self.program, unit) {
            self.script.obstacle.get_or_insert(format!("it is not known {what} after the stretch from line {number}"));
        }
    }
}

/// The lines of text between two statements, without their indentation and with a line end each.
fn comments_in(between: &str) -> String {
    let lines =
        between.split(['\r', '\n']).map(|line| line.trim_matches(|c: char| c.is_whitespace() || c.is_control()));
    lines.filter(|line| !line.is_empty()).map(|line| format!("{line}\n")).collect()
}
