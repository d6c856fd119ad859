//! The fields that the API's objects have gained since their Rust types were released, for the OpenAPI document. They
//! go into the released schemas, so that a generated client keeps its types.

use serde_json::{Value, json};
use tandem_record::Details;
use utoipa::PartialSchema;

const STANDARD: &str = "#/components/schemas/Standard";

/// Adds them to `components.schemas`.
pub(super) fn describe(schemas: &mut Value) {
    let of_job = json!({ "standard": {
        "oneOf": [{ "$ref": STANDARD }, { "type": "null" }],
        "description": "The standard that it is judged by. Null for an imported result, and while a job that was \
                        submitted without one has not begun.",
    } });
    let of_document = json!({ "standard": {
        "$ref": STANDARD,
        "description": "The standard that the part was judged by. Absent where the job's is null.",
    } });
    let details = json!(Details::schema());
    for (schema, fields) in [
        ("/Job", &of_job),
        // A generic type has a copy of its argument's schema.
        ("/Page_Job/properties/items/items", &of_job),
        // The first part is the header.
        ("/Document/allOf/1", &of_document),
        ("/Characteristic", &details["properties"]),
    ] {
        let properties = &mut schemas.pointer_mut(schema).expect("a route names this schema")["properties"];
        for (name, field) in fields.as_object().into_iter().flatten() {
            properties[name] = field.clone();
        }
    }
}
