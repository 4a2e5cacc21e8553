//! TEMPORARY tuning aid.
#[macro_export]
macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::LazyLock<Option<f32>> =
            std::sync::LazyLock::new(|| std::env::var($name).ok().map(|v| v.parse().unwrap()));
        VALUE.unwrap_or($default as f32)
    }};
}
