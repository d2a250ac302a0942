//! `--split-input-file`.

/// One part of a file.
pub(crate) struct Part<'a> {
    pub text: &'a str,
    pub first_line: u32,
}

/// The parts of `text` between markers. A longer row of the marker's last character is not one.
pub(crate) fn parts<'a>(text: &'a str, marker: Option<&str>) -> Vec<Part<'a>> {
    let (mut parts, mut start, mut first_line) = (Vec::new(), 0, 1_u32);
    if let Some((marker, &last)) =
        marker.and_then(|marker| marker.as_bytes().last().map(|last| (marker, last)))
    {
        for found in memchr::memmem::find_iter(text.as_bytes(), marker) {
            let end = found + marker.len();
            if text.as_bytes().get(end) != Some(&last) {
                parts.push(Part { text: &text[start..found], first_line });
                first_line = first_line
                    .saturating_add(memchr::memchr_iter(b'\n', &text.as_bytes()[start..end]).count() as u32);
                start = end;
            }
        }
    }
    parts.push(Part { text: &text[start..], first_line });
    parts
}
