use tandem_record::journal::Told;
use tandem_record::{Annex, Details, Member, Standard, Status};

use crate::support::*;

#[test]
fn details_and_the_standard_are_read_back_and_change_nothing_that_was_released() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let components = Some([0.1 + 0.2, -1e-17, 0.0]);
    let (feature, status) = ("H2".into(), Status::Out);
    let member = Member { feature, measured: 0.6, lower: None, upper: 0.13, bonus: Some(0.03), status, components };
    let details = Details { components, members: vec![Member::default(), member] };
    let events = || [diameter("A", 20.0), diameter("B", 20.1), diameter("C", 20.0)];

    let recorder = store.begin_on(job().into(), None, Some(Standard::Asme)).unwrap();
    let [first, second, third] = events().map(Told::Event);
    let end = Told::Event(completed());
    for told in [Told::Standard(Standard::Iso), first, second, Told::Details(details.clone()), third, end] {
        recorder.take(told).unwrap();
    }
    let (_, document, annex) = store.annexed_results(recorder.job().id, true).unwrap();
    assert_eq!(annex, Annex { standard: Some(Standard::Iso), details: [(1, details)].into() });
    let published = store.events(0, 100).unwrap().into_iter().filter(|event| event.kind.starts_with("job."));
    assert_eq!(published.map(|event| event.data["standard"].clone()).collect::<Vec<_>>(), ["asme", "iso"]);

    let plain = run(&store, job(), events());
    assert_eq!(store.results(plain).unwrap().1, document);
    assert_eq!(store.annexed_results(plain, false).unwrap().2.standard, Some(Standard::Fitted));
    assert_eq!(store.chosen_standard(plain).unwrap(), None);
}
