/// A number for a table, with this many significant digits: plain where that is short, and otherwise with an exponent.
pub fn figure(value: f64, digits: usize) -> String {
    let decimals = digits.saturating_sub(1);
    let scientific = format!("{value:.decimals$e}");
    // The exponent is read after rounding, which can carry into the next power of ten.
    match scientific.rsplit_once('e').and_then(|(_, exponent)| exponent.parse::<isize>().ok()) {
        _ if value == 0.0 => "0".into(),
        Some(exponent @ -3..6) => format!("{value:.*}", decimals.saturating_add_signed(-exponent)),
        _ => scientific,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn three_digits_at_every_size() {
        let shown = [0.0, 1.234e-7, 0.001234, -0.9996, 12.34, 12345.6, 1.234e9].map(|value| super::figure(value, 3));
        assert_eq!(shown, ["0", "1.23e-7", "0.00123", "-1.00", "12.3", "12346", "1.23e9"]);
    }
}
