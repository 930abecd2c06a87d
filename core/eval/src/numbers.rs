//! Numbers as C prints and reads them.

/// As `%.15g`.
pub fn show_number(number: f64) -> String {
    const DIGITS: i32 = 15;
    if !number.is_finite() {
        let sign = if number.is_sign_negative() { "-" } else { "" };
        return format!("{sign}{}", if number.is_nan() { "nan" } else { "inf" });
    }
    if number.fract() == 0.0 && number != 0.0 && number.abs() < 1e15 {
        return (number as i64).to_string();
    }
    let trimmed = |text: &str| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        } else {
            text.to_owned()
        }
    };
    let scientific = format!("{number:.*e}", DIGITS as usize - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
    match exponent.parse::<i32>().unwrap_or_default() {
        exponent @ -4..DIGITS => trimmed(&format!("{number:.*}", (DIGITS - 1 - exponent) as usize)),
        exponent => format!("{}e{exponent:+03}", trimmed(mantissa)),
    }
}

/// As `strtod`: the longest prefix that is a number, after any space, or else zero.
pub(crate) fn read_number(text: &str) -> f64 {
    const LONGEST: usize = 1100;
    let text = text
        .trim_start_matches(|c: char| c.is_ascii_whitespace() || c == '\x0b')
        .to_ascii_lowercase();
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    if let Some(number) = text
        .strip_prefix(['+', '-'])
        .unwrap_or(&text)
        .strip_prefix("0x")
        .and_then(hexadecimal)
    {
        return sign * number;
    }
    let is_part = |c: &char| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.');
    let length = text.chars().take(LONGEST).take_while(is_part).count();
    (1..=length)
        .rev()
        .find_map(|length| text[..length].parse().ok())
        .unwrap_or(0.0)
}

fn hexadecimal(text: &str) -> Option<f64> {
    let digits = |text: &str| text.chars().take_while(char::is_ascii_hexdigit).count();
    let (whole, rest) = text.split_at(digits(text));
    let (fraction, rest) = rest
        .strip_prefix('.')
        .map_or(("", rest), |rest| rest.split_at(digits(rest)));
    let values = whole
        .chars()
        .chain(fraction.chars())
        .filter_map(|digit| digit.to_digit(16));
    let mantissa = values
        .map(f64::from)
        .reduce(|number, digit| number * 16.0 + digit)?;
    let power = rest.strip_prefix('p').and_then(|power| {
        (1..=6)
            .rev()
            .find_map(|length| power.get(..length)?.parse::<i32>().ok())
    });
    Some(libm::scalbn(
        mantissa,
        power.unwrap_or(0) - 4 * fraction.len() as i32,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_as_in_c() {
        let numbers = [
            0.0,
            -0.0,
            2.5,
            1e14,
            1e15,
            1e-4,
            1e-5,
            0.1 + 0.2,
            999999999999999.9,
            f64::INFINITY,
        ];
        let expected = [
            "0",
            "-0",
            "2.5",
            "100000000000000",
            "1e+15",
            "0.0001",
            "1e-05",
            "0.3",
            "1e+15",
            "inf",
        ];
        assert_eq!(numbers.map(show_number), expected);
    }

    #[test]
    fn the_longest_prefix_is_read() {
        let texts = [
            "12abc", " 1e3", "1e", "-.5x", "0x1.8p1", "0x", "junk", "", "-inf",
        ];
        assert_eq!(
            texts.map(read_number),
            [
                12.0,
                1000.0,
                1.0,
                -0.5,
                3.0,
                0.0,
                0.0,
                0.0,
                f64::NEG_INFINITY
            ]
        );
    }
}
