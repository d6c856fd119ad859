//! Calls of macros and modules: that they exist, and get the arguments that they take (5.2.4.3).

use super::{Checker, Seen};
use crate::name::{Name, canonical_name};
use crate::report::Site;
use crate::statement::{Call, Kind, MacroParameter};
use crate::suggest::{excerpt, nearest};
use rustc_hash::FxHashMap;
use tandem_record::{Code, Diagnostic};

struct Definition {
    index: u32,
    site: Site,
    parameters: Vec<MacroParameter>,
    external: bool,
}

#[derive(Default)]
pub(super) struct Calls {
    definitions: FxHashMap<Name, Vec<Definition>>,
    /// Each call, with the place of each of its items.
    calls: Vec<(Call, Vec<Site>)>,
}

impl Calls {
    /// The index of a macro, if there is no doubt which one a name means.
    pub(super) fn only_definition(&self, name: &Name) -> Option<u32> {
        if let [only] = &self.definitions.get(name)?[..] { Some(only.index) } else { None }
    }
}

impl Checker {
    #[inline]
    pub(super) fn check_calls(&mut self, seen: &Seen<'_>, kind: &Kind) {
        match kind {
            Kind::Macro(definition) => {
                let Some(name) = definition.label.name.fixed() else {
                    return self.report.error(seen.site_at(0), Code::Syntax, "a macro needs a fixed name");
                };
                let (index, site, external) = (seen.index, seen.site, self.unit.is_module);
                if external {
                    self.links.external_macros.entry(name.clone()).or_insert(index);
                }
                let definition = Definition { index, site, parameters: definition.parameters.clone(), external };
                self.calls.definitions.entry(name.clone()).or_default().push(definition);
            }
            Kind::Call(call) => {
                let sites = seen.items.iter().map(|item| seen.site_of(item)).collect();
                self.calls.calls.push((Call::clone(call), sites));
            }
            _ => {}
        }
    }

    pub(super) fn finish_calls(&mut self) {
        for (call, sites) in std::mem::take(&mut self.calls.calls) {
            match &call {
                _ if self.report.is_full() => return,
                Call::Macro { .. } | Call::ExternalMacro { .. } => self.check_macro_call(&call, &sites),
                Call::Module { id } => {
                    if let Some(id) = id.text().filter(|id| !self.links.modules.contains_key(&canonical_name(id))) {
                        let help = match nearest(id, self.links.modules.keys().map(String::as_str)) {
                            Some(meant) => format!("did you mean '{meant}'?"),
                            None => "declare its file with EXTFIL/DMIS, between XTERN and ENDXTN".to_owned(),
                        };
                        let fault = Diagnostic::error(Code::Undefined, format!("there is no module '{}'", excerpt(id)));
                        self.report.add(sites[2], fault.with_help(help));
                    }
                }
                Call::Routine { .. } | Call::Command { .. } => {}
            }
        }
    }

    fn check_macro_call(&mut self, call: &Call, sites: &[Site]) {
        let (Call::Macro { label, arguments } | Call::ExternalMacro { label, arguments }) = call else { return };
        let (label_site, sites) = (sites[sites.len() - arguments.len() - 1], &sites[sites.len() - arguments.len()..]);
        // A name that is not defined at all is reported with the other labels.
        let Some(definitions) = label.name.fixed().and_then(|name| self.calls.definitions.get(name)) else { return };
        let definition = match (call, &definitions[..]) {
            (Call::ExternalMacro { .. }, _) => definitions.iter().find(|definition| definition.external),
            (_, [only]) => Some(only),
            _ => return,
        };
        let Some(Definition { site, parameters, .. }) = definition else {
            let fault = Diagnostic::error(Code::Undefined, format!("no external file defines {}", label.0));
            return self.report.add(label_site, fault.with_help("call a macro of this program without EXTERN,DMIS"));
        };
        let related = Some((*site, "the macro"));
        if parameters.len() != arguments.len() {
            let message = format!("{} takes {} argument(s), not {}", label.0, parameters.len(), arguments.len());
            return self.report.add_related(label_site, Diagnostic::error(Code::Type, message), related);
        }
        for ((parameter, argument), &site) in parameters.iter().zip(arguments).zip(sites) {
            let message = match parameter {
                MacroParameter::Label(name) if argument.label.is_none() => {
                    format!("the parameter '{name}' takes the name of a label, in parentheses")
                }
                MacroParameter::Value(name) if argument.value.is_none() => {
                    format!("the parameter {name} takes a value, and this is a label or an undeclared variable")
                }
                _ => continue,
            };
            self.report.add_related(site, Diagnostic::error(Code::Type, message), related);
        }
    }
}
