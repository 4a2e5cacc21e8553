//! The page's JavaScript modules, within the one file.
//!
//! An import map gives each a `data:` address, so the browser links them and no source is
//! rewritten. Such an address has no folder, which is why they import `page/NAME`, not `./NAME`.

use std::collections::BTreeMap;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

macro_rules! modules {
    ($($file:literal),*) => {
        [$((concat!("page/", $file), include_str!(concat!("assets/", $file)))),*]
    };
}

const MODULES: &[(&str, &str)] = &modules![
    "charts.js",
    "colours.js",
    "cuts.js",
    "die.js",
    "dom.js",
    "inspector.js",
    "main.js",
    "model.js",
    "module-tree.js",
    "modules.js",
    "painter.js",
    "palette.js",
    "routes.js",
    "search.js",
    "stages.js",
    "store.js",
    "timing.js"
];

/// What would end or alter the address, or the element around it.
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b'#').add(b'?').add(b'<');

pub fn import_map() -> String {
    let entry = |&(name, source): &(&'static str, &str)| {
        let encoded = utf8_percent_encode(source, ESCAPED);
        (name, format!("data:text/javascript;charset=utf-8,{encoded}"))
    };
    let imports: BTreeMap<_, _> = MODULES.iter().map(entry).collect();
    serde_json::json!({ "imports": imports }).to_string()
}
