//! Amounts of money, as people write them.

const SIGNS: &str = "$€£¥￥₹₽₩₺₪";
const WORDS: [&str; 15] = [
    "zł", "zl", "kr", "kč", "fr", "sfr", "rs", "руб", "р", "元", "円", "eur", "euro", "euros",
    "usd",
];

fn is_currency(text: &str) -> bool {
    let letters = text.trim_matches(|c: char| SIGNS.contains(c));
    let is_capitals = letters.bytes().all(|byte| byte.is_ascii_uppercase());
    // A code has three capitals, and a sign may have a country's before it: `R$`.
    let is_code = is_capitals
        && if letters.len() < text.len() { letters.len() <= 3 } else { letters.len() == 3 };
    is_code || WORDS.contains(&text.trim_end_matches('.').to_lowercase().as_str())
}

/// An amount of money, and the currency on either side of it. That is empty if there is none.
pub fn split_currency(text: &str) -> (&str, &str) {
    let text = text.trim();
    let is_lettering = |c: char| c.is_alphabetic() || SIGNS.contains(c);
    let after_prefix = text.trim_start_matches(is_lettering);
    let before_suffix = text.trim_end_matches('.').trim_end_matches(is_lettering);
    let (prefix, suffix) = (&text[..text.len() - after_prefix.len()], &text[before_suffix.len()..]);
    let (amount, currency) = if is_currency(prefix) {
        (after_prefix.strip_prefix(". ").unwrap_or(after_prefix), prefix)
    } else if is_currency(suffix) {
        (before_suffix, suffix)
    } else {
        (text, "")
    };
    // `12,-` is twelve, and no cents.
    let amount = amount.trim();
    (amount.strip_suffix(",-").or(amount.strip_suffix(".-")).unwrap_or(amount), currency)
}
