//! What integrators read beside the manual: the OpenAPI document and the packaged config file.

use serde_json::json;

use super::served::Served;
use crate::support::{Bench, repository};

#[test]
fn the_document_is_whole_and_spells_its_words_as_the_api_does() {
    let bench = Bench::new();
    let document = Served::fast(&bench).get("/openapi.json");
    let schemas = &document["components"]["schemas"];
    for reference in document.to_string().split("#/components/schemas/").skip(1) {
        let name = reference.split('"').next().unwrap();
        assert!(schemas[name].is_object(), "the schema {name} is missing");
    }
    assert_eq!(schemas["Verdict"]["enum"], json!(["pass", "fail", "undecided", "none"]));
    assert_eq!(schemas["Standard"]["enum"], json!(["asme", "iso", "fitted"]));
    for field in [
        "/Job/properties/standard",
        "/JobRequest/properties/standard",
        "/Document/allOf/1/properties/standard",
        "/Characteristic/properties/components",
        "/Characteristic/properties/members",
    ] {
        assert!(schemas.pointer(field).is_some(), "{field}");
    }
}

#[test]
fn the_packaged_config_file_is_valid_with_its_examples_switched_on() {
    let packaged = std::fs::read_to_string(repository().join("deploy/tandem.toml")).unwrap();
    let settings = packaged.lines().filter_map(|line| line.strip_prefix('#').filter(|rest| !rest.starts_with(' ')));
    let bench = Bench::new();
    bench.write("tandem.toml", settings.collect::<Vec<_>>().join("\n"));
    tandem_server::Config::read(&bench.path("tandem.toml")).unwrap();
}
