//! A program that has been read and checked, with its included files and modules.

use crate::name::{Name, canonical_name};
use crate::statement::Kind;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A program without errors. Statements are addressed by their index in [`Program::statements`].
///
/// The main unit comes first and ends with its `ENDFIL`; each module follows, from `DMISMD` to `ENDFIL`. The statements
/// of an included file follow their `INCLUD`.
#[derive(Debug, Default)]
pub struct Program {
    pub(crate) files: Vec<SourceFile>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) links: Links,
}

/// Where names lead.
#[derive(Debug, Default)]
pub(crate) struct Links {
    /// By the scope that holds the target, then by name.
    pub(crate) jump_targets: FxHashMap<u32, FxHashMap<Name, u32>>,
    /// The scope around each macro.
    pub(crate) outer_scopes: FxHashMap<u32, u32>,
    pub(crate) external_macros: FxHashMap<Name, u32>,
    pub(crate) modules: FxHashMap<String, u32>,
}

/// One file of a program, decoded.
#[derive(Debug, Clone)]
pub struct SourceFile {
    /// The name that diagnostics give it.
    pub name: String,
    /// The path by which [`Files::read`](crate::Files::read) gave it; for the main file, its name.
    pub path: String,
    /// Its text, with the line ends that it had.
    pub text: String,
}

/// A statement and its place.
#[derive(Debug, Clone)]
pub struct Statement {
    /// What it says.
    pub kind: Kind,
    /// The physical line on which it begins, from 1.
    pub line: u32,
    pub(crate) file: u32,
    pub(crate) bytes: Range<u32>,
    pub(crate) scope: u32,
    pub(crate) partner: Option<u32>,
}

impl Statement {
    /// Its file, as an index of [`Program::files`].
    pub fn file(&self) -> usize {
        self.file as usize
    }

    /// Its place in that file's text, from its first character to its last, continuation lines included.
    /// Between two statements there are only blanks and comments.
    pub fn bytes(&self) -> Range<usize> {
        self.bytes.start as usize..self.bytes.end as usize
    }

    /// The other end of the block that this statement opens or closes. The exceptions all lead forward: `IF` to its
    /// `ELSE` if it has one, `ELSE` to `ENDIF`, `CASE` and `DFTCAS` to their `ENDCAS`, and `ENDCAS` to `ENDSEL`.
    pub fn partner(&self) -> Option<usize> {
        self.partner.map(|index| index as usize)
    }
}

impl Program {
    /// Every statement.
    pub fn statements(&self) -> &[Statement] {
        &self.statements
    }

    /// Every file; the main one is first.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The name of a statement's file.
    pub fn file_name(&self, statement: &Statement) -> &str {
        &self.files[statement.file()].name
    }

    /// A statement as it was written.
    pub fn source(&self, statement: &Statement) -> &str {
        &self.files[statement.file()].text[statement.bytes()]
    }

    /// The column at which a statement begins, in characters from 1.
    pub fn column(&self, statement: &Statement) -> u32 {
        crate::lines::column(&self.files[statement.file()].text, statement.bytes().start)
    }

    /// The line `(name)` as seen from statement `from`: in its own macro, else in the macros and the unit around that.
    pub fn jump_target(&self, from: usize, name: &str) -> Option<usize> {
        self.links.jump_target(self.statements.get(from)?.scope, name).map(|index| index as usize)
    }

    /// The `MACRO` statement that `CALL/EXTERN,DMIS,M(name)` runs: the first of that name in the `EXTFIL` files.
    pub fn external_macro(&self, name: &str) -> Option<usize> {
        self.links.external_macros.get(name).map(|&index| index as usize)
    }

    /// The `DMISMD` statement that `CALL/EXTERN,DMIS,'id'` runs. `id` is the module's own name or its file's.
    pub fn module(&self, id: &str) -> Option<usize> {
        self.links.modules.get(&canonical_name(id)).map(|&index| index as usize)
    }
}

impl Links {
    pub(crate) fn jump_target(&self, scope: u32, name: &str) -> Option<u32> {
        std::iter::successors(Some(scope), |scope| self.outer_scopes.get(scope).copied())
            .find_map(|scope| self.jump_targets.get(&scope)?.get(name).copied())
    }
}
