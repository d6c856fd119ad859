//! Goes through an outline part by part, planning each and writing it.

use std::f64::consts::{PI, TAU};

use tandem_cell::Deed;
use tandem_dmis::Placement;
use tandem_motion::Point;
use tandem_record::{Code, Diagnostic};

use super::arm::NEAR;
use super::read::{Barrier, Line, Outline, Part, Stretch};
use super::search::{Approach, Round, Stand, Wave, reposition};
use super::write::Writer;
use super::{Progress, Watch};

/// Table angles that differ by less than this are the same.
const SAME_ANGLE: f64 = 1e-9;

/// What carriages are sent somewhere for.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    /// To be out of the way, for which a few millimetres do not matter.
    Clear,
    /// To go on as the input does.
    Exact,
}

struct Composer<'a> {
    outline: &'a Outline<'a>,
    lines: &'a [Line<'a>],
    watch: &'a Watch<'a>,
    writer: Writer<'a>,
    stands: Vec<Stand>,
    /// How many tasks have been planned.
    done: usize,
}

/// The new program, still without zones, and any warning about it; or why there is none.
pub(super) fn compose(outline: &Outline, watch: &Watch) -> Result<(String, Option<Diagnostic>), String> {
    if let Some(obstacle) = &outline.script.obstacle {
        return Err(obstacle.clone());
    }
    if outline.tasks.is_empty() {
        return Err("it has no measurement that could be moved".into());
    }
    let homes = outline.crew.arms.iter().map(|arm| Stand { at: arm.config.home(), sensor: None, task: None });
    let lines = &outline.script.lines[..];
    let mut composer =
        Composer { outline, lines, watch, writer: Writer::new(outline), stands: homes.collect(), done: 0 };
    for part in &outline.parts {
        match part {
            Part::Stretch(stretch) => composer.stretch(stretch)?,
            Part::Bar(barrier, own) => composer.barrier(*barrier, own)?,
        }
    }
    let warning = if outline.withdraws { composer.withdraw()? } else { None };
    Ok((composer.writer.finish()?, warning))
}

impl Composer<'_> {
    fn homes(&self) -> Vec<Point> {
        self.outline.crew.arms.iter().map(|arm| arm.config.home()).collect()
    }

    /// Sends the carriages home at the end. If they cannot get there, they draw back where they are.
    fn withdraw(&mut self) -> Result<Option<Diagnostic>, String> {
        let last = &self.lines[self.lines.len() - 1];
        self.writer.enter_frame(last);
        self.enter_scene(last);
        if self.go_to(self.homes(), Goal::Clear, last).is_ok() {
            return Ok(None);
        }
        let arms = self.outline.crew.arms.iter().zip(&self.stands);
        let lifted = arms.map(|(arm, stand)| arm.lifted(&stand.at, arm.heights.ceiling)).collect();
        self.go_to(lifted, Goal::Clear, last).map_err(|_| "the carriages cannot leave the part at its end")?;
        let message = "the carriages have no way home at the end, so they only draw back from the part";
        Ok(Some(Diagnostic::warning(Code::Assumed, message)))
    }

    /// New ways lead round the model as it lies at `line`.
    fn enter_scene(&self, line: &Line) {
        self.outline.crew.arms.iter().for_each(|arm| arm.enter(line.scene.as_ref()));
    }

    fn go_to(&mut self, goals: Vec<Point>, kind: Goal, before: &Line) -> Result<(), String> {
        let waves = reposition(self.outline, &self.stands, &goals)
            .ok_or_else(|| format!("the carriages cannot get to where line {} needs them", before.number))?;
        self.waves(waves, if kind == Goal::Exact { &goals } else { &[] });
        Ok(())
    }

    /// `exact` has each carriage's last goal, if those must be met exactly.
    fn waves(&mut self, waves: Vec<Wave>, exact: &[Point]) {
        for wave in waves {
            self.writer.join();
            for (own, way, goal) in wave {
                let (from, points) = (self.stands[own].at, way.points_to(goal));
                self.writer.travel(own, from, &points, exact.get(own));
                self.stands[own] = self.stands[own].moved_to(goal);
            }
            self.writer.join();
        }
    }

    /// Why a round has no plan.
    fn no_way(&self, first: &Line) -> String {
        match self.outline.crew.arms.iter().find(|arm| arm.heights.high > arm.roof() + NEAR) {
            Some(arm) => format!("{} cannot draw back far enough to cross the part", arm.config.name),
            None => {
                format!("the carriages have no safe way, or no room to pass each other, from line {} on", first.number)
            }
        }
    }

    fn barrier(&mut self, barrier: Barrier, own: &[usize]) -> Result<(), String> {
        let first = &self.lines[own[0]];
        self.writer.enter_frame(first);
        // Before a turn, the table stands as it did for the last round, which the input may have had at another time.
        if barrier != Barrier::Turn {
            self.enter_scene(first);
        }
        match barrier {
            Barrier::Still => {}
            Barrier::Turn => self.clear_table(first)?,
            Barrier::Visit => self.go_to(self.homes(), Goal::Clear, first)?,
            Barrier::Pose => self.go_to(first.before.iter().map(|(at, _)| *at).collect(), Goal::Exact, first)?,
        }
        // A block stands in one carriage's section, unless something in it needs a common one.
        let inner = || own.iter().map(|&at| &self.lines[at]);
        let is_one_section = barrier == Barrier::Pose
            && inner().all(|line| line.carriage == first.carriage && line.kind.placement() != Placement::Common)
            && inner().any(|line| line.needs_carriage || line.kept.is_none() && line.motions().next().is_some());
        for (&at, line) in own.iter().zip(inner()) {
            self.writer.enter_frame(line);
            self.writer.as_it_was(at, (is_one_section || line.needs_carriage).then_some(line.carriage));
            for act in &line.acts {
                if let Deed::Motion(motion) = &act.deed {
                    let state = line.kept.as_ref().map_or(line.state(), |kept| &kept.after[act.carriage.0]);
                    self.stands[act.carriage.0] =
                        Stand { at: motion.rest.from(), sensor: state.kit.sensor.clone(), task: None };
                }
            }
        }
        Ok(())
    }

    /// The input shows one place from which a table may turn. A carriage that stands elsewhere rises over the table if that is
    /// known to be free. Any other goes to that very place if it is its own, or else home.
    fn clear_table(&mut self, turn: &Line) -> Result<(), String> {
        let arms = &self.outline.crew.arms;
        let table =
            turn.acts.iter().find_map(|act| if let Deed::Turn { table, .. } = act.deed { Some(table) } else { None });
        let places = arms.iter().zip(&turn.before);
        let moved_to: Vec<Point> = places.filter(|(arm, (at, _))| !arm.is_home(at)).map(|(_, (at, _))| *at).collect();
        let mut goals = vec![];
        for ((arm, stand), (at, state)) in arms.iter().zip(&self.stands).zip(&turn.before) {
            let sensor = stand.sensor.as_ref();
            let shown = if arm.is_home(at) { *at } else { arm.as_clear_as(at, [state.kit.sensor.as_ref(), sensor]) };
            let mut choices = vec![];
            if !arm.is_home(&stand.at) && (stand.at - shown).norm() > NEAR {
                choices.extend(table.and_then(|table| arm.over_table(table.0, &stand.at, sensor, &moved_to)));
            }
            choices.push(shown);
            goals.push(choices.into_iter().find(|at| arm.reaches(at)).unwrap_or(arm.config.home()));
        }
        self.go_to(goals, Goal::Clear, turn)
    }

    fn stretch(&mut self, stretch: &Stretch) -> Result<(), String> {
        // Where the input keeps to less than a whole turn, a hose or an obstacle may be why. The table then keeps to that too.
        let angles = || stretch.turns.iter().map(|&(_, angle)| angle);
        let is_endless = angles().fold(0.0, f64::max) - angles().fold(0.0, f64::min) >= TAU - SAME_ANGLE;
        let place_of = |angle: f64| if is_endless { (angle + SAME_ANGLE).rem_euclid(TAU) - SAME_ANGLE } else { angle };
        let way_of = |by: f64| if is_endless { (by + PI).rem_euclid(TAU) - PI } else { by };
        let mut tasks = stretch.tasks.clone();
        let visits = tasks.chunk_by(|a, b| a.1 == b.1).count();
        let mut sorted: Vec<_> = tasks.iter().map(|&(task, angle)| (task, place_of(angle))).collect();
        let is_turned = |angle: f64| angle.abs() >= 2.0 * SAME_ANGLE;
        sorted.sort_by(|a, b| is_turned(a.1).cmp(&is_turned(b.1)).then(a.1.total_cmp(&b.1)));
        let is_same = |a: &(usize, f64), b: &(usize, f64)| !is_turned(a.1 - b.1);
        if sorted.chunk_by(is_same).count() < visits {
            // The input comes back to an angle, so each is visited once instead, in one sweep.
            let (mut angle, last) = (0.0, stretch.turns.last().copied().unwrap_or_default());
            for group in sorted.chunk_by(is_same) {
                self.turn(stretch, way_of(group[0].1 - std::mem::replace(&mut angle, group[0].1)))?;
                self.round(group)?;
            }
            self.turn(stretch, way_of(last.1 - angle))?;
            stretch.turns.iter().for_each(|&(line, _)| self.writer.comments_of(line));
        } else {
            for &(turn, _) in &stretch.turns {
                let before = tasks.partition_point(|&(task, _)| self.outline.tasks[task].anchor < turn);
                self.round(&tasks.drain(..before).collect::<Vec<_>>())?;
                self.barrier(Barrier::Turn, &[turn])?;
            }
            self.round(&tasks)?;
        }
        stretch.notes.iter().for_each(|&note| self.writer.as_it_was(note, None));
        Ok(())
    }

    /// Turns a stretch's table, from a place as safe as at the highest of the stretch's own turns.
    fn turn(&mut self, stretch: &Stretch, by: f64) -> Result<(), String> {
        let height = |line: &&Line| self.outline.crew.arms[line.carriage].height(&line.before[line.carriage].0);
        let own =
            stretch.turns.iter().map(|&(line, _)| &self.lines[line]).max_by(|a, b| height(a).total_cmp(&height(b)));
        if let Some((own, text)) = own.zip(stretch.turn_by(self.lines, by)).filter(|_| by.abs() > 2.0 * SAME_ANGLE) {
            self.clear_table(own)?;
            self.writer.common(own, &text);
        }
        Ok(())
    }

    fn round(&mut self, tasks: &[(usize, f64)]) -> Result<(), String> {
        let Some(first) = tasks.first().map(|&(task, _)| &self.lines[self.outline.tasks[task].anchor]) else {
            return Ok(());
        };
        self.writer.enter_frame(first);
        self.writer.prepare(first);
        self.enter_scene(first);
        let round = Round::new(self.outline, tasks.iter().map(|&(task, _)| task).collect(), self.stands.clone());
        let (done, all) = (self.done as f64, self.outline.tasks.len() as f64);
        let progress = |share: f64| self.watch.tell(Progress::Planning((done + share * tasks.len() as f64) / all));
        let schedule = round.plan(self.watch, progress).ok_or_else(|| self.no_way(first))?;
        self.waves(schedule.prelude, &[]);
        for (own, route) in schedule.routes.iter().enumerate() {
            for &place in route {
                let task = &self.outline.tasks[round.tasks[place]];
                match round.approach(own, &self.stands[own], place).map(|(approach, _)| approach) {
                    Some(Approach::New(way)) => self.writer.approach(own, self.stands[own].at, &way, task),
                    Some(Approach::Own(lines)) => lines.iter().for_each(|&line| self.writer.moved(line, own)),
                    None => return Err(format!("there is no way to line {}", self.lines[task.anchor].number)),
                }
                task.lines.iter().for_each(|&line| self.writer.moved(line, own));
                self.stands[own] = round.stand_after(place);
            }
            if let Some((way, at)) = schedule.parks[own] {
                self.writer.travel(own, self.stands[own].at, &way.points_to(at), None);
                self.stands[own] = self.stands[own].moved_to(at);
            }
        }
        self.writer.join();
        self.done += tasks.len();
        Ok(())
    }
}
