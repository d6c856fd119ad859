//! Any bytes from a controller are refused, or give a reply that can be written and read again.

#![no_main]

use tandem_ipp::wire::{Lines, Reply};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let lines = Lines::default().feed(bytes).into_iter().flatten();
    for reply in lines.chain([bytes.to_vec()]).filter_map(|line| Reply::parse(&line).ok()) {
        let written = reply.to_string();
        assert_eq!(Reply::parse(written.as_bytes()).map(|again| again.tag), Ok(reply.tag), "{written}");
    }
});
