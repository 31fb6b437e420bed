//! JSON values as text, so that numbers keep their exact digits.

use std::fmt;

use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::limits::MAX_NESTING;
use crate::read::error::ReadError;
use crate::read::records::{Record, value};

/// Leads a string that reads as a number, since `"1"` and `1` can be two nodes.
/// It is white space, so trimming drops it.
pub(super) const QUOTED_NUMBER: char = '\u{c}';

/// A string's content, nothing for `null`, and any other value as compact JSON.
pub(super) struct Scalar(pub String);

/// Implements a visitor's methods for the values that are neither lists nor objects.
macro_rules! visit_scalars {
    (|$visitor:ident| $result:expr) => {
        visit_scalars!(|$visitor| $result; visit_bool bool, visit_i64 i64, visit_u64 u64, visit_f64 f64, visit_str &str);
    };
    (|$visitor:ident| $result:expr; $($method:ident $type:ty),*) => {$(
        fn $method<E>(self, _: $type) -> Result<Self::Value, E> {
            let $visitor = self;
            Ok($result)
        }
    )*};
}
pub(super) use visit_scalars;

/// Drops the white space between tokens, and refuses deep nesting.
fn compact(json: &str) -> Result<String, String> {
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    let mut compacted = String::with_capacity(json.len());
    for c in json.chars() {
        match c {
            _ if escaped => escaped = false,
            '\\' => escaped = true,
            '"' => in_string = !in_string,
            _ if in_string => {}
            '[' | '{' if depth == MAX_NESTING => {
                return Err(format!("values are nested deeper than the limit of {MAX_NESTING}"));
            }
            '[' | '{' => depth += 1,
            ']' | '}' => depth -= 1,
            _ if c.is_ascii_whitespace() => continue,
            _ => {}
        }
        compacted.push(c);
    }
    Ok(compacted)
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw: Box<str> = Box::<RawValue>::deserialize(deserializer)?.into();
        match raw.as_bytes().first() {
            Some(b'"') => match serde_json::from_str::<String>(&raw) {
                Ok(text) if text.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
                    Ok(format!("{QUOTED_NUMBER}{text}"))
                }
                parsed => parsed.map_err(|error| cause(&error)),
            },
            Some(b'[' | b'{') => compact(&raw),
            Some(b'n') => Ok(String::new()),
            _ => Ok(raw.into()),
        }
        .map(Self)
        .map_err(de::Error::custom)
    }
}

/// The members of an object, in order. Any other value has none: it may be a foreign member.
#[derive(Default)]
pub(super) struct Object(pub Record);

impl Object {
    pub fn members(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// A member that is itself a list or an object.
    pub fn nested<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, ReadError> {
        let parsed = value(&self.0, key).map(serde_json::from_str).transpose();
        parsed.map_err(|error| {
            ReadError::new(format!("its \"{key}\" cannot be read: {}", cause(&error)))
        })
    }
}

impl<'de> Deserialize<'de> for Object {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for Object {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, Scalar(value))) = map.next_entry()? {
            self.0.push((key, value));
        }
        Ok(self)
    }

    /// networkx 1 wrote the graph's attributes as a list of pairs.
    fn visit_seq<A: SeqAccess<'de>>(mut self, mut pairs: A) -> Result<Self, A::Error> {
        while let Some(Scalar(pair)) = pairs.next_element()? {
            self.0.extend(serde_json::from_str(&pair).map(|(key, Scalar(value))| (key, value)));
        }
        Ok(self)
    }

    visit_scalars!(|object| object);

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }
}

/// serde_json's message without the place that it appends.
pub(super) fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).to_owned()
}
