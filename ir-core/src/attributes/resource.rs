//! Data that an attribute names and the end of the file supplies.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use crate::Name;

/// Bytes, and the alignment they ask for.
#[derive(Clone, Debug)]
pub(crate) struct Blob {
    pub(crate) alignment: u32,
    pub(crate) data: Box<[u8]>,
}

/// What `dense_resource<name>` refers to. Each file's resources are its own, whatever their names.
#[derive(Clone, Copy)]
pub struct Resource(&'static Slot);

struct Slot {
    name: Name,
    blob: Mutex<Option<&'static Blob>>,
}

impl Resource {
    /// A resource with no data yet. It lasts as long as the attributes that will name it.
    pub(crate) fn new(name: Name) -> Self {
        Self(Box::leak(Box::new(Slot { name, blob: Mutex::new(None) })))
    }

    pub(crate) fn define(self, blob: Blob) {
        *self.0.blob.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::leak(Box::new(blob)));
    }

    pub(crate) fn blob(self) -> Option<&'static Blob> {
        *self.0.blob.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The name it has in the text.
    pub fn name(self) -> Name {
        self.0.name
    }

    /// The bytes, if the file gave them.
    pub fn data(self) -> Option<&'static [u8]> {
        self.blob().map(|blob| &*blob.data)
    }
}

impl PartialEq for Resource {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Resource {}

impl Hash for Resource {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl fmt::Debug for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}
