//! Any bytes can be loaded, formatted and imported without a panic, and formatting changes no statement.
#![no_main]

use std::collections::BTreeMap;
use tandem_dmis::{Options, Program, decode, format, import, load};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files = BTreeMap::from([("a".to_owned(), bytes[bytes.len() / 2..].to_vec())]);
    let statements = |bytes: &[u8]| {
        let printed = |program: Program| Vec::from_iter(program.statements().iter().map(|s| s.kind.to_string()));
        load("main", bytes.to_vec(), &files, &Options::default()).program.map(printed)
    };
    let before = statements(bytes);
    let text = decode(bytes.to_vec());
    let _ = import("main", &text);
    if let Ok(once) = format("main", &text) {
        assert_eq!(format("main", &once).as_ref(), Ok(&once));
        // Decoding drops these where they end a file.
        if before.is_some() && !text.contains(['\0', '\x1a']) {
            assert_eq!(statements(once.as_bytes()), before);
        }
    }
});
