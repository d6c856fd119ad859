//! The person at the terminal: what they are shown while a job runs, and what they can type.

use std::io::IsTerminal;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, never, select, unbounded};
use indicatif::{ProgressBar, ProgressStyle};
use tandem_cell::JobHandle;
use tandem_record::{CellState, Code, Control, Diagnostic, Event, JobState, Prompt, PromptKind};

use crate::console::{printable, remark};
use crate::snippet;

const COMMANDS: &str = "pause, resume, step (or Enter), abort, retry, skip, feed PERCENT, input NAME on|off";

/// How often the progress line is drawn. A job that ends sooner shows none.
const TICK: Duration = Duration::from_millis(250);

pub(super) struct Operator {
    notices: (Sender<Event>, Receiver<Event>),
    present: bool,
    stepping: bool,
    simulated: bool,
}

impl Operator {
    pub(super) fn new(attended: bool, stepping: bool, simulated: bool) -> Self {
        Self {
            notices: unbounded(),
            present: attended || stepping || std::io::stdin().is_terminal(),
            stepping,
            simulated,
        }
    }

    /// Whether somebody can answer prompts and faults.
    pub(super) fn is_present(&self) -> bool {
        self.present
    }

    /// Passes on the events that an operator must see.
    pub(super) fn notifier(&self) -> impl Fn(&Event) + Send + use<> {
        let notices = self.notices.0.clone();
        move |event| {
            if matches!(event, Event::State { .. } | Event::Prompt(_) | Event::Alarm(_) | Event::Message(_)) {
                let _ = notices.send(event.clone());
            }
        }
    }

    /// Stays with the job until it has ended.
    pub(super) fn attend(self, job: &JobHandle) {
        let Self { notices: (_, notices), present, stepping, simulated } = self;
        super::signals::abort_on_signals(job);
        let style =
            ProgressStyle::with_template("{spinner} {msg}").unwrap_or_else(|_| ProgressStyle::default_spinner());
        // The log's lines would tear the progress line.
        let is_logging = tracing::level_filters::LevelFilter::current() >= tracing::Level::DEBUG;
        let progress = if is_logging { ProgressBar::hidden() } else { ProgressBar::new_spinner().with_style(style) };
        let mut desk =
            Desk { job, progress, stepping, simulated, paused: false, announced: JobState::Queued, prompts: vec![] };
        let (typed, nothing) = (if present { typed_lines() } else { never() }, never());
        let on_terminal = std::io::stdin().is_terminal();
        loop {
            // A script's lines are all there at once, so each is taken only when the job needs one.
            let listening = if on_terminal || desk.is_waiting() { &typed } else { &nothing };
            let notice = notices.try_recv().map(Ok).or_else(|_| {
                select! {
                    recv(notices) -> notice => Ok(notice),
                    recv(listening) -> line => Err(Some(line.ok())),
                    default(TICK) => Err(None),
                }
            });
            match notice {
                Ok(Ok(Event::State { state, .. })) if state.has_ended() => break,
                Ok(Ok(event)) => desk.show(event),
                Ok(Err(_)) => break,
                Err(Some(Some(line))) => desk.obey(&line),
                Err(Some(None)) => desk.carry_on_alone(),
                Err(None) if desk.is_waiting() => {}
                Err(None) => desk.look(),
            }
        }
        desk.progress.finish_and_clear();
    }
}

fn typed_lines() -> Receiver<String> {
    let (sender, lines) = crossbeam_channel::bounded(1);
    std::thread::spawn(move || std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    lines
}

fn progress_line(state: &CellState) -> String {
    let lines =
        state.carriages.iter().filter_map(|c| Some(format!(", {} at line {}", c.name, c.activity.as_ref()?.line)));
    printable(&format!("{:.0} s, {} hits{}", state.time, state.hits, lines.collect::<String>())).into_owned()
}

struct Desk<'a> {
    job: &'a JobHandle,
    progress: ProgressBar,
    stepping: bool,
    simulated: bool,
    paused: bool,
    announced: JobState,
    /// Unanswered, the oldest first.
    prompts: Vec<Prompt>,
}

impl Desk<'_> {
    fn is_waiting(&self) -> bool {
        self.paused || !self.prompts.is_empty()
    }

    /// A command can succeed and leave the job paused for another reason, which no event then tells.
    fn look(&mut self) {
        self.paused = self.announced == JobState::Paused && !self.stepping;
        self.progress.set_message(progress_line(&self.job.state()));
    }

    fn say(&self, text: &str) {
        self.progress.suspend(|| remark(&printable(text)));
    }

    fn show(&mut self, event: Event) {
        match event {
            Event::Message(text) => self.say(&text),
            Event::Alarm(alarm) => {
                let number = alarm.number.map_or_else(String::new, |number| format!(" {number}"));
                self.say(&format!("alarm{number}: {}", alarm.text));
            }
            Event::Prompt(prompt) => {
                self.prompts.push(*prompt);
                if self.prompts.len() == 1 {
                    self.ask();
                }
            }
            Event::State { state, .. } => {
                (self.paused, self.announced) = (state == JobState::Paused, state);
                let now = self.job.state();
                match now.fault.filter(|_| self.paused) {
                    Some(fault) => {
                        self.progress.suspend(|| snippet::show(&[fault]));
                        self.say("Stopped. Type retry, skip or abort.");
                    }
                    None if self.paused && !self.stepping && self.prompts.is_empty() => {
                        self.say("Paused. Type resume, step or abort.");
                    }
                    None => {}
                }
            }
            _ => {}
        }
    }

    fn ask(&self) {
        let Some(prompt) = self.prompts.first() else { return };
        let hint = match prompt.kind {
            PromptKind::Text => String::new(),
            PromptKind::Number => " (a number)".into(),
            PromptKind::Choice => format!(" ({})", prompt.choices.join(", ")),
            PromptKind::Confirm => " (press Enter)".into(),
        };
        self.say(&format!("{}{hint}", prompt.text));
    }

    fn obey(&mut self, line: &str) {
        let control = match self.prompts.first() {
            // Any text can be an answer, but no number is this word.
            Some(prompt) if prompt.kind == PromptKind::Number && command(line) == Some(Control::Abort) => {
                Control::Abort
            }
            Some(prompt) => Control::Answer { prompt: prompt.id, value: line.to_owned() },
            None => match command(line) {
                Some(control) => control,
                None => return self.say(&format!("Type one of: {COMMANDS}.")),
            },
        };
        match self.job.control(control.clone()) {
            Err(refusal) => self.say(&refusal.to_string()),
            Ok(()) => match control {
                Control::Answer { .. } => {
                    self.prompts.remove(0);
                    self.paused = false;
                    self.ask();
                }
                Control::FeedOverride(_) | Control::Input { .. } | Control::Pause => {}
                control => (self.paused, self.stepping) = (false, control == Control::Step),
            },
        }
    }

    /// Stdin has ended. A simulation keeps stepping; whatever needs a person stops the job.
    fn carry_on_alone(&mut self) {
        let unanswered = self.prompts.first().map(|prompt| {
            Diagnostic::error(
                Code::Input,
                format!("nobody is there to answer `{}` (line {})", prompt.text, prompt.line),
            )
            .with_help(format!("give the answer with --set {}=VALUE", prompt.name))
        });
        match unanswered.or(self.job.state().fault) {
            Some(fault) => self.job.fail(fault),
            None if !self.paused => std::thread::sleep(TICK),
            None if self.stepping && self.simulated && self.job.control(Control::Step).is_ok() => {}
            None => drop(self.job.control(Control::Abort)),
        }
        (self.paused, self.prompts) = (false, vec![]);
    }
}

fn command(line: &str) -> Option<Control> {
    let line = line.to_lowercase();
    Some(match line.split_whitespace().collect::<Vec<_>>()[..] {
        [] | ["step"] => Control::Step,
        ["pause"] => Control::Pause,
        ["resume"] => Control::Resume,
        ["abort"] => Control::Abort,
        ["retry"] => Control::Retry,
        ["skip"] => Control::Skip,
        ["feed", percent] => Control::FeedOverride(percent.trim_end_matches('%').parse::<f64>().ok()? / 100.0),
        ["input", name, state @ ("on" | "off")] => Control::Input { name: name.to_uppercase(), raised: state == "on" },
        _ => return None,
    })
}
