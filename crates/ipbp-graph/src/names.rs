//! Node names and arc ids, stored end to end.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// A list of texts in one allocation. Entries that were never set are empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Sets an entry past the current end. Earlier entries keep their text.
    #[inline]
    pub fn set(&mut self, index: usize, text: &str) {
        if index >= self.ends.len() {
            self.ends.resize(index, self.joined.len());
            self.joined.push_str(text);
            self.ends.push(self.joined.len());
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&str> {
        let end = *self.ends.get(index)?;
        Some(&self.joined[index.checked_sub(1).map_or(0, |previous| self.ends[previous])..end])
    }
}

/// Distinct names, numbered in the order in which they first appear.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    texts: Texts,
    /// One more than the node whose name is this index in decimal. Most large networks number
    /// their nodes densely, and an array keeps the file's locality where a hash loses it.
    by_number: Vec<u32>,
    /// Part of the hash, then the node, so that growing the table reads no names.
    by_hash: HashTable<[u32; 2]>,
    hasher: RandomState,
}

/// The value of a name that is a small integer in its shortest form.
#[inline]
fn as_number(name: &str) -> Option<usize> {
    let bytes = name.as_bytes();
    if bytes.is_empty() || bytes.len() > 9 || (bytes[0] == b'0' && bytes.len() > 1) {
        return None;
    }
    bytes.iter().try_fold(0, |value, byte| {
        byte.is_ascii_digit().then(|| value * 10 + usize::from(byte - b'0'))
    })
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Names {
    pub fn len(&self) -> usize {
        self.texts.len()
    }

    pub fn get(&self, node: usize) -> Option<&str> {
        self.texts.get(node)
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        match as_number(name).and_then(|number| self.by_number.get(number)) {
            Some(&slot @ 1..) => Some(slot as usize - 1),
            _ if self.by_hash.is_empty() => None,
            _ => self.find_by_hash(name),
        }
    }

    #[inline(never)]
    fn find_by_hash(&self, name: &str) -> Option<usize> {
        let hash = self.hasher.hash_one(name) as u32;
        let is_it =
            |&[other, node]: &[u32; 2]| other == hash && self.get(node as usize) == Some(name);
        self.by_hash.find(widen(hash), is_it).map(|&[_, node]| node as usize)
    }

    /// Adds a name that [`Self::find`] does not know.
    pub fn add(&mut self, name: &str) -> usize {
        let node = self.len();
        self.texts.set(node, name);
        match as_number(name) {
            Some(number) if number < 8 * node + (1 << 20) => {
                if number >= self.by_number.len() {
                    self.by_number.resize(number + 1, 0);
                }
                self.by_number[number] = node as u32 + 1;
            }
            _ => {
                let hash = self.hasher.hash_one(name) as u32;
                self.by_hash
                    .insert_unique(widen(hash), [hash, node as u32], |&[hash, _]| widen(hash));
            }
        }
        node
    }
}
