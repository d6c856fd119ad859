//! Labels: that each is defined before it is used (5.1.12.3.1), once, and as the kind of feature that it is used as.

use super::sections::Section;
use super::{Checker, Seen};
use crate::label::{Label, LabelKind, LabelName};
use crate::name::Name;
use crate::parse::{Item, Symbols, Token};
use crate::report::Site;
use crate::statement::{Const, Dmesw, FeatureType, Kind, Major, Shape, StoredItem};
use crate::suggest::{excerpt, nearest};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use tandem_record::{Code, Diagnostic};

/// The longest names in the standard (5.1.2.4).
const STANDARD_NAME: usize = 64;
const STANDARD_DATUM: usize = 2;

/// What is known of one name. Each set is of label kinds.
#[derive(Default, Clone, Copy)]
struct Known {
    defined: u64,
    /// Defined where the order of the text says nothing: by a macro, a module or the cell.
    defined_anywhere: u64,
    /// Defined outside every block and carriage section, so that another such definition replaces it.
    defined_plainly: u64,
    /// The types of feature that it has been defined as.
    shapes: u32,
}

struct Use {
    site: Site,
    kind: LabelKind,
    name: Name,
    /// Whether nothing further on in the text can run before it.
    in_order: bool,
}

#[derive(Default)]
pub(super) struct Labels {
    known: IndexMap<Name, Known, FxBuildHasher>,
    /// The kinds that are defined under names known only when the program runs.
    unnamed: u64,
    /// Uses that no definition precedes.
    early: Vec<Use>,
}

/// The label whose definition makes this one available.
fn source(kind: LabelKind) -> LabelKind {
    match kind {
        LabelKind::Ta => LabelKind::T,
        LabelKind::Da => LabelKind::D,
        LabelKind::Sa => LabelKind::S,
        LabelKind::Kca => LabelKind::Kc,
        LabelKind::Sra => LabelKind::Sr,
        kind => kind,
    }
}

const FEATURE: u64 = LabelKind::F.bit() | LabelKind::Fa.bit();

impl Labels {
    /// Most statements name the label that was defined last, which is found without hashing.
    #[inline]
    fn of(&mut self, name: &Name) -> &mut Known {
        if self.known.last().is_some_and(|(latest, _)| latest == name) {
            let latest = self.known.len() - 1;
            return &mut self.known[latest];
        }
        self.known.entry(name.clone()).or_default()
    }

    #[inline]
    fn get(&self, name: &Name) -> Known {
        let latest = self.known.last().filter(|(latest, _)| *latest == name).map(|(_, known)| known);
        latest.or_else(|| self.known.get(name)).copied().unwrap_or_default()
    }

    /// Tandem's command `CHECK label=...` makes a `TA()`, and so may a command that is put together when it runs.
    fn allow_derived(&mut self, command: Option<&str>) {
        let Some(command) = command else { return self.unnamed |= LabelKind::T.bit() };
        if let Some((word, rest)) = command.trim().split_once(char::is_whitespace)
            && let Some((label, _)) = rest.split_once('=').filter(|_| word.eq_ignore_ascii_case("CHECK"))
        {
            self.allow(&LabelName::Fixed(Name::new(label)), LabelKind::T.bit());
        }
    }

    fn allow(&mut self, name: &LabelName, kinds: u64) {
        match name {
            LabelName::Fixed(name) => {
                let known = self.of(name);
                known.defined |= kinds;
                known.defined_anywhere |= kinds;
            }
            _ => self.unnamed |= kinds,
        }
    }
}

impl Checker {
    pub(crate) fn provide_sensor(&mut self, name: &str) {
        self.labels.allow(&LabelName::Fixed(Name::new(name)), LabelKind::S.bit());
    }

    #[inline]
    pub(super) fn check_labels(&mut self, seen: &Seen<'_>, symbols: &Symbols) {
        for label in &symbols.tested {
            self.labels.allow(&label.name, source(label.kind).bit());
        }
        let Some(kind) = seen.kind else { return self.allow_labels_of_broken(seen) };
        if let Kind::Dmesw(Dmesw::Command(command)) = kind {
            return self.labels.allow_derived(command.text());
        }
        if !seen.items.iter().any(|item| matches!(item.token, Token::Label(..))) && !matches!(kind, Kind::Call(_)) {
            return;
        }
        let mut labels = seen.items.iter().filter_map(|item| match &item.token {
            Token::Label(label, _) => Some((item, label)),
            _ => None,
        });
        let has_target = kind.major().has_target() && matches!(seen.items[0].token, Token::Label(..));
        let defined = match kind {
            Kind::Recall(stored) if matches!(stored.item, StoredItem::Label(_)) => labels.next(),
            Kind::Const(construction) if !matches!(**construction, Const::Feature { .. }) => labels.next(),
            Kind::Datdef(_) | Kind::Dattrgdef { .. } => labels.next_back(),
            _ if has_target => labels.next(),
            _ => None,
        };
        for (item, label) in labels {
            match kind {
                // What is deleted may have been saved by another job.
                Kind::Delete(_) if label.kind != LabelKind::Did => {}
                Kind::Prompt(_) => self.labels.allow(&label.name, label.kind.bit()),
                Kind::Recall(_) if label.kind != LabelKind::Did => self.labels.unnamed = u64::MAX,
                _ => self.use_label(seen, item, label),
            }
        }
        if let Some((item, label)) = defined {
            self.define_label(seen, item, label);
        }
        self.check_actuals(seen, kind);
    }

    /// Statements that make an actual of a nominal, or let a macro do so.
    #[inline]
    fn check_actuals(&mut self, seen: &Seen<'_>, kind: &Kind) {
        let (label, shape): (&Label, _) = match kind {
            Kind::Meas(meas) => (&meas.label, Some(meas.shape)),
            Kind::Rmeas(rmeas) => (&rmeas.label, Some(rmeas.shape)),
            Kind::Const(construction) => match &**construction {
                Const::Feature { label, shape, .. } => (label, Some(*shape)),
                _ => return,
            },
            Kind::Xtract { feature, .. } => (feature, None),
            Kind::Feat(feat) => {
                if let Some(name) = feat.label.name.fixed() {
                    self.labels.of(name).shapes |= 1 << feat.shape.feature_type() as u32;
                }
                match feat.shape {
                    Shape::Pattern(_) | Shape::Compound { .. } => (&feat.label, None),
                    _ => return,
                }
            }
            Kind::Calib(_) | Kind::Call(_) => {
                for item in seen.items {
                    match &item.token {
                        Token::Label(Label { kind: LabelKind::F, name }, _) => self.labels.allow(name, FEATURE),
                        Token::Bracketed(name @ LabelName::Fixed(_), _) => self.labels.allow(name, u64::MAX),
                        Token::Bracketed(LabelName::Indirect(_), _) => self.labels.unnamed = u64::MAX,
                        _ => {}
                    }
                }
                return;
            }
            _ => return,
        };
        self.mark_defined(&label.name, LabelKind::Fa.bit());
        if let Some(shape) = shape {
            self.check_shape(seen, label, shape);
        }
    }

    fn check_shape(&mut self, seen: &Seen<'_>, label: &Label, shape: FeatureType) {
        let Some(known) = label.name.fixed().map(|name| self.labels.get(name)) else { return };
        let doubtful = (known.defined_anywhere | self.labels.unnamed) & LabelKind::F.bit() != 0;
        if known.shapes != 0 && known.shapes & (1 << shape as u32) == 0 && !doubtful && self.runs_in_order() {
            self.report.error(seen.site_at(0), Code::Type, format!("{label} is not defined as a {shape}"));
        }
    }

    /// Whatever a statement with an error names, it may have defined.
    #[cold]
    fn allow_labels_of_broken(&mut self, seen: &Seen<'_>) {
        for piece in seen.code.text.split('(').skip(1).take(100) {
            let name = piece.split([')', '=', ',']).next().unwrap_or_default();
            self.labels.allow(&LabelName::Fixed(Name::new(name)), u64::MAX);
        }
    }

    fn runs_in_order(&self) -> bool {
        !self.is_called_code()
            && !self.jumps.any_target()
            && !matches!(self.sections.current, Section::Carriage(_))
            && !self.blocks.enclosing().any(|block| block.opener == Major::Do)
    }

    #[inline]
    fn use_label(&mut self, seen: &Seen<'_>, item: &Item, label: &Label) {
        let Some(name) = label.name.fixed() else { return };
        if self.labels.get(name).defined & source(label.kind).bit() == 0 {
            // Headers come in any order, and a macro is found wherever it stands.
            let anywhere = matches!(label.kind, LabelKind::V | LabelKind::M);
            // These only mention their labels, for whatever uses them later.
            let mentions =
                matches!(seen.major, Some(Major::Tol | Major::Keychar | Major::Report | Major::Matdef | Major::Datdef));
            let in_order = self.runs_in_order() && !anywhere && !mentions;
            self.labels.early.push(Use { site: seen.site_of(item), kind: label.kind, name: name.clone(), in_order });
        }
    }

    #[inline]
    fn mark_defined(&mut self, name: &LabelName, kinds: u64) {
        match name {
            // The names that calls pass are allowed where the calls are.
            LabelName::Parameter(_) => {}
            LabelName::Fixed(fixed) if !self.is_called_code() => self.labels.of(fixed).defined |= kinds,
            _ => self.labels.allow(name, kinds),
        }
    }

    fn define_label(&mut self, seen: &Seen<'_>, item: &Item, label: &Label) {
        let recalled = seen.major == Some(Major::Recall);
        let kinds = if label.kind == LabelKind::Fa { FEATURE } else { source(label.kind).bit() };
        let LabelName::Fixed(name) = &label.name else {
            return if recalled {
                self.labels.allow(&label.name, kinds)
            } else {
                self.mark_defined(&label.name, kinds)
            };
        };
        let anywhere = recalled || self.is_called_code();
        let plain = self.blocks.is_empty() && self.sections.current == Section::Common;
        let known = self.labels.of(name);
        if known.defined & kinds == 0
            && let Some(oddity) = oddity(label.kind, name)
        {
            self.report.vendor(seen.site_of(item), oddity);
        }
        if plain && !recalled && kinds & FEATURE == 0 && seen.major != Some(Major::Prompt) {
            if known.defined_plainly & kinds != 0 {
                self.report.vendor(seen.site_of(item), format!("{label} is defined again, and this replaces it"));
            }
            known.defined_plainly |= kinds;
        }
        known.defined |= kinds;
        known.defined_anywhere |= if anywhere { kinds } else { 0 };
    }

    pub(super) fn finish_labels(&mut self) {
        for Use { site, kind, name, in_order } in std::mem::take(&mut self.labels.early) {
            let (known, wanted) = (self.labels.get(&name), source(kind).bit());
            let is_compound_datum = kind == LabelKind::Dat
                && name.contains('-')
                && name.split('-').all(|part| self.labels.get(&Name::new(part)).defined & wanted != 0);
            let available = self.labels.unnamed | known.defined_anywhere | if in_order { 0 } else { known.defined };
            if available & wanted != 0 || is_compound_datum || self.report.is_full() {
                continue;
            }
            let shown = |kind: LabelKind| format!("{}({})", kind.prefix(), excerpt(&name));
            let mut fault = Diagnostic::error(Code::Undefined, format!("{} is not defined", shown(source(kind))));
            if known.defined & wanted != 0 {
                let made = if kind == LabelKind::Fa { "measured or constructed" } else { "defined" };
                fault.message = format!("{} is used before it is {made}", shown(kind));
            } else if kind == LabelKind::Fa && known.defined & LabelKind::F.bit() != 0 {
                fault.message = format!("{} is defined, but never measured or constructed", shown(LabelKind::F));
            } else if self.report.wants_suggestions() {
                let others = self.labels.known.iter().filter(|(_, other)| other.defined & wanted != 0);
                let meant = nearest(&name, others.map(|(name, _)| name.as_str()));
                fault.help = meant.map(|meant| format!("did you mean {}({meant})?", kind.prefix()));
            }
            if kind == LabelKind::S || kind == LabelKind::Sa {
                fault
                    .help
                    .get_or_insert_with(|| "define it with SNSDEF, RECALL it, or list it in the cell file".into());
            }
            self.report.add(site, fault);
            // One mistake gets one error, however often the label is used.
            let missing = if wanted == LabelKind::F.bit() { FEATURE } else { wanted };
            self.labels.allow(&LabelName::Fixed(name), missing);
        }
    }
}

/// What the standard would not allow in a name.
fn oddity(kind: LabelKind, name: &str) -> Option<&'static str> {
    let is_datum =
        |part: &str| (1..=STANDARD_DATUM).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_uppercase());
    if kind == LabelKind::Dat && !name.split('-').all(is_datum) {
        Some("the standard names a datum with one or two letters")
    } else if name
        .bytes()
        .any(|byte| matches!(byte, 0..32 | 127.. | b'"' | b'$' | b'\'' | b'(' | b')' | b'@' | b'[' | b']'))
    {
        Some("the standard allows only printable ASCII in a label, and none of \" $ ' ( ) @ [ ]")
    } else {
        (name.len() > STANDARD_NAME).then_some("the standard allows 64 characters in a label")
    }
}
