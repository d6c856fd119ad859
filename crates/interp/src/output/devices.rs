//! `DEVICE`, `OPEN`, `CLOSE`, `READ` and `WRITE` (clause 5.1.9.2).

use std::cell::RefCell;
use std::rc::Rc;

use tandem_dmis::statement::{self, Access, DeviceType, Disposal, Open, ResultFormat, WriteMode};
use tandem_dmis::{Expr, Label, decode};
use tandem_record::{Code, Event, Name, PromptKind};

use super::fields::{self, Reader};
use super::files::{Feed, FileWrite};
use super::{Entry, Line, Notation, report};
use crate::command::Lane;
use crate::dialog::Question;
use crate::engine::{Context, Definition, Fault, Labelled, Outcome};
use crate::host::HostError;
use crate::language::variables::Type;

/// The widest field of a `WRITE`.
const MAX_WIDTH: usize = 10_000;

/// `DID()`
struct Device {
    kind: DeviceType,
    path: Rc<str>,
    /// The lane that defined it. Only that lane and the common one may open, read and close it.
    owner: Lane,
    state: RefCell<State>,
}

enum State {
    Closed,
    Reading(Reader),
    /// `WRITE` goes to this file of the job; on a terminal, to the operator.
    Writing(Option<Name>),
    /// Results are copied to this file of the job.
    Feeding(Name),
    /// For `SAVE` and `RECALL`.
    Storing,
    /// It stands for the body at this place of the model.
    Cad(usize),
}

impl Definition for Device {
    fn statement(&self, name: &Name, _: &Context) -> Outcome<Line> {
        Ok(Line::labelled(Self::KIND, name, "DEVICE").word(self.kind.word()).text(&*self.path))
    }
}

impl Labelled for Device {
    const KIND: &'static str = "DID";
}

/// `DEVICE`
pub(crate) fn define(cx: &Context, label: &Label, kind: DeviceType, path: &Expr) -> Outcome {
    let name = cx.name(label)?;
    if let Some(earlier) = cx.find::<Device>(&name).ok().flatten().filter(|earlier| earlier.owner == cx.lane) {
        disconnect(cx, &earlier, None);
    }
    cx.define(&name, Device { kind, path: cx.text(path)?, owner: cx.lane, state: RefCell::new(State::Closed) })
}

/// The device, if this lane may change its state.
fn own(cx: &Context, label: &Label) -> Outcome<(Name, Rc<Device>)> {
    let name = cx.name(label)?;
    let device = cx.get::<Device>(&name)?;
    if cx.lane != Lane::Common && cx.lane != device.owner {
        return Err(Fault::new(Code::Ownership, format!("DID({name}) was not defined by this carriage"))
            .help("open, read and close a device where it was defined; a carriage may WRITE to a common one"));
    }
    Ok((name, device))
}

fn not_open(name: &Name, purpose: &str) -> Fault {
    Fault::new(Code::Io, format!("DID({name}) is not open {purpose}"))
}

/// `OPEN`
pub(crate) fn open(cx: &Context, open: &Open) -> Outcome {
    let (name, device) = own(cx, &open.device)?;
    if !matches!(*device.state.borrow(), State::Closed) {
        return Err(Fault::new(Code::Io, format!("DID({name}) is already open")).help("CLOSE it first"));
    }
    // The statement precedes the output that it starts, so a DMIS output file does not record its own opening.
    cx.echo()?;
    let state = match &open.access {
        Access::Read if device.kind == DeviceType::Term => State::Reading(Reader::default()),
        Access::Read => State::Reading(Reader::new(&input(cx, &device)?)),
        Access::Write(_) if device.kind == DeviceType::Term => State::Writing(None),
        Access::Write(mode) => State::Writing(Some(create(cx, &device, *mode)?)),
        Access::Results { format, mode, .. } => {
            let feed = match format {
                ResultFormat::Dmis => Feed::Dmis(Notation::default()),
                ResultFormat::Vendor(label) => Feed::Vendor(report::format(cx, label)?),
            };
            let file = create(cx, &device, *mode)?;
            cx.job.journal.borrow_mut().files.start_feed(&file, cx.lane, feed);
            State::Feeding(file)
        }
        Access::Storage(_) => State::Storing,
        Access::Cad(_) => State::Cad(crate::cad::body_at(cx, &device.path)?),
        Access::Dml { .. } => {
            return Err(Fault::unsupported("Tandem does not read or write DML").help("export the job as QIF instead"));
        }
    };
    device.state.replace(state);
    Ok(())
}

/// The body of the model that a device stands for.
pub(crate) fn cad_body(cx: &Context, label: &Label) -> Outcome<usize> {
    let name = cx.name(label)?;
    let device = cx.get::<Device>(&name)?;
    let State::Cad(body) = *device.state.borrow() else { return Err(not_open(&name, "as a CAD file")) };
    Ok(body)
}

/// The text of a file: as this job has written it, else as the host has it.
fn input(cx: &Context, device: &Device) -> Outcome<String> {
    let path = match device.kind {
        DeviceType::Stor => device.path.to_string(),
        DeviceType::Incr => numbered(cx, base_name(&device.path), 0),
        _ => return Err(Fault::unsupported("only files and the terminal can be read; Tandem opens no ports")),
    };
    let file: Name = base_name(&path).into();
    cx.job.journal.borrow_mut().files.claim(&file, cx.lane, false, &cx.origin())?;
    let on_host = cx.setup().host.read(&path);
    let text = match cx.job.journal.borrow().files.text(&file, on_host.is_ok()) {
        Some(own) => own.to_owned(),
        None => decode(on_host.map_err(|error| Fault::from_host(&format!("read '{path}'"), &error))?),
    };
    cx.thread.spend(100 + text.len() / 64);
    Ok(text)
}

/// Makes the file of the job that a device writes to.
fn create(cx: &Context, device: &Device, mode: Option<WriteMode>) -> Outcome<Name> {
    let base = base_name(&device.path);
    let name: Name = match device.kind {
        DeviceType::Stor => base.into(),
        DeviceType::Incr => numbered(cx, base, 1).into(),
        port => format!("{}-{base}.txt", port.word().to_lowercase()).into(),
    };
    if name.is_empty() || name.len() > 200 || name.starts_with('.') || name.contains(char::is_control) {
        return Err(Fault::new(Code::Denied, format!("a job cannot have a file named {name:?}")));
    }
    let files = &mut cx.job.journal.borrow_mut().files;
    files.claim(&name, cx.lane, true, &cx.origin())?;
    let append = mode == Some(WriteMode::Append) || !matches!(device.kind, DeviceType::Stor | DeviceType::Incr);
    if !append {
        files.create(&name, String::new())?;
    } else if files.text(&name, false).is_none() {
        match cx.setup().host.read_earlier(&name) {
            Ok(earlier) => files.create(&name, decode(earlier))?,
            Err(HostError::NotFound) => files.create(&name, String::new())?,
            Err(error) => return Err(Fault::from_host(&format!("append to '{name}'"), &error)),
        }
    }
    Ok(name)
}

/// A mask such as `spc_???.txt` with the highest number that a file has, plus `step`.
fn numbered(cx: &Context, mask: &str, step: u64) -> String {
    let Some((before, rest)) = mask.split_once('?') else { return mask.into() };
    let after = rest.trim_start_matches('?');
    let (earlier, journal) = (cx.setup().host.earlier_files(), cx.job.journal.borrow());
    let names = earlier.iter().map(String::as_str).chain(journal.files.names());
    let highest = names.filter_map(|name| name.strip_prefix(before)?.strip_suffix(after)?.parse::<u32>().ok()).max();
    let width = (mask.len() - before.len() - after.len()).min(MAX_WIDTH);
    format!("{before}{:0width$}{after}", u64::from(highest.unwrap_or(0)) + step)
}

/// `CLOSE`
pub(crate) fn close(cx: &Context, label: &Label, disposal: Option<Disposal>) -> Outcome {
    let (name, device) = own(cx, label)?;
    if matches!(*device.state.borrow(), State::Closed) {
        cx.warn(Code::Io, format!("DID({name}) is closed, but was not open"));
    }
    disconnect(cx, &device, disposal);
    cx.echo()
}

fn disconnect(cx: &Context, device: &Device, disposal: Option<Disposal>) {
    let file = match device.state.replace(State::Closed) {
        State::Writing(Some(file)) | State::Feeding(file) => file,
        State::Reading(_) if disposal == Some(Disposal::Delete) => base_name(&device.path).into(),
        _ => return,
    };
    cx.job.journal.borrow_mut().files.stop_feed(&file, disposal == Some(Disposal::End));
    if disposal == Some(Disposal::Delete) && !cx.job.journal.borrow_mut().files.delete(&file) {
        cx.warn(Code::Denied, format!("'{file}' is not deleted: a program can delete only the files of its own job"));
    }
}

/// `READ`
pub(crate) async fn read(cx: &mut Context, label: &Label, wanted: &[statement::Field]) -> Outcome {
    let (name, device) = own(cx, label)?;
    if device.kind == DeviceType::Term && at_end(cx, label, false)? {
        let question = Question::new(&name, format!("Input for {name}"), PromptKind::Text);
        device.state.replace(State::Reading(question.ask(cx, |answer| Ok(Reader::new(answer))).await?));
    }
    for field in wanted {
        let Expr::Variable(variable) = &field.value else { return Err(Fault::wrong_type("READ needs variables")) };
        let (holds, width) = (cx.type_of(variable)?, count(cx, field.width.as_ref())?);
        let value = {
            let State::Reading(reader) = &mut *device.state.borrow_mut() else {
                return Err(not_open(&name, "for input"));
            };
            let Some(text) = reader.field(holds, width, wanted.len() == 1).map(str::to_owned) else {
                return Err(Fault::new(
                    Code::Io,
                    format!("'{}' ends before the value of {}", device.path, variable.name),
                )
                .help(format!("test EOF(DID({name})) before each READ")));
            };
            fields::parse(&text, holds).map_err(|expected| {
                let place = format!("line {} of '{}'", reader.line(), device.path);
                Fault::new(Code::Io, format!("{place} has '{text}' where {} needs {expected}", variable.name))
            })?
        };
        cx.assign(variable, value)?;
    }
    Ok(())
}

fn count(cx: &Context, expr: Option<&Expr>) -> Outcome<Option<usize>> {
    match expr.map(|expr| cx.count(expr, "a field's width")).transpose()? {
        Some(count) if count > MAX_WIDTH => Err(Fault::new(Code::Limit, format!("a field is wider than {MAX_WIDTH}"))),
        count => Ok(count),
    }
}

/// `WRITE`
pub(crate) fn write(cx: &Context, label: &Label, given: &[statement::Field]) -> Outcome {
    let name = cx.name(label)?;
    let mut text = String::new();
    for field in given {
        let holds = if let Expr::Variable(variable) = &field.value { cx.type_of(variable)? } else { Type::Any };
        let declared = if let Type::Text(length) = holds { Some(length.min(MAX_WIDTH)) } else { None };
        let width = count(cx, field.width.as_ref())?.or(declared);
        text += &fields::format(&cx.value(&field.value)?, width, count(cx, field.decimals.as_ref())?)?;
    }
    cx.job.count_output(text.len() + 2);
    let device = cx.get::<Device>(&name)?;
    let device = if device.owner == Lane::Common { device } else { own(cx, label)?.1 };
    match &*device.state.borrow() {
        State::Writing(None) => cx.emit(Event::Message(text)),
        State::Writing(Some(file)) => {
            let write = FileWrite { file: file.clone(), text: text + "\r\n" };
            // A carriage's own file needs no ordering, and the carriage may want to read it back.
            if device.owner == cx.lane {
                cx.job.journal.borrow_mut().files.write(write)
            } else {
                cx.record(Entry::Write(write))
            }
        }
        _ => return Err(not_open(&name, "for direct output")),
    }
    Ok(())
}

/// `EOF()`, or with `of_line`, `EOLN()`.
pub(crate) fn at_end(cx: &Context, label: &Label, of_line: bool) -> Outcome<bool> {
    let (name, device) = own(cx, label)?;
    match &*device.state.borrow() {
        State::Reading(reader) => Ok(if of_line { reader.at_end_of_line() } else { reader.at_end_of_file() }),
        _ => Err(not_open(&name, "for input")),
    }
}

/// `EXIST(DID())`: whether the device is defined and, if it is a file, whether the program can read it.
pub(crate) fn exists(cx: &Context, label: &Label) -> Outcome<bool> {
    let Some(device) = cx.find::<Device>(&cx.name(label)?)? else { return Ok(false) };
    if !matches!(device.kind, DeviceType::Stor | DeviceType::Incr) {
        return Ok(true);
    }
    let holds_saved = || cx.has_saved_in(&base_name(&device.path).to_uppercase());
    match input(cx, &device) {
        Err(fault) if fault.code() == Code::Ownership => Err(fault),
        read => Ok(read.is_ok() || holds_saved()),
    }
}

/// The name under which a device keeps what is saved to it.
pub(crate) fn storage_name(cx: &Context, label: &Label) -> Outcome<String> {
    Ok(base_name(&cx.get::<Device>(&cx.name(label)?)?.path).to_uppercase())
}

/// The last part of a path, whichever system wrote it.
fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\', ':']).next().unwrap_or(path).trim()
}
