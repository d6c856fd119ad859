//! Reads a program, its included files and its modules, and checks them in the same pass.

use crate::check::{Checker, Seen};
use crate::decode::decode;
use crate::files::{FileError, Files, NoFiles, fetch};
use crate::limits;
use crate::name::Name;
use crate::parse::Parser;
use crate::program::{Program, SourceFile, Statement};
use crate::read::{Entry, Reader};
use crate::report::Site;
use crate::statement::{Kind, Language, Major, Text};
use std::collections::VecDeque;
use tandem_record::{Code, Diagnostic};

/// How to read a program.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// Refuse what is not standard DMIS, instead of warning about it.
    pub strict: bool,
    /// The sensors that the cell provides, which a program may select without defining or recalling them.
    pub sensors: Vec<String>,
    /// The only carriages that a program may define; any, if there are none.
    pub carriages: Vec<String>,
    /// Judges each literal `DMESW/COMAND` text, which is not DMIS.
    pub commands: Option<CommandCheck>,
}

/// Is given a command's text and the carriages defined before it, and says what is wrong with it, if anything.
pub type CommandCheck = fn(&str, &[Name]) -> Option<Diagnostic>;

/// The outcome of reading a program.
#[derive(Debug)]
pub struct Loaded {
    /// The program, unless there is an error.
    pub program: Option<Program>,
    /// Every error and warning, in the order of files and lines.
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads and checks a program. Diagnostics call its main file `name`.
pub fn load(name: &str, bytes: Vec<u8>, files: &dyn Files, options: &Options) -> Loaded {
    Loader::new(files, options, true).run(name, bytes)
}

/// Finds what [`load`] finds, without the memory and time that keeping the statements takes.
pub fn check(name: &str, bytes: Vec<u8>, files: &dyn Files, options: &Options) -> Vec<Diagnostic> {
    Loader::new(files, options, false).run(name, bytes).diagnostics
}

/// Reads a program that has no other files, under the name `program.dmi`.
pub fn load_text(text: &str) -> Loaded {
    load("program.dmi", text.into(), &NoFiles, &Options::default())
}

/// The error for a file that a user named.
pub fn unreadable(name: &str, cause: &FileError) -> Diagnostic {
    let code = if *cause == FileError::TooLarge { Code::Limit } else { Code::Io };
    Diagnostic::error(code, format!("cannot read {name}: {cause}")).in_file(name)
}

struct Loader<'a> {
    source: &'a dyn Files,
    parser: Parser,
    checker: Checker,
    files: Vec<SourceFile>,
    keep: bool,
    statements: Vec<Statement>,
    count: u32,
    bytes: usize,
    /// The files being read, outermost first.
    open: Vec<u32>,
    /// The external files that are declared and not yet read.
    modules: VecDeque<(Site, String)>,
}

impl<'a> Loader<'a> {
    fn new(source: &'a dyn Files, options: &Options, keep: bool) -> Self {
        let mut checker = Checker::new(options);
        for sensor in &options.sensors {
            checker.provide_sensor(sensor);
        }
        let parser = if keep { Parser::default() } else { Parser::for_checking() };
        let (files, statements, open, modules) = Default::default();
        Loader { source, parser, checker, files, keep, statements, count: 0, bytes: 0, open, modules }
    }

    fn run(mut self, name: &str, bytes: Vec<u8>) -> Loaded {
        if bytes.len() > limits::PROGRAM_BYTES {
            return Loaded { program: None, diagnostics: vec![unreadable(name, &FileError::TooLarge)] };
        }
        self.bytes = bytes.len();
        self.unit(name.to_owned(), name.to_owned(), bytes);
        while let Some((site, written)) = self.modules.pop_front() {
            if let Some((path, bytes)) = self.fetch(site, &written)
                && !self.files.iter().any(|file| file.path == path)
            {
                self.unit(self.source.name(&path), path, bytes);
            }
        }
        let (report, links) = self.checker.finish(&mut self.parser.symbols);
        let sound = !report.has_errors();
        let diagnostics = report.finish(&self.files);
        Loaded {
            program: sound.then_some(Program { files: self.files, statements: self.statements, links }),
            diagnostics,
        }
    }

    /// The main program or a module.
    fn unit(&mut self, name: String, path: String, bytes: Vec<u8>) {
        self.parser.symbols.begin_unit();
        self.checker.begin_unit(self.files.len() as u32, self.count, &path);
        self.file(name, path, bytes);
        self.checker.end_unit();
    }

    fn file(&mut self, name: String, path: String, bytes: Vec<u8>) {
        let file = self.files.len() as u32;
        self.files.push(SourceFile { name, path, text: String::new() });
        self.open.push(file);
        let text = decode(bytes);
        if let Some(at) = text.bytes().take(1024).position(|byte| byte == 0) {
            let message = format!("this is not a text file: byte {} is zero", at + 1);
            self.checker.give_up(Site { file, ..Site::default() }, Diagnostic::error(Code::Syntax, message));
        }
        if self.keep {
            // Growing by steps would for a moment hold the statements twice. If this is refused, it grows after all.
            let _ = self.statements.try_reserve(memchr::memchr_iter(b'\n', text.as_bytes()).count());
        }
        let mut reader = Reader::new(&text);
        while self.checker.wants_more()
            && let Some(entry) = reader.next(&mut self.parser)
        {
            match entry {
                Entry::Statement { code, kind } => self.statement(file, &code, kind),
                Entry::Comment { wrapped: Some(span), .. } => {
                    let message = "this line is read as part of the comment above it, which ends in `$`";
                    self.checker.report.vendor(Site { file, span }, message);
                }
                Entry::Comment { .. } | Entry::Blank => {}
            }
        }
        self.open.pop();
        self.files[file as usize].text = text;
    }

    #[inline]
    fn statement(&mut self, file: u32, code: &crate::lines::Code<'_>, kind: Option<Kind>) {
        let site = Site { file, span: code.head() };
        while let Some(fault) = self.parser.faults.pop() {
            self.checker.report.add(Site { file, span: code.locate(fault.range) }, fault.diagnostic);
        }
        let major = kind.as_ref().map(Kind::major).or(self.parser.major);
        let scope = self.checker.scope();
        let included = self.open.len() > 1;
        let seen =
            Seen { index: self.count, site, code, major, kind: kind.as_ref(), items: &self.parser.items, included };
        self.checker.statement(&seen, &mut self.parser.symbols);
        self.count += 1;
        let named_file = match &kind {
            Some(Kind::Includ { language: Language::Dmis, path } | Kind::Extfil { language: Language::Dmis, path }) => {
                self.literal_path(site, path)
            }
            _ => None,
        };
        // After an error nothing is kept, so the indices of what is kept are those that the checker saw.
        self.keep &= !self.checker.report.has_errors();
        if self.keep
            && let Some(kind) = kind
        {
            self.statements.push(Statement {
                kind,
                line: site.span.line,
                file,
                bytes: code.bytes(),
                scope,
                partner: None,
            });
        }
        for (from, to) in self.checker.take_partners() {
            if self.keep {
                self.statements[from as usize].partner = Some(to);
            }
        }
        match named_file {
            Some(path) if major == Some(Major::Includ) => self.include(site, &path),
            Some(path) => self.modules.push_back((site, path)),
            None => {}
        }
    }

    fn literal_path(&mut self, site: Site, path: &Text) -> Option<String> {
        if path.text().is_none() {
            let message = "the file's name must be a literal text, because it is read before the program runs";
            self.checker.missing_file(site, Diagnostic::error(Code::Syntax, message));
        }
        path.text().map(str::to_owned)
    }

    fn include(&mut self, site: Site, written: &str) {
        let Some((path, bytes)) = self.fetch(site, written) else { return };
        let message = if self.open.iter().any(|&file| self.files[file as usize].path == path) {
            format!("'{path}' includes itself")
        } else if self.open.len() > limits::INCLUDE_DEPTH {
            format!("files are included more than {} deep", limits::INCLUDE_DEPTH)
        } else {
            return self.file(self.source.name(&path), path, bytes);
        };
        self.checker.give_up(site, Diagnostic::error(Code::Limit, message));
    }

    fn fetch(&mut self, site: Site, written: &str) -> Option<(String, Vec<u8>)> {
        let from = if site.file == 0 { "" } else { self.files[site.file as usize].path.as_str() };
        let folder = from.rsplit_once('/').map_or("", |(folder, _)| folder);
        let (path, bytes) = match fetch(self.source, folder, written) {
            Ok(found) => found,
            Err(cause) => {
                self.checker.missing_file(site, cause.diagnostic(written));
                return None;
            }
        };
        self.bytes += bytes.len();
        if self.bytes > limits::PROGRAM_BYTES || self.files.len() >= limits::FILES {
            let (files, size) = (limits::FILES, limits::PROGRAM_BYTES >> 20);
            let message = format!("the program has more than {files} files or {size} MiB");
            self.checker.give_up(site, Diagnostic::error(Code::Limit, message));
        }
        self.checker.wants_more().then_some((path, bytes))
    }
}
