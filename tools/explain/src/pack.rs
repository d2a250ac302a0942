//! The bulk of a report, in compressed parcels that the page opens only when it needs them.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use terrace_page::Page;

/// Higher levels take twice the time to save a tenth.
const LEVEL: u8 = 3;

/// What `unpack` of `store.js` turns back into the text.
pub(crate) fn pack(text: &str) -> String {
    STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), LEVEL))
}

#[derive(Default)]
pub(crate) struct Parcels(Vec<String>);

impl Parcels {
    /// Gives the parcel's number.
    pub fn add(&mut self, packed: String) -> usize {
        self.0.push(packed);
        self.0.len() - 1
    }

    pub fn put_in(self, page: &mut Page) {
        for (number, packed) in self.0.into_iter().enumerate() {
            page.data(&number.to_string(), &packed.into());
        }
    }
}
