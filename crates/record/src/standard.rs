//! The standard by which a job's tolerances are judged.

use crate::words;

words! {
    /// The standard by which a job's tolerances are judged.
    #[derive(Default)]
    #[non_exhaustive]
    Standard {
        /// ASME Y14.5.
        Asme = "asme",
        /// ISO GPS.
        Iso = "iso",
        /// By the fitted features alone, as release 0.1 judged. It holds where nobody has chosen.
        #[default]
        Fitted = "fitted",
    }
}

impl Standard {
    /// Reads the `DMESW/COMAND` text `STANDARD(name)`. `None` for any other command; an error where it is this one,
    /// wrongly written.
    #[doc(hidden)]
    pub fn from_command(text: &str) -> Option<Result<Self, String>> {
        const FORM: &str = "the form is STANDARD(ASME|ISO|FITTED)";
        let text = text.trim();
        let (word, rest) = text.split_at(text.find(|c: char| c == '(' || c.is_whitespace()).unwrap_or(text.len()));
        if !word.eq_ignore_ascii_case("STANDARD") {
            return None;
        }
        let Some(name) = rest.trim_start().strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) else {
            return Some(Err(format!("the standard's name must stand in brackets; {FORM}")));
        };
        let name = name.trim();
        Some(name.to_lowercase().parse().map_err(|_| format!("there is no standard `{name}`; {FORM}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_has_no_letter_case_and_a_wrong_one_shows_the_form() {
        assert_eq!(Standard::from_command(" standard ( Iso ) "), Some(Ok(Standard::Iso)));
        assert_eq!(Standard::from_command("STANDARDS(ISO)"), None);
        for text in ["STANDARD", "STANDARD ISO", "STANDARD(ISO", "STANDARD()", "STANDARD(DIN)", "STANDARD(ISO,ASME)"] {
            assert!(Standard::from_command(text).unwrap().unwrap_err().contains("the form is"), "{text}");
        }
    }
}
