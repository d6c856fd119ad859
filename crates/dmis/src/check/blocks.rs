//! Blocks (5.1.10.2): that they are closed in order, and hold only what they may.

use super::sections::Section;
use super::{Checker, Seen};
use crate::expr::Type;
use crate::label::LabelKind;
use crate::limits::BLOCK_DEPTH;
use crate::report::Site;
use crate::statement::{Dmesw, Kind, Major, Stored, StoredItem, Switch};
use tandem_record::{Code, Diagnostic};

/// A block that is open.
#[derive(Clone)]
pub(super) struct Block {
    /// `ELSE` takes the place of its `IF`.
    pub(super) opener: Major,
    pub(super) index: u32,
    pub(super) site: Site,
    pub(super) section: Section,
    /// The `IF` of an `ELSE`; the `ENDCAS`es of a `SELECT`; the `CASE`s that share a body.
    others: Vec<u32>,
    /// What a `SELECT` tests.
    selects: Option<Type>,
    /// Whether a `SELECT` has had its `DFTCAS`, or a `CASE` its first statement.
    filled: bool,
    /// Whether an error already suggests that its end is missing.
    pub(super) faulted: bool,
}

#[derive(Default)]
pub(super) struct Blocks {
    pub(super) open: Vec<Block>,
    /// The index of each open `MACRO`.
    macros: Vec<u32>,
    partners: Vec<(u32, u32)>,
}

impl Blocks {
    pub(super) fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn in_macro(&self) -> bool {
        !self.macros.is_empty()
    }

    /// Whether the lines being read are not DMIS.
    pub(super) fn is_ignoring(&self) -> bool {
        self.open.last().is_some_and(|block| matches!(block.opener, Major::Dmis | Major::Dmesw))
    }

    pub(super) fn clear(&mut self) {
        self.open.clear();
        self.macros.clear();
    }

    /// The open blocks of the innermost macro or unit, from the inside out.
    pub(super) fn enclosing(&self) -> impl Iterator<Item = &Block> {
        self.open.iter().rev().take_while(|block| block.opener != Major::Macro)
    }

    fn measurement_depth(&self) -> Option<usize> {
        self.enclosing().position(|block| is_measurement(block.opener))
    }

    pub(super) fn measurement(&self) -> Option<&Block> {
        self.enclosing().find(|block| is_measurement(block.opener))
    }
}

pub(super) fn is_measurement(major: Major) -> bool {
    matches!(major, Major::Meas | Major::Rmeas | Major::Calib)
}

impl Major {
    /// The statement that closes the block that this one opens.
    pub(crate) fn closer(self) -> Option<Major> {
        Some(match self {
            Major::If | Major::Else => Major::Endif,
            Major::Do => Major::Enddo,
            Major::Select => Major::Endsel,
            Major::Case | Major::Dftcas => Major::Endcas,
            Major::Macro => Major::Endmac,
            Major::Meas | Major::Rmeas | Major::Calib => Major::Endmes,
            Major::Gotarg => Major::Endgo,
            Major::Simreqt => Major::Endsimreqt,
            Major::Xtern => Major::Endxtn,
            _ => return None,
        })
    }

    pub(crate) fn closes_block(self) -> bool {
        use Major::*;
        matches!(self, Endif | Enddo | Endsel | Endcas | Endmac | Endmes | Endgo | Endsimreqt | Endxtn)
    }
}

/// Whether a block may hold a statement.
enum Membership {
    Allowed,
    /// Not by the standard, but harmless.
    Tolerated,
    Refused,
}

fn in_measurement(major: Major, kind: &Kind) -> Membership {
    use Major::*;
    match major {
        Ptmeas | Goto | Pameas | JumpTarget | Aclrat | Assign | Badtst | Czslct | Dmehw | Dmesw | Error | Fedrat
        | Finpos | From | Gohome | Gotarg | Endgo | Includ | Jumpto | Obtain | Rapid | Rotab | Rotset | Snset
        | Text | Value | Wkplan | Crslct | Snslct | Do | Enddo | If | Else | Endif | Select | Case | Dftcas
        | Endcas | Endsel | Endmes | Verbatim | Pause | Scan | Scnpln | Endmac | Endfil => Membership::Allowed,
        Save | Recall => match kind {
            Kind::Save(stored) | Kind::Recall(stored) if stores(stored, &[LabelKind::S, LabelKind::Sa]) => {
                Membership::Allowed
            }
            _ => Membership::Tolerated,
        },
        Feat | Tol | Const | Xtract | Output | Eval | Datdef | Dattrgdef | Datset | Rotate | Trans | Locate
        | Iterat | Equate | Macro | Simreqt | Xtern | Crgdef | Rotdef => Membership::Refused,
        _ => Membership::Tolerated,
    }
}

pub(super) fn stores(stored: &Stored, kinds: &[LabelKind]) -> bool {
    matches!(&stored.item, StoredItem::Label(label) if kinds.contains(&label.kind))
}

impl Checker {
    /// The macro or unit that the next statement belongs to, as the index of its first statement.
    pub(crate) fn scope(&self) -> u32 {
        // One more than a macro's index, since a module may begin with a macro.
        self.blocks.macros.last().map_or(self.unit.start, |index| index + 1)
    }

    /// The links between statements that the last one settled.
    #[inline]
    pub(crate) fn take_partners(&mut self) -> impl Iterator<Item = (u32, u32)> {
        self.blocks.partners.drain(..)
    }

    #[inline]
    pub(super) fn check_blocks(&mut self, seen: &Seen<'_>, major: Major) {
        use Major::*;
        match (major, seen.kind) {
            (Ptmeas | Goto, _) if self.blocks.open.last().is_some_and(|block| is_measurement(block.opener)) => {}
            _ if major.closes_block() => self.close(seen, major),
            (Else, _) => self.otherwise(seen),
            (Case | Dftcas, _) => self.case(seen, major),
            (_, Some(Kind::Dmis(Switch::On) | Kind::Dmesw(self::Dmesw::Continue))) if self.blocks.is_ignoring() => {
                self.close(seen, major);
            }
            (If | Do | Select | Macro | Meas | Rmeas | Calib | Gotarg | Simreqt | Xtern, _)
            | (_, Some(Kind::Dmis(Switch::Off) | Kind::Dmesw(self::Dmesw::Pause))) => {
                if is_measurement(major) {
                    self.refuse_nested_measurement();
                }
                self.check_membership(seen, major);
                self.open(seen, major);
            }
            _ => self.check_membership(seen, major),
        }
    }

    fn open(&mut self, seen: &Seen<'_>, opener: Major) {
        if self.blocks.open.len() >= BLOCK_DEPTH {
            let message = format!("blocks are nested more than {BLOCK_DEPTH} deep");
            return self.give_up(seen.site, Diagnostic::error(Code::Limit, message));
        }
        self.blocks.open.push(Block {
            opener,
            index: seen.index,
            site: seen.site,
            section: self.sections.current,
            others: vec![],
            selects: seen.items.first().and_then(|item| item.value_type).filter(|_| opener == Major::Select),
            filled: false,
            faulted: seen.kind.is_none(),
        });
        if opener == Major::Macro {
            self.links.outer_scopes.insert(seen.index + 1, self.scope());
            self.blocks.macros.push(seen.index);
            self.sections.begin_called_code();
        }
    }

    fn check_membership(&mut self, seen: &Seen<'_>, major: Major) {
        let Some(kind) = seen.kind else { return };
        let Some(innermost) = self.blocks.open.len().checked_sub(1) else {
            if major == Major::Extfil {
                self.report.error(seen.site, Code::Section, "EXTFIL must stand between XTERN and ENDXTN");
            }
            return;
        };
        let only = |allowed: &[Major]| {
            if allowed.contains(&major) || major == Major::Endfil { Membership::Allowed } else { Membership::Refused }
        };
        let block = &mut self.blocks.open[innermost];
        block.filled |= matches!(block.opener, Major::Case | Major::Dftcas);
        let (place, membership) = match block.opener {
            Major::Dmis | Major::Dmesw => return,
            Major::Gotarg => (innermost, only(&[Major::Goto])),
            Major::Simreqt => (innermost, only(&[Major::Eval, Major::Output])),
            Major::Xtern => (innermost, only(&[Major::Extfil])),
            Major::Select => (innermost, only(&[])),
            _ if major == Major::Extfil => (innermost, Membership::Refused),
            _ => match self.blocks.measurement_depth() {
                Some(depth) => (innermost - depth, in_measurement(major, kind)),
                None => return,
            },
        };
        let block = &mut self.blocks.open[place];
        let what = if major == Major::JumpTarget { "a jump target" } else { major.word() };
        match membership {
            Membership::Allowed => {}
            Membership::Tolerated => {
                self.report
                    .vendor(seen.site, format!("the standard does not allow {what} in a {} block", block.opener));
            }
            Membership::Refused if std::mem::replace(&mut block.faulted, true) => {}
            Membership::Refused => {
                let help = match (block.opener, block.opener.closer()) {
                    (Major::Select, _) => "put it after a CASE, or after ENDSEL".to_owned(),
                    (_, closer) => format!("is {} missing before it?", closer.map_or("", Major::word)),
                };
                let fault =
                    Diagnostic::error(Code::Section, format!("{what} may not stand in a {} block", block.opener));
                self.report.add_related(seen.site, fault.with_help(help), Some((block.site, "the block begins here")));
            }
        }
    }

    fn refuse_nested_measurement(&mut self) {
        if let Some(depth) = self.blocks.measurement_depth() {
            let block = self.blocks.open.remove(self.blocks.open.len() - 1 - depth);
            self.report_unclosed(&block);
        }
    }

    /// Closes every block inside the innermost one that `fits`, with an error for each, and takes that one off.
    fn unwind(&mut self, seen: &Seen<'_>, fits: impl Fn(Major) -> bool) -> Option<Block> {
        let within = if fits(Major::Macro) { usize::MAX } else { self.blocks.enclosing().count() };
        let Some(depth) = self.blocks.open.iter().rev().take(within).position(|block| fits(block.opener)) else {
            let major = seen.major.filter(|_| seen.kind.is_some())?;
            let opener = match major {
                Major::Else | Major::Endif => Major::If,
                Major::Case | Major::Dftcas => Major::Select,
                _ => Major::ALL.iter().copied().find(|opener| opener.closer() == Some(major))?,
            };
            self.report.error(seen.site, Code::Syntax, format!("{major} has no {opener} before it"));
            return None;
        };
        for _ in 0..depth {
            let block = self.blocks.open.pop()?;
            self.report_unclosed(&block);
        }
        self.blocks.open.pop()
    }

    fn close(&mut self, seen: &Seen<'_>, major: Major) {
        let Some(block) = self.unwind(seen, |opener| opener.closer().unwrap_or(opener) == major) else { return };
        self.end_block_in_section(seen, &block);
        let partners = &mut self.blocks.partners;
        partners.push((block.index, seen.index));
        match block.opener {
            Major::Else => partners.extend(block.others.iter().map(|&first| (seen.index, first))),
            Major::Case | Major::Dftcas => {
                partners.extend(block.others.iter().map(|&case| (case, seen.index)));
                self.blocks.open.last_mut().into_iter().for_each(|select| select.others.push(seen.index));
            }
            _ => {
                partners.push((seen.index, block.index));
                partners.extend(block.others.iter().map(|&end_of_case| (end_of_case, seen.index)));
            }
        }
        match block.opener {
            Major::Macro => drop(self.blocks.macros.pop()),
            Major::Do => self.jumps.end_loop(block.index, seen.index),
            _ => {}
        }
    }

    fn otherwise(&mut self, seen: &Seen<'_>) {
        let Some(block) = self.unwind(seen, |opener| matches!(opener, Major::If | Major::Else)) else { return };
        if block.opener == Major::Else {
            let fault = Diagnostic::error(Code::Syntax, "an IF has only one ELSE");
            self.report.add_related(seen.site, fault, Some((block.site, "the IF")));
        }
        self.end_block_in_section(seen, &block);
        self.blocks.partners.push((block.index, seen.index));
        self.blocks.open.push(Block { opener: Major::Else, index: seen.index, others: vec![block.index], ..block });
    }

    fn case(&mut self, seen: &Seen<'_>, major: Major) {
        let mut sharing = vec![];
        if let Some(case) = self.blocks.open.pop_if(|block| block.opener == Major::Case && !block.filled) {
            sharing = case.others;
            sharing.push(case.index);
        }
        if let Some(mut select) = self.unwind(seen, |opener| opener == Major::Select) {
            if std::mem::replace(&mut select.filled, major == Major::Dftcas) {
                self.report.error(seen.site, Code::Syntax, "DFTCAS must be the last case of its SELECT");
            }
            if let (Some(selects), Some(found)) = (select.selects, seen.items.first().and_then(|item| item.value_type))
                && matches!(selects, Type::Integer | Type::Text)
                && matches!(found, Type::Integer | Type::Text)
                && selects != found
            {
                self.report.error(
                    seen.site_at(0),
                    Code::Type,
                    format!("the SELECT tests {selects}, but this is {found}"),
                );
            }
            self.blocks.open.push(select);
        }
        self.open(seen, major);
        self.blocks.open.last_mut().into_iter().for_each(|case| case.others = std::mem::take(&mut sharing));
    }

    pub(super) fn report_open_blocks(&mut self) {
        while let Some(block) = self.blocks.open.pop() {
            self.report_unclosed(&block);
        }
    }

    fn report_unclosed(&mut self, block: &Block) {
        if block.faulted {
            return;
        }
        let message = match (block.opener, block.opener.closer()) {
            (Major::Dmis, _) => "DMIS/OFF has no DMIS/ON".to_owned(),
            (Major::Dmesw, _) => "DMESW/PAUSE has no DMESW/CONTIN, so the rest of the file would be ignored".to_owned(),
            (Major::Else, _) => "IF has no ENDIF".to_owned(),
            (opener, closer) => format!("{opener} has no {}", closer.map_or("", Major::word)),
        };
        self.report.error(block.site, Code::Syntax, message);
    }
}
