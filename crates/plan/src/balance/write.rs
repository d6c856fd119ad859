//! Writes lines into sections, each with the settings that it had in the input.

use std::rc::Rc;

use tandem_dmis::statement::Goto;
use tandem_dmis::{Kind, Major};
use tandem_interp::CarriageMode;
use tandem_motion::{Point, Vector};

use super::arm::NEAR;
use super::read::{Frame, Kept, Line, Outline, Role, Task, role};
use super::settings::{Doubt, Kit, Setting, Settings, State, replace};
use super::way::Way;

pub(super) struct Writer<'a> {
    outline: &'a Outline<'a>,
    lines: &'a [Line<'a>],
    text: String,
    /// The carriage whose section is open.
    section: Option<usize>,
    /// What is in force on each carriage, and last in the common sections.
    states: Vec<State>,
    frame: Option<&'a Frame>,
    has_carriages: bool,
    is_in_block: bool,
    is_commented: Vec<bool>,
    /// A carriage may assign only to variables of its own. So if a stretch that is left as it is both moves and assigns,
    /// its carriage declares them all and makes every assignment.
    keeper: Option<usize>,
    /// For each carriage, whether `GOHOME` still leads to its home in the cell file.
    may_go_home: Vec<bool>,
    /// The first setting that would have had to be guessed.
    guess: Option<Doubt>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(outline: &'a Outline<'a>) -> Self {
        let lines = &outline.script.lines[..];
        let keeper =
            lines.iter().find(|line| line.needs_carriage && line.kept.as_ref().is_some_and(|kept| kept.assigns));
        Self {
            outline,
            lines,
            text: String::new(),
            section: None,
            states: vec![State::default(); outline.crew.arms.len() + 1],
            frame: None,
            has_carriages: false,
            is_in_block: false,
            is_commented: vec![false; lines.len()],
            keeper: keeper.map(|line| line.carriage),
            may_go_home: vec![true; outline.crew.arms.len()],
            guess: None,
        }
    }

    /// Fails if some line needs a setting where its value is not known.
    pub(super) fn finish(mut self) -> Result<String, String> {
        if let Some(Doubt { line, .. }) = self.guess {
            return Err(format!(
                "what the stretch from line {line} may set cannot be passed on to the other carriages"
            ));
        }
        self.join();
        (0..self.lines.len()).for_each(|line| self.comments_of(line));
        let [before, after] = &self.outline.script.last_comments;
        Ok(self.text + before + "ENDFIL\n" + after)
    }

    /// From now on the coordinate system of this line is the active one.
    pub(super) fn enter_frame(&mut self, line: &'a Line) {
        self.frame = Some(&line.frame);
    }

    pub(super) fn comments_of(&mut self, line: usize) {
        if !std::mem::replace(&mut self.is_commented[line], true) {
            self.text += &self.lines[line].comments;
        }
    }

    /// Ends the phase, if one is open.
    pub(super) fn join(&mut self) {
        self.enter(None);
    }

    /// Gives all the carriages the common settings of a round's first line, so that each need not repeat them.
    pub(super) fn prepare(&mut self, first: &Line) {
        self.join();
        self.set(None, &first.state().modal, &first.frame);
    }

    /// A new statement in a common section, with the settings of the line that it stands for.
    pub(super) fn common(&mut self, model: &Line, text: &str) {
        self.prepare(model);
        self.statement(text);
    }

    /// A line that keeps its place, in a common section or in the section of the carriage that the input gives it.
    pub(super) fn as_it_was(&mut self, at: usize, section: Option<usize>) {
        let line = &self.lines[at];
        let assigns = line.kept.as_ref().is_some_and(|kept| kept.assigns && kept.mode.is_none())
            || matches!(line.kind, Kind::Decl(_));
        let section = section.or(self.keeper.filter(|_| assigns));
        let mode = line.kept.as_ref().and_then(|kept| kept.mode);
        if !matches!(
            line.kind.major(),
            Major::Dmismn | Major::Filnam | Major::Xtern | Major::Extfil | Major::Endxtn | Major::Decl | Major::Units
        ) {
            self.define_carriages(&line.frame);
        }
        if line.kept.is_some() && (line.needs_carriage || mode.is_some()) {
            // Nobody knows which of its sensors it will select.
            for (own, (_, state)) in
                line.before.iter().enumerate().filter(|(own, _)| mode.is_some() || *own == line.carriage)
            {
                self.set(Some(own), &state.modal, &line.frame);
                self.equip(own, &state.kit, true, &line.frame);
            }
        }
        if section.is_none() && line.kept.is_none() && line.kind.opens_measurement() {
            self.define_for_block(at);
        }
        if line.sets_home() {
            let concerned = section.map_or(0..self.may_go_home.len(), |own| own..own + 1);
            self.may_go_home[concerned].fill(false);
        }
        match section {
            Some(own) if line.kept.is_none() => {
                self.begin(at, own);
                return self.line(line);
            }
            _ if mode.is_none() => self.set(section, &line.state().modal, &line.frame),
            _ => {}
        }
        if let Some(kept) =
            line.kept.as_ref().filter(|kept| section.is_none() && mode.is_none() && !kept.keys.is_empty())
        {
            // Where it sets nothing, each carriage must be left with what the input had before it.
            for (own, (_, before)) in line.before.iter().enumerate() {
                let wanted = overlaid(&self.states[own].modal, &before.modal, |s| kept.keys.contains(&s.key));
                self.set(Some(own), &wanted, &line.frame);
            }
        }
        self.enter(section);
        self.comments_of(at);
        mode.into_iter().for_each(|mode| self.set_mode(mode));
        self.line(line);
        let Some(kept) = &line.kept else { return };
        self.note_effects(line, kept, section);
        if mode.is_some() {
            self.statement("CRSLCT/ALL");
            self.set_mode(CarriageMode::Simultaneous);
        }
        if let Some(name) = kept.makes_frame.as_ref().filter(|_| section.is_some()) {
            self.join();
            self.statement(&format!("RECALL/DA({name})"));
        }
    }

    /// Records what is in force after a kept stretch.
    fn note_effects(&mut self, line: &Line, kept: &Kept, section: Option<usize>) {
        let (after, common) = (&kept.after[line.carriage], kept.after.len());
        let is_set = |setting: &Setting| kept.keys.contains(&setting.key);
        if kept.mode.is_some() {
            self.states[..common].clone_from_slice(&kept.after);
            // It may have set these in a common section of its own, or not.
            let doubt = Doubt { line: line.number, is_private: false };
            for setting in after.modal.iter().filter(|setting| is_set(setting) && setting.is_common) {
                replace(&mut self.states[common].modal, Setting::in_doubt(&setting.key, true, doubt));
            }
        } else if line.needs_carriage {
            self.states[line.carriage].clone_from(after);
        } else {
            for state in &mut self.states[section.map_or(0..common + 1, |own| own..own + 1)] {
                state.modal = overlaid(&state.modal, &after.modal, is_set);
            }
        }
    }

    /// A line of a task, in the section of the carriage that now does it.
    pub(super) fn moved(&mut self, at: usize, own: usize) {
        let line = &self.lines[at];
        self.begin(at, own);
        let means_the_same = match line.kind {
            Kind::Goto(goto) => matches!(**goto, Goto::To { .. }) && self.frame == Some(&line.frame),
            // A home is fixed in the machine, and a new `GOTO` would move with the part.
            _ => own == line.carriage,
        };
        if role(line.kind) == Role::Move && !self.is_in_block && !means_the_same {
            self.go(own, line.end());
        } else {
            self.line(line);
        }
    }

    /// Writes all that a line needs before it in a carriage's section.
    fn begin(&mut self, at: usize, own: usize) {
        self.enter(Some(own));
        self.comments_of(at);
        self.ready(own, &self.lines[at]);
    }

    /// The new way to a task. Sensors are changed where it says.
    pub(super) fn approach(&mut self, own: usize, from: Point, way: &Way, task: &Task) {
        let mut lines = task.lines.iter().map(|&line| &self.lines[line]);
        let first = lines.find(|line| role(line.kind) != Role::Definition).unwrap_or(&self.lines[task.anchor]);
        self.enter(Some(own));
        self.set_for(own, first);
        self.travel(own, from, way.before(), None);
        task.follows.iter().flat_map(|(_, skipped)| skipped).for_each(|&line| self.comments_of(line));
        self.ready(own, first);
        // The task's own first move leads to its entry.
        let corners = way.after().iter().take_while(|corner| (*corner - task.entry).norm() > NEAR).count();
        self.travel(own, way.selected, &way.after()[..corners], None);
    }

    /// New moves through these points. All but `exact` keep a margin from the ends of the travel.
    pub(super) fn travel(&mut self, own: usize, mut from: Point, points: &[Point], exact: Option<&Point>) {
        let arm = &self.outline.crew.arms[own];
        for point in points.iter().filter(|&&point| (point - std::mem::replace(&mut from, point)).norm() > NEAR) {
            let is_exact = exact.is_some_and(|exact| (point - exact).norm() <= NEAR);
            let stays = if arm.is_home(point) { self.may_go_home[own] } else { is_exact };
            self.enter(Some(own));
            self.go(own, if stays { *point } else { arm.with_margin(point) });
        }
    }

    fn go(&mut self, own: usize, to: Point) {
        let is_home = self.may_go_home[own] && self.outline.crew.arms[own].is_home(&to);
        match self.frame.filter(|_| !is_home) {
            Some(frame) => {
                let local = frame.to_machine.inverse_transform_point(&to).coords / frame.millimetres;
                self.statement(&format!("GOTO/{}", numbers(&[local])));
            }
            None => self.statement("GOHOME"),
        }
    }

    fn ready(&mut self, own: usize, line: &Line) {
        self.set_for(own, line);
        // A definition may have been moved here from where another sensor was selected, and the tip may be in a bore.
        if role(line.kind) == Role::Definition && !line.needs_carriage {
            return;
        }
        if let Some(kit) = self.outline.crew.kit(own, line) {
            self.equip(own, kit, false, &line.frame);
        }
    }

    /// A lead may cross a stretch that leaves a setting in doubt. Its moves then leave that setting alone, if it does
    /// not bear on them.
    fn set_for(&mut self, own: usize, line: &Line) {
        let (had, mut wanted) = (&self.states[own].modal, line.state().modal.clone());
        let doubted: Vec<_> =
            had.iter().chain(wanted.iter()).filter(|s| s.doubt.is_some() && !s.bears_on_travel()).collect();
        if !doubted.is_empty() && line.kept.is_none() && role(line.kind) == Role::Move {
            wanted = overlaid(&wanted, had, |setting| doubted.iter().any(|doubted| doubted.key == setting.key));
        }
        self.set(Some(own), &wanted, &line.frame);
    }

    /// Writes the settings that differ from those in force. In a common section they hold for every carriage.
    fn set(&mut self, section: Option<usize>, wanted: &Settings, frame: &Frame) {
        let own = section.unwrap_or(self.states.len() - 1);
        let concerned = if section.is_some() { own..own + 1 } else { 0..own + 1 };
        let had = self.states[own].modal.clone();
        for old in had.iter().filter(|old| wanted.iter().all(|new| new.key != old.key)) {
            if let Some(reset) = old.reset() {
                self.enter(section);
                self.statement(&reset);
                self.states[concerned.clone()]
                    .iter_mut()
                    .for_each(|state| Rc::make_mut(&mut state.modal).retain(|s| s.key != old.key));
            } else if section.is_some() {
                self.guess = self.guess.or(old.doubt);
            }
        }
        for new in wanted.iter().filter(|new| (section.is_some() || new.is_common) && !had.contains(new)) {
            if section.is_none() && new.doubt.is_some() && new.only_moves() {
                continue;
            }
            self.setting(section, new, frame);
            self.states[concerned.clone()].iter_mut().for_each(|state| replace(&mut state.modal, new.clone()));
        }
    }

    /// No sensor may be defined inside a measurement block, so those of a shared one are defined before it.
    fn define_for_block(&mut self, open: usize) {
        for line in self.lines[open..].iter().take_while(|line| !matches!(line.kind, Kind::Endmes)) {
            for own in (0..self.outline.crew.arms.len()).filter(|_| line.motions().next().is_some()) {
                if let Some(kit) = self.outline.crew.kit(own, line) {
                    self.define(own, kit, false, &self.lines[open].frame);
                }
            }
        }
    }

    fn equip(&mut self, own: usize, kit: &Kit, whole: bool, frame: &Frame) {
        self.define(own, kit, whole, frame);
        if let Some(selection) = kit.selection.as_ref().filter(|_| self.states[own].kit.selection != kit.selection) {
            self.setting(Some(own), selection, frame);
            self.states[own].kit.selection.clone_from(&kit.selection);
        }
    }

    /// Defines a kit's sensors. Of those that are recalled, only the selected one unless `whole`.
    fn define(&mut self, own: usize, kit: &Kit, whole: bool, frame: &Frame) {
        let had = self.states[own].kit.clone();
        let is_needed = |piece: &Setting| {
            let recalled =
                piece.text.strip_prefix("RECALL/").and_then(|label| label.split_once('(')?.1.split_once(')'));
            whole
                || recalled.is_none_or(|(name, _)| {
                    kit.selection.as_ref().is_some_and(|own| own.text.contains(&format!("({name})")))
                })
        };
        let missing: Vec<_> =
            kit.equipment.iter().filter(|piece| !had.equipment.contains(piece) && is_needed(piece)).collect();
        for &piece in &missing {
            self.setting(Some(own), piece, frame);
            replace(&mut self.states[own].kit.equipment, piece.clone());
            // A new definition takes effect when its sensor is selected.
            self.states[own].kit.selection.take_if(|selection| selection.doubt.is_none());
        }
    }

    fn setting(&mut self, section: Option<usize>, setting: &Setting, frame: &Frame) {
        self.guess = self.guess.or(setting.doubt);
        self.enter(section);
        let texts = [&*setting.units, &setting.text, &frame.units];
        texts[if setting.units == frame.units { 1..2 } else { 0..3 }].iter().for_each(|text| self.statement(text));
    }

    fn set_mode(&mut self, mode: CarriageMode) {
        self.statement(match mode {
            CarriageMode::Sequential => "CRMODE/SEQNTL",
            CarriageMode::Simultaneous => "CRMODE/SIMUL",
            CarriageMode::Synchronous => "CRMODE/SYNC",
        });
    }

    fn enter(&mut self, section: Option<usize>) {
        if self.section != section {
            self.define_carriages(self.frame.unwrap_or(&self.lines[0].frame));
            self.section = section;
            let label = section
                .map_or("ALL".into(), |own| format!("CR({})", self.outline.crew.arms[own].config.name.to_uppercase()));
            self.text += &format!("\nCRSLCT/{label}\n");
        }
    }

    fn define_carriages(&mut self, frame: &Frame) {
        if std::mem::replace(&mut self.has_carriages, true) {
            return;
        }
        for arm in &self.outline.crew.arms {
            let (near, size) =
                (arm.travel.min.coords / frame.millimetres, (arm.travel.max - arm.travel.min) / frame.millimetres);
            let volume = format!("/{}", numbers(&[near, size, Vector::x(), Vector::y(), Vector::z(), arm.ram()]));
            let volume = if size.iter().all(|length| length.is_finite()) { &volume } else { "" };
            self.statement(&format!("CR({})=CRGDEF{volume}", arm.config.name.to_uppercase()));
        }
        self.set_mode(CarriageMode::Simultaneous);
    }

    fn line(&mut self, line: &Line) {
        self.is_in_block &= !matches!(line.kind, Kind::Endmes);
        self.statement(&line.text);
        self.is_in_block |= line.kept.is_none() && line.kind.opens_measurement();
        if let (Some(own), Some(_)) = (self.section, &line.selects) {
            self.states[own].kit.selection.clone_from(&line.selects);
        }
    }

    fn statement(&mut self, text: &str) {
        self.text += if self.is_in_block { "  " } else { "" };
        self.text += text;
        self.text.push('\n');
    }
}

/// `base`, but as `top` has it wherever `is_taken`.
fn overlaid(base: &Settings, top: &Settings, is_taken: impl Fn(&Setting) -> bool) -> Settings {
    let (left, taken) = (base.iter().filter(|s| !is_taken(s)), top.iter().filter(|s| is_taken(s)));
    Rc::new(left.chain(taken).cloned().collect())
}

fn numbers(vectors: &[Vector]) -> String {
    let each = vectors.iter().flatten().map(|value| ((value * 1e8).round() / 1e8 + 0.0).to_string());
    each.collect::<Vec<_>>().join(",")
}
