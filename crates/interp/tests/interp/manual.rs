//! The examples in the manual's pages on features and sensors run without a remark.

use crate::rig::run;

#[test]
fn every_example_runs() {
    for page in [include_str!("../../../../docs/features.md"), include_str!("../../../../docs/sensors.md")] {
        let page = page.replace('\r', "");
        let examples: Vec<_> = page.split("```dmis\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
        assert!(examples.len() >= 3);
        for example in examples {
            assert_eq!(run(example).completes().document.diagnostics, [], "{example}");
        }
    }
}
