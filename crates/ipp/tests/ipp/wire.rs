//! The lines of the protocol.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tandem_ipp::wire::{Body, Command, ErrorCode, Item, Lines, Reply, Tag};

#[test]
fn a_malformed_command_earns_the_protocol_s_own_error() {
    for (line, code) in [
        ("0001 Home()", 1),
        ("00000 Home()", 1),
        ("E0007 Home()", 1),
        ("00007 AbortE()", 1),
        ("00007Home()", 2),
        ("00007 Home(\t)", 7),
        ("00007 home()", 507),
        ("00007 Home", 502),
        ("00007 GoTo(X(1), X(2))", 502),
        ("00007 GoTo(X(1.2345678901234567))", 502),
        ("00007 GoTo(X(1E999))", 502),
        ("00007 ScanOnLine(0,0,0, 9,0,0, 0,0,1, 0)", 509),
    ] {
        assert_eq!(Command::parse(line.as_bytes()).unwrap_err().code, ErrorCode(code), "{line}");
    }
}

#[test]
fn an_error_is_read_however_a_controller_spells_it() {
    let Body::Error(error) = Reply::parse(b"E0000 ! Error(3,500,HealthCheck, \"Door open, axis (Y)\")").unwrap().body
    else {
        panic!("no error");
    };
    assert_eq!(error.to_string(), "\"Door open, axis (Y)\" (error 0500 in HealthCheck)");
}

#[test]
fn an_endless_line_is_refused_once_and_takes_no_memory() {
    let mut lines = Lines::default();
    let refusals: usize = (0..100).map(|_| lines.feed(&[b'9'; 10_000]).len()).sum();
    assert_eq!((refusals, lines.partial().len()), (1, 0));
    assert_eq!(lines.feed(b"99\r\n00001 &\r\n"), [Ok(b"00001 &".to_vec())]);
}

fn hit() -> impl Strategy<Value = Reply> {
    let number = || prop_oneof![-1e4..1e4, proptest::num::f64::NORMAL.prop_filter("finite", |x| x.abs() < 1e300)];
    (1..100_000_u32, number(), number()).prop_map(|(tag, x, i)| Reply {
        tag: Tag::Ordinary(tag),
        body: Body::Data(vec![Item::call("X", &[x]), Item::call("IJK", &[i, 0.0, 1.0])]),
    })
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_number_is_written_within_sixteen_digits_and_read_back(x in proptest::num::f64::NORMAL, near in -2e5..2e5) {
        for x in [x, near, 99_999.999_999_999_99].into_iter().filter(|x| x.abs() < 1e300) {
            let line = format!("00001 # {}", Item::Number(x));
            let Body::Data(items) = Reply::parse(line.as_bytes()).unwrap().body else { panic!("{line}") };
            let [Item::Number(back)] = items[..] else { panic!("{line}") };
            prop_assert!((back - x).abs() <= 1e-10 + 1e-14 * x.abs(), "{}", line);
        }
    }

    #[test]
    fn replies_are_the_same_wherever_the_stream_is_split(
        replies in proptest::collection::vec(hit(), 1..4),
        size in 1..40_usize,
    ) {
        let stream: String = replies.iter().map(|reply| format!("{reply}\r\n")).collect();
        let mut lines = Lines::default();
        let pieces = stream.as_bytes().chunks(size).flat_map(|piece| lines.feed(piece));
        let again: String = pieces.map(|line| format!("{}\r\n", Reply::parse(&line.unwrap()).unwrap())).collect();
        prop_assert_eq!(again, stream);
    }

    #[test]
    fn a_damaged_reply_is_refused_or_can_be_written_again(
        reply in hit(),
        damage in proptest::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), 32..58_u8]), 1..4),
    ) {
        let mut line = reply.to_string().into_bytes();
        damage.iter().for_each(|(place, byte)| *place.get_mut(&mut line) = *byte);
        if let Ok(parsed) = Reply::parse(&line) {
            prop_assert!(Reply::parse(parsed.to_string().as_bytes()).is_ok(), "{}", parsed);
        }
    }
}
