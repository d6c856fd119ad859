//! The output format of each `TA()`.

use tandem_dmis::statement::MaterialCondition;
use tandem_gdt::{Profile, Test};
use tandem_metrology::Conformance;
use tandem_record::Name;

use super::uncertainty::Rule;
use super::verdict::Verdict;
use super::{Requirement, Tier};
use crate::output::{Field, Line};

/// The additions to a line that several formats share.
trait TaLine {
    fn fields(self, fields: &[Field]) -> Self;
    /// `INTOL`, `OUTOL`, or a rule's finding with the mean error and the combined uncertainty.
    fn status(self, verdict: &Verdict, angular: bool) -> Self;
    /// `MMC,lim`, `LMC,lim` or `RFS`.
    fn condition(self, tier: &Tier, verdict: &Verdict) -> Self;
    fn datums(self, tier: &Tier) -> Self;
    fn optional(self, word: Option<&'static str>) -> Self;
}

impl TaLine for Line {
    fn fields(self, fields: &[Field]) -> Self {
        fields.iter().cloned().fold(self, Line::field)
    }

    fn status(self, verdict: &Verdict, angular: bool) -> Self {
        let Some(policy) = verdict.policy else {
            return self.word(if verdict.conformance() == Conformance::Proven { "INTOL" } else { "OUTOL" });
        };
        let Some(uncertainty) = verdict.uncertainty else { return self.word("REQUNCERT") };
        let word = match (policy.rule, verdict.conformance()) {
            (Rule::None, _) => "UNCERT",
            (Rule::Unsupported, _) => "RULEUNSUP",
            (_, Conformance::Proven) => "RULEINTOL",
            (_, Conformance::Undecided) => "RULEUNDET",
            (_, Conformance::Disproven) => "RULEOUTOL",
        };
        self.word(word).fields(&[uncertainty.bias, uncertainty.deviation].map(if angular {
            Field::AngleDeviation
        } else {
            Field::Deviation
        }))
    }

    fn condition(self, tier: &Tier, verdict: &Verdict) -> Self {
        match tier.condition {
            None => self,
            Some(MaterialCondition::Rfs) => self.word("RFS"),
            Some(condition) => self.word(condition.word()).deviation(verdict.reading.upper),
        }
    }

    fn datums(self, tier: &Tier) -> Self {
        tier.datums.iter().fold(self, |line, datum| {
            line.label(datum.kind.prefix(), &datum.name).optional(datum.condition.map(|condition| condition.word()))
        })
    }

    fn optional(self, word: Option<&'static str>) -> Self {
        word.into_iter().fold(self, Line::word)
    }
}

pub(super) fn with_status(line: Line, verdict: &Verdict) -> Line {
    line.status(verdict, false)
}

/// `TA(label)=TOL/...`. A tolerance that has no verdict is written as it was defined.
pub(super) fn actual(label: &Name, requirement: &Requirement, verdicts: &[Verdict]) -> Line {
    let Some(verdict) = verdicts.first() else { return requirement.line.clone() };
    let (written, tier, reading) = (&requirement.line.fields[..], &requirement.tiers[0], &verdict.reading);
    let angular = requirement.is_angular();
    let line = Line::labelled("TA", label, "TOL").fields(&written[..1]);
    let has = |word: &'static str| requirement.has(word).then_some(word);
    let from_first = |wanted: fn(&Field) -> bool| {
        &written[written[1..].iter().position(wanted).map_or(written.len(), |at| at + 1)..]
    };
    let from_datums = || from_first(|field| matches!(field, Field::Label(..)));
    let deviation = (if angular { Field::AngleDeviation } else { Field::Deviation })(reading.value - reading.nominal);
    let [low, high] = reading.spread.unwrap_or([reading.value; 2]);
    let min_max = |line: Line| match has("MINMAX") {
        Some(word) => line.word(word).deviation(low - reading.nominal).deviation(high - reading.nominal),
        None => line,
    };
    let tiers = requirement.tiers.iter().zip(verdicts);
    match requirement.test {
        Test::Size { .. } if requirement.kind() == "DIAM" => {
            min_max(line.field(deviation).optional(has("MAJOR").or(has("MINOR"))).status(verdict, false))
                .optional(has("AVG"))
        }
        Test::Size { .. } => {
            let rest = &written[3..written.len() - usize::from(has("MINMAX").is_some())];
            min_max(line.field(deviation)).status(verdict, false).fields(rest)
        }
        Test::IncludedAngle => line.field(deviation).status(verdict, true),
        Test::Coordinate { .. } => {
            line.fields(&written[1..2]).fields(&written[4..]).field(deviation).status(verdict, angular)
        }
        Test::AngleTo { .. } => line.angle(reading.value).status(verdict, true).fields(&written[4..]),
        Test::Distance { nominal: None, .. } => {
            line.status(verdict, false).word("LIMIT").length(low).length(high).fields(&written[4..])
        }
        Test::Distance { .. } => {
            let line = line.status(verdict, false).word("NOMINL").length(reading.value);
            match reading.spread {
                Some(_) => {
                    line.deviation(low - reading.nominal).deviation(high - reading.nominal).fields(&written[5..])
                }
                None => line.fields(&written[3..]),
            }
        }
        Test::Flatness | Test::Straightness { .. } => {
            let zones = |line: Line, (tier, v): (&Tier, &Verdict)| {
                line.deviation(v.reading.value).status(v, false).condition(tier, v)
            };
            let is_direction =
                |field: &Field| matches!(field, Field::Word(word) if !matches!(&**word, "MMC" | "LMC" | "RFS"));
            tiers.fold(line, zones).fields(from_first(is_direction))
        }
        Test::Orientation { .. } => {
            let line =
                line.field(deviation).status(verdict, false).optional(tier.condition.map(|condition| condition.word()));
            let line = tier.most.iter().fold(line, |line, most| line.word("MAX").deviation(*most));
            line.deviation(reading.upper).fields(from_datums())
        }
        Test::Position { spatial, .. } if verdicts.len() == 1 => {
            let skipped = 2 + usize::from(has("2D").or(has("3D")).is_some()) + usize::from(tier.condition.is_some());
            let line = line.word(if spatial { "3D" } else { "2D" }).field(deviation).status(verdict, false);
            line.condition(tier, verdict).fields(&written[skipped..])
        }
        Test::Position { .. } => tiers.zip(["PATERN", "FEATUR"]).fold(line, |line, ((tier, verdict), word)| {
            let line = line.word(word).deviation(verdict.reading.value).status(verdict, false);
            line.optional(tier.condition.map(|condition| condition.word()))
                .deviation(verdict.reading.upper)
                .datums(tier)
        }),
        Test::Profile(Profile::Point) => line.field(deviation).status(verdict, false).datums(tier),
        Test::Profile(_) => {
            let line = tiers.fold(line, |line, (tier, verdict)| {
                let line = match verdict.reading.spread {
                    Some([low, high]) => line.deviation(low).deviation(high),
                    None => line.word("AVGDEV").deviation(verdict.reading.value),
                };
                line.status(verdict, false).datums(tier)
            });
            line.fields(from_first(
                |field| matches!(field, Field::Word(word) if word.ends_with("PLAN") || word == "VEC"),
            ))
        }
        Test::Runout { .. } => line.field(deviation).status(verdict, false).datums(tier),
        _ => line.field(deviation).status(verdict, false).fields(from_datums()),
    }
}
