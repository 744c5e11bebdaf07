//! Numbers as a reader wants them.

pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..0.000_01 => "< 0.01 ms".to_owned(),
        ..1.0 => format!("{} ms", short(seconds * 1e3)),
        ..120.0 => format!("{} s", short(seconds)),
        _ => format!("{} min", short(seconds / 60.0)),
    }
}

/// Two or three digits that matter.
pub(crate) fn short(value: f64) -> String {
    match value {
        ..1.0 => format!("{value:.2}"),
        ..100.0 => format!("{value:.1}"),
        _ => format!("{value:.0}"),
    }
}

pub(crate) fn p_value(p: f64) -> String {
    match p {
        ..1e-300 => "< 1e-300".to_owned(),
        ..0.001 => format!("{p:.1e}"),
        _ => format!("{p:.3}"),
    }
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn capitalised(word: &str) -> String {
    word.chars()
        .take(1)
        .flat_map(char::to_uppercase)
        .chain(word.chars().skip(1))
        .collect()
}
