//! What a version of a program wants from outside. A journal knows its inputs only by their order, so it serves another
//! version only if that wants the same: with one question fewer, the next would get the wrong answer.

use std::collections::HashSet;

use tandem_record::Name;

use super::entry::Subject;

/// Each by its lane, in the order of a rehearsal.
#[derive(Default)]
pub(crate) struct Wants {
    questions: Vec<(Name, Subject)>,
    /// With the external commands, which may write them.
    files: Vec<(Name, Subject)>,
    temperatures: Vec<(Name, Subject)>,
}

impl Wants {
    pub(super) fn note(&mut self, lane: &Name, subject: &Subject) {
        let kind = match subject {
            Subject::Question(..) => &mut self.questions,
            Subject::File(_) | Subject::Command(_) => &mut self.files,
            Subject::Temperatures(_) => &mut self.temperatures,
            _ => return,
        };
        kind.push((lane.clone(), subject.clone()));
    }

    pub(crate) fn has_questions(&self) -> bool {
        !self.questions.is_empty()
    }

    /// What this version does otherwise than the one that measured, in words. It may leave out a whole kind. What it
    /// wants beyond the other's, the journal itself refuses.
    pub(crate) fn difference(&self, theirs: &Self, has_ended: bool) -> Option<&'static str> {
        let differ = |own: &[(Name, Subject)], theirs: &[(Name, Subject)]| {
            let has_fewer = has_ended && !own.is_empty() && own.len() < theirs.len();
            has_fewer || own.iter().zip(theirs).any(|(own, theirs)| own != theirs)
        };
        let reads = self.files.iter().any(|(_, subject)| matches!(subject, Subject::File(_)));
        // Whether a question is asked at all may hang on a tolerance.
        let asked: HashSet<_> = self.questions.iter().filter_map(name_of).collect();
        let is_asked = |question: &&(Name, Subject)| name_of(question).is_some_and(|name| asked.contains(name));
        if differ(&self.questions, &theirs.questions.iter().filter(is_asked).cloned().collect::<Vec<_>>()) {
            Some("asks other questions")
        } else if reads && differ(&self.files, &theirs.files) {
            Some("reads files or runs commands otherwise")
        } else if differ(&self.temperatures, &theirs.temperatures) {
            Some("reads the temperatures at other points")
        } else {
            None
        }
    }
}

fn name_of((_, subject): &(Name, Subject)) -> Option<&String> {
    if let Subject::Question(name, _) = subject { Some(name) } else { None }
}
