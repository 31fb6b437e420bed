//! Which ways are kept.

use super::elements::Way;
use crate::read::error::{ReadError, quoted};
use crate::read::options::ReadOptions;

const DEFAULT_KEY: &str = "highway";
/// A way with one of these as its kind, or set to yes, is not there to be used.
const UNBUILT: [&str; 7] =
    ["proposed", "planned", "construction", "abandoned", "razed", "demolished", "dismantled"];
const INDOORS: [&str; 2] = ["corridor", "elevator"];

/// A key, and some of its values. With none, it stands for any value but "no".
struct Condition<'a> {
    key: &'a str,
    values: Vec<&'a str>,
}

impl Condition<'_> {
    fn holds(&self, way: &Way<'_>) -> bool {
        way.tag(self.key).is_some_and(|value| {
            if self.values.is_empty() { value != "no" } else { self.values.contains(&value) }
        })
    }
}

pub(super) struct Filter<'a> {
    wanted: Vec<Condition<'a>>,
    unwanted: Vec<Condition<'a>>,
    keeps_unusable: bool,
    /// The keys and values that were given, and that no way so far has had.
    pub unseen: Vec<[&'a str; 2]>,
    /// How many wanted ways were left out by `unwanted`, and how many for being unbuilt or indoors.
    pub excluded: u64,
    pub unusable: u64,
}

impl<'a> Filter<'a> {
    pub fn new(options: &'a ReadOptions) -> Result<Self, ReadError> {
        let (all, keeps_unusable) =
            (options.ways.as_deref().unwrap_or(DEFAULT_KEY), options.has_older_rules());
        let mut filter = Self {
            wanted: Vec::new(),
            unwanted: Vec::new(),
            keeps_unusable,
            excluded: 0,
            unseen: Vec::new(),
            unusable: 0,
        };
        for text in all.split(" & ") {
            let (key, values) = text.split_once('=').unwrap_or((text, ""));
            let values =
                values.split(',').map(str::trim).filter(|value| !value.is_empty()).collect();
            let list = if key.ends_with('!') { &mut filter.unwanted } else { &mut filter.wanted };
            match key.trim_end_matches('!').trim() {
                "" => return Err(ReadError::new(format!("--ways {} names no key", quoted(text)))),
                key => list.push(Condition { key, values }),
            }
        }
        if filter.wanted.is_empty() {
            filter.wanted.push(Condition { key: DEFAULT_KEY, values: Vec::new() });
        }
        let conditions = filter.wanted.iter().chain(&filter.unwanted);
        filter.unseen =
            conditions.flat_map(|own| own.values.iter().map(|value| [own.key, value])).collect();
        Ok(filter)
    }

    /// What is wanted, for a message.
    pub fn keys(&self) -> String {
        let shown = |own: &Condition<'_>| {
            quoted(format!("{}={}", own.key, own.values.join(",")).trim_end_matches('='))
        };
        Vec::from_iter(self.wanted.iter().map(shown)).join(" or ")
    }

    pub fn keeps(&mut self, way: &Way<'_>) -> bool {
        self.unseen.retain(|&[key, value]| way.tag(key) != Some(value));
        if !self.wanted.iter().any(|condition| condition.holds(way)) {
            return false;
        }
        let is_excluded = self.unwanted.iter().any(|condition| condition.holds(way));
        let is_unusable = !is_excluded && !self.keeps_unusable && self.is_unusable(way);
        self.excluded += u64::from(is_excluded);
        self.unusable += u64::from(is_unusable);
        !is_excluded && !is_unusable
    }

    /// Whether a way is unbuilt or indoors, unless the user has asked for such ways by name.
    fn is_unusable(&self, way: &Way<'_>) -> bool {
        let is_unusable =
            |word: &str| UNBUILT.contains(&word) || INDOORS.contains(&word) || word == "indoor";
        let met = || self.wanted.iter().filter(|condition| condition.holds(way));
        let kinds = || met().filter_map(|condition| Some((condition, way.tag(condition.key)?)));
        let is_asked_for = kinds().any(|(condition, kind)| {
            is_unusable(condition.key) || (is_unusable(kind) && !condition.values.is_empty())
        });
        let is_marked = UNBUILT.iter().any(|key| way.tag(key) == Some("yes"))
            || way.tag("indoor").is_some_and(|value| value != "no");
        !is_asked_for && (is_marked || kinds().any(|(_, kind)| is_unusable(kind)))
    }
}
