//! JSON values as text, so that numbers keep their exact digits.

use std::fmt;

use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::limits::MAX_NESTING;
use crate::read::attributes::{Record, value};
use crate::read::error::ReadError;

/// A string's content, nothing for `null`, and any other value as compact JSON.
pub(super) struct Scalar(String);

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
            Some(b'"') => serde_json::from_str(&raw).map_err(|error| super::cause(&error)),
            Some(b'[' | b'{') => compact(&raw),
            Some(b'n') => Ok(String::new()),
            _ => Ok(raw.into()),
        }
        .map(Self)
        .map_err(de::Error::custom)
    }
}

/// The members of an object, in order.
#[derive(Default)]
pub(super) struct Object(pub Record);

impl Object {
    /// A member that is itself a list or an object.
    pub fn nested<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, ReadError> {
        let parsed = value(&self.0, key).map(serde_json::from_str).transpose();
        parsed.map_err(|error| {
            ReadError::new(format!("its \"{key}\" cannot be read: {}", super::cause(&error)))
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
        let not_pairs = |_| de::Error::custom("expected an object, found a list");
        while let Some((key, Scalar(value))) = pairs.next_element().map_err(not_pairs)? {
            self.0.push((key, value));
        }
        Ok(self)
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }
}
