//! The shell of Terrace's HTML pages: one file that works offline, in light and dark.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! A page's markup, style and scripts are fixed when the tool is built. Whatever comes from the user goes in
//! as [data](Page::data), which the scripts show through `el` and `highlight` of `shell.js`, and so only as text.
//!
//! ```
//! let mut page = terrace_page::Page::new("terrace demo", "<b>.mlir");
//! page.data("greeting", &"</script>".into());
//! page.script("document.body.append(el('p', {}, data('greeting')));");
//! assert!(!page.to_string().contains("<b>"));
//! ```

use std::fmt::{self, Display, Write};

use serde_json::Value;

/// The browser itself refuses to fetch anything.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// A page being put together. Its [`Display`] is the file.
pub struct Page {
    tool: &'static str,
    subject: String,
    styles: Vec<&'static str>,
    scripts: Vec<&'static str>,
    data: String,
}

impl Page {
    /// A page whose heading names the command that wrote it, and what it is about.
    pub fn new(tool: &'static str, subject: &str) -> Self {
        let (styles, scripts) = (vec![include_str!("shell.css")], vec![include_str!("shell.js")]);
        Self { tool, subject: subject.to_owned(), styles, scripts, data: String::new() }
    }

    /// Adds a stylesheet, after those so far.
    pub fn style(&mut self, css: &'static str) {
        self.styles.push(css);
    }

    /// Adds a script. They run in order, once the data is there, and share one scope.
    pub fn script(&mut self, javascript: &'static str) {
        self.scripts.push(javascript);
    }

    /// Adds what a script's `data(name)` gives. It is not parsed until then.
    pub fn data(&mut self, name: &str, value: &Value) {
        // In JSON a `<` can only be in a string, and without one nothing ends the element.
        let json = value.to_string().replace('<', "\\u003c");
        let _ = writeln!(
            self.data,
            r#"<script type="application/json" id="data-{}">{json}</script>"#,
            Text(name)
        );
    }
}

impl Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (tool, subject) = (Text(self.tool), Text(&self.subject));
        write!(
            f,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{subject} · {tool}</title>
<style>
{styles}</style>
</head>
<body>
<header id="masthead"><span class="tool">{tool}</span><h1>{subject}</h1></header>
<noscript>This page needs JavaScript.</noscript>
{data}<script>
"use strict";
{scripts}</script>
</body>
</html>
"#,
            styles = self.styles.join("\n"),
            data = self.data,
            scripts = self.scripts.join("\n"),
        )
    }
}

/// Text as it must be written in an element or a quoted attribute.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(letter)),
            _ => f.write_char(letter),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_adds_no_markup_and_data_survives() {
        let written = |text: &str| {
            let mut page = Page::new("terrace test", text);
            page.data("text", &text.into());
            page.to_string()
        };
        let text = "</script></title><!-- \"&amp;\" é";
        let html = written(text);
        assert_eq!(html.matches('<').count(), written("").matches('<').count());
        let json = html.split_once(r#"id="data-text">"#).unwrap().1.split_once("</script>").unwrap().0;
        assert_eq!(serde_json::from_str::<Value>(json).unwrap(), text);
    }
}
