//! The variables and macro parameters in scope while a program is read (5.1.2.7).

use super::{Fault, Item, Parsed, SPELLINGS, Token};
use crate::expr::{Expr, Type, Variable};
use crate::function::Function;
use crate::label::{Label, LabelName};
use crate::name::Name;
use crate::statement::{DataType, Decl, Kind, MacroParameter, Major, Scope};
use crate::suggest::{excerpt, nearest};
use crate::syntax::MINOR_WORDS;
use crate::word::Word;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::LazyLock;
use tandem_record::{Code, Diagnostic};

/// The longest name of a variable in the standard.
const STANDARD_NAME: usize = 16;

/// Whether a word is one of DMIS's own (5.1.2.3), in any spelling.
pub(crate) fn is_reserved(word: Word) -> bool {
    static RESERVED: LazyLock<FxHashSet<Word>> = LazyLock::new(|| {
        let majors = Major::ALL.iter().map(|major| major.word());
        let functions = Function::ALL.iter().map(|function| function.word());
        let spellings = SPELLINGS.iter().map(|spelling| spelling.written);
        majors.chain(functions).chain(spellings).chain(MINOR_WORDS.iter().copied()).map(Word::new).collect()
    });
    RESERVED.contains(&word)
}

#[derive(Clone, PartialEq)]
struct Symbol {
    value_type: Type,
    /// The size of each dimension, where it is a literal. `None` if it may be of any shape.
    sizes: Option<Box<[Option<i64>]>>,
}

const UNKNOWN: Symbol = Symbol { value_type: Type::Unknown, sizes: None };

#[derive(Default)]
struct MacroScope {
    variables: FxHashMap<Name, Symbol>,
    labels: FxHashSet<Name>,
}

#[derive(Default)]
pub(crate) struct Symbols {
    unit: FxHashMap<Name, Symbol>,
    macros: Vec<MacroScope>,
    /// Every variable declared so far, in any scope.
    pub(crate) ever_declared: FxHashSet<Name>,
    /// The variables of this statement that are not in scope. A macro may yet find them where it is called.
    pub(crate) undeclared: Vec<(Name, Range<usize>)>,
    /// The labels that this statement asks `EXIST` about.
    pub(crate) tested: Vec<Label>,
    /// Whether names are being introduced rather than used.
    pub(super) declaring: bool,
    /// Whether a whole array may be named.
    pub(super) calling: bool,
}

impl Symbols {
    /// Forgets the variables of the last program unit.
    pub(crate) fn begin_unit(&mut self) {
        self.unit.clear();
        self.macros.clear();
    }

    pub(super) fn begin_statement(&mut self) {
        self.undeclared.clear();
        self.tested.clear();
        (self.declaring, self.calling) = (false, false);
    }

    fn find(&self, name: &Name) -> Option<&Symbol> {
        self.macros.iter().rev().find_map(|scope| scope.variables.get(name)).or_else(|| self.unit.get(name))
    }

    pub(super) fn is_declared(&self, name: &Name) -> bool {
        self.find(name).is_some()
    }

    /// The error for a variable that is not in scope.
    pub(crate) fn undeclared_variable(&self, name: &Name, suggest: bool) -> Diagnostic {
        let known = self.ever_declared.iter().map(Name::as_str).chain(self.parameters());
        let word = || nearest(name, MINOR_WORDS.iter().copied()).filter(|_| name.len() > 2);
        let help = match suggest.then(|| nearest(name, known).or_else(word)).flatten() {
            Some(meant) => format!("did you mean {meant}?"),
            None => "declare it with DECL before it is used".to_owned(),
        };
        Diagnostic::error(Code::Undefined, format!("the variable {} is not declared", excerpt(name))).with_help(help)
    }

    /// After a variable has been reported once, its other uses are let be.
    pub(crate) fn assume_declared(&mut self, name: &Name) {
        self.declare(name, UNKNOWN, false);
    }

    fn parameters(&self) -> impl Iterator<Item = &str> {
        self.macros.iter().flat_map(|scope| scope.variables.keys()).map(Name::as_str)
    }

    #[inline]
    pub(super) fn label_name(&self, text: &str) -> LabelName {
        let name = Name::new(text);
        if self.macros.iter().any(|scope| scope.labels.contains(&name)) {
            return LabelName::Parameter(name);
        }
        LabelName::Fixed(name)
    }

    /// The type of a variable, which is noted if it is not declared.
    pub(super) fn use_variable(&mut self, variable: &Variable, place: Range<usize>) -> Parsed<Type> {
        if self.declaring {
            return Ok(Type::Unknown);
        }
        if !self.is_declared(&variable.name) {
            self.undeclared.push((variable.name.clone(), place.clone()));
        }
        self.type_of(variable, place)
    }

    /// The type of a variable, if its indices suit its declaration.
    pub(super) fn type_of(&self, Variable { name, indices }: &Variable, place: Range<usize>) -> Parsed<Type> {
        let symbol = self.find(name).unwrap_or(&UNKNOWN);
        let Some(sizes) = symbol.sizes.as_deref() else { return Ok(symbol.value_type) };
        if sizes.len() != indices.len() && !(self.calling && indices.is_empty()) {
            let message = match sizes.len() {
                0 => format!("{name} is not an array"),
                1 => format!("the array {name} needs one index"),
                count => format!("the array {name} needs {count} indices"),
            };
            return Err(Fault::error(Code::Type, place, message));
        }
        for pair in indices.iter().zip(sizes) {
            if let (&Expr::Integer(index), &Some(size)) = pair
                && !(1..=size).contains(&index)
            {
                let message = format!("the index {index} is outside the array {name}, which runs from 1 to {size}");
                return Err(Fault::error(Code::Value, place, message));
            }
        }
        Ok(symbol.value_type)
    }

    /// Takes note of what a statement declares.
    #[inline]
    pub(super) fn learn(&mut self, kind: &Kind, items: &[Item], faults: &mut Vec<Fault>) {
        match kind {
            Kind::Decl(decl) => self.declare_variables(decl, items, faults),
            Kind::Macro(definition) => self.open_macro(&definition.parameters, &items[1..], faults),
            Kind::Endmac => drop(self.macros.pop()),
            _ => {}
        }
    }

    /// After an error in a declaration, takes every name in it as declared, so that the one error stays alone.
    pub(super) fn learn_from_broken(&mut self, major: Option<Major>, text: &str) {
        self.undeclared.clear();
        match major {
            Some(Major::Macro) => self.macros.push(MacroScope::default()),
            Some(Major::Endmac) => drop(self.macros.pop()),
            _ => {}
        }
        if matches!(major, Some(Major::Decl | Major::Macro)) {
            for word in text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()) {
                if !is_reserved(Word::new(word)) {
                    let name = Name::new(word);
                    self.declare(&name, UNKNOWN, true);
                }
            }
        }
    }

    fn declare(&mut self, name: &Name, symbol: Symbol, local: bool) -> Option<Symbol> {
        self.ever_declared.insert(name.clone());
        let scope = self.macros.last_mut().filter(|_| local).map_or(&mut self.unit, |scope| &mut scope.variables);
        scope.insert(name.clone(), symbol)
    }

    fn declare_variables(&mut self, decl: &Decl, items: &[Item], faults: &mut Vec<Fault>) {
        let value_type = match decl.data_type {
            DataType::Bool => Type::Bool,
            DataType::Integer | DataType::Long => Type::Integer,
            DataType::Real | DataType::Double => Type::Real,
            DataType::Char(_) => Type::Text,
            DataType::Vector => Type::Vector,
        };
        let local = !matches!(decl.scope, Some(Scope::Global | Scope::Common));
        for (declared, item) in decl.variables.iter().zip(&items[items.len() - decl.variables.len()..]) {
            let Variable { name, indices } = &declared.0;
            let sizes = indices.iter().map(|size| if let Expr::Integer(size) = size { Some(*size) } else { None });
            let symbol = Symbol { value_type, sizes: Some(sizes.collect()) };
            let earlier = self.declare(name, symbol.clone(), local);
            if earlier.is_some_and(|earlier| earlier != symbol && earlier != UNKNOWN) {
                let message = format!("{name} is already declared, with another type or size");
                faults.push(*Fault::error(Code::Type, item.range(), message));
            }
            check_name(name, item, faults);
        }
    }

    fn open_macro(&mut self, parameters: &[MacroParameter], items: &[Item], faults: &mut Vec<Fault>) {
        let mut scope = MacroScope::default();
        for (parameter, item) in parameters.iter().zip(items) {
            let (MacroParameter::Value(name) | MacroParameter::Label(name)) = parameter;
            if scope.variables.contains_key(name) || scope.labels.contains(name) {
                faults.push(*Fault::error(
                    Code::Syntax,
                    item.range(),
                    format!("the macro already has a parameter {name}"),
                ));
            }
            if let Token::Word(_) = item.token {
                scope.variables.insert(name.clone(), UNKNOWN);
                check_name(name, item, faults);
            } else {
                scope.labels.insert(name.clone());
            }
        }
        self.macros.push(scope);
    }
}

fn check_name(name: &Name, item: &Item, faults: &mut Vec<Fault>) {
    if name.len() > STANDARD_NAME {
        faults.push(Fault::vendor(
            item.range(),
            format!("the standard allows {STANDARD_NAME} characters in a variable's name"),
        ));
    } else if is_reserved(Word::new(name)) {
        faults.push(Fault::vendor(
            item.range(),
            format!("{name} is a reserved word of DMIS, and should not name a variable"),
        ));
    }
}
