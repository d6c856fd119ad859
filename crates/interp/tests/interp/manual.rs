//! The examples in the manual's pages on features and sensors run without a remark.

use crate::rig::run;

/// Each is the body of a program.
pub(crate) fn examples() -> Vec<String> {
    let pages = [include_str!("../../../../docs/features.md"), include_str!("../../../../docs/sensors.md")]
        .concat()
        .replace('\r', "");
    pages.split("```dmis\n").skip(1).filter_map(|rest| rest.split("```").next().map(str::to_owned)).collect()
}

#[test]
fn every_example_runs() {
    assert!(examples().len() >= 7);
    for example in examples() {
        assert_eq!(run(&example).completes().document.diagnostics, [], "{example}");
    }
}
