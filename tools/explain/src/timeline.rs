//! The steps so far, each compared with the one before and packed as soon as it is known.

use std::time::Duration;

use serde_json::{Value, json};
use terrace_analysis::ANALYSES;
use terrace_ir::{Context, Diagnostic, Ir};
use terrace_page::Page;

use crate::difference::Difference;
use crate::functions::Functions;
use crate::lineage::{self, Link, Relation};
use crate::listing::{Language, Line, Listing, Origin};
use crate::outline::outline;
use crate::pack::{Parcels, pack};
use crate::remarks;

/// A pass, or something else that was done to the program.
#[derive(Clone, Default)]
pub(crate) struct Step {
    pub name: String,
    pub options: String,
    pub summary: String,
    /// `None` if it was not measured.
    pub time: Option<Duration>,
    pub remarks: Vec<Diagnostic>,
}

pub(crate) struct Timeline {
    file: String,
    context: Context,
    steps: Vec<Value>,
    listings: Vec<Value>,
    remarks: Vec<Value>,
    parcels: Parcels,
    functions: Functions,
    last: Listing,
}

impl Timeline {
    pub fn new(file: &str, source: Listing, functions: Functions, context: Context) -> Self {
        let (steps, listings, remarks, parcels) = Default::default();
        let last = Listing::new(source.language, "");
        let mut this =
            Self { file: file.to_owned(), context, steps, listings, remarks, parcels, functions, last };
        let step = Step {
            name: "source".to_owned(),
            summary: "The file as it was given.".to_owned(),
            ..Step::default()
        };
        this.add(&step, source, Vec::new());
        this
    }

    /// Adds a step that changed nothing.
    pub fn add_idle(&mut self, step: &Step) {
        let last = (self.listings.len() - 1, &self.last);
        self.remarks.extend(remarks::place(
            &step.remarks,
            (self.steps.len(), &step.name),
            [last; 2],
            self.context,
        ));
        self.push_step(step);
    }

    /// Adds a step that left this module. Analyses fill its caches, so it must be a copy.
    pub fn add_module(&mut self, step: &Step, module: &Ir) {
        let (listing, bodies) = outline(module);
        let details = self.functions.describe(&bodies, &mut self.parcels);
        self.add(step, listing, details);
    }

    pub fn add(&mut self, step: &Step, new: Listing, details: Vec<[Value; 2]>) {
        let (text, (difference, links)) = rayon::join(|| pack(&new.text), || self.compare(&new));
        let mut details = details.into_iter();
        let function = |(name, lines): &(String, std::ops::Range<u32>)| {
            let [graph, nests] = details.next().unwrap_or_default();
            json!({ "name": name, "start": lines.start, "end": lines.end, "graph": graph, "nests": nests })
        };
        let shape = json!({ "functions": new.functions.iter().map(function).collect::<Vec<_>>(), "rows": difference.rows() });
        let index = self.listings.len();
        self.listings.push(json!({
            "language": new.language.name(),
            "length": new.lines.len(),
            "size": new.size,
            "unit": new.unit,
            "counts": self.is_comparable(&new).then(|| difference.counts()),
            "text": self.parcels.add(text),
            "shape": self.parcels.add(pack(&shape.to_string())),
            "links": self.parcels.add(pack(&json!(lineage::runs(links)).to_string())),
        }));
        let listings = [(index.saturating_sub(1), &self.last), (index, &new)];
        self.remarks.extend(remarks::place(
            &step.remarks,
            (self.steps.len(), &step.name),
            listings,
            self.context,
        ));
        self.last = new;
        self.push_step(step);
    }

    fn push_step(&mut self, Step { name, options, summary, time, .. }: &Step) {
        let (time, listing) = (time.map(|time| time.as_micros() as u64), self.listings.len() - 1);
        self.steps.push(
            json!({ "name": name, "options": options, "summary": summary, "time": time, "listing": listing }),
        );
    }

    /// The source is never compared as text, since it is not laid out as the printer would.
    fn is_comparable(&self, new: &Listing) -> bool {
        self.listings.len() > 1 && self.last.language == new.language
    }

    fn compare(&self, new: &Listing) -> (Difference, Vec<Link>) {
        let (old, context) = (&self.last, self.context);
        if self.is_comparable(new) {
            return lineage::compare(old, new, context);
        }
        let named_by = |line: &Line| match line.origin? {
            Origin::Line(line) => Some(line),
            Origin::Location(at) => {
                at.position(context).filter(|at| self.is_source(at.file.as_str()))?.line.checked_sub(1)
            }
        };
        let links = if new.language == Language::Assembly {
            lineage::translations(old, new, context)
        } else {
            let link = |(to, line)| {
                Some((named_by(line).filter(|&from| (from as usize) < old.lines.len())?, to, Relation::Made))
            };
            new.numbered().filter_map(link).collect()
        };
        (Difference::across(old, new, &links), links)
    }

    /// A front end may spell the path differently.
    fn is_source(&self, file: &str) -> bool {
        let absolute = |file| std::path::absolute(file).ok();
        file == self.file || absolute(file) == absolute(&self.file)
    }

    pub fn into_page(mut self, flags: &str) -> Page {
        let mut page = Page::new("terrace explain", &self.file);
        let report = json!({
            "file": self.file,
            "flags": flags,
            "steps": self.steps,
            "listings": self.listings,
            "analyses": ANALYSES.iter().map(|&(name, _)| name).collect::<Vec<_>>(),
            "remarks": self.parcels.add(pack(&Value::Array(self.remarks).to_string())),
        });
        page.data("report", &report);
        self.parcels.put_in(&mut page);
        page.style(include_str!("web/frame.css"));
        page.style(include_str!("web/views.css"));
        for script in SCRIPTS {
            page.script(script);
        }
        page
    }
}

const SCRIPTS: [&str; 12] = [
    include_str!("web/store.js"),
    include_str!("web/lineage.js"),
    include_str!("web/code.js"),
    include_str!("web/timeline.js"),
    include_str!("web/words.js"),
    include_str!("web/changes.js"),
    include_str!("web/graph.js"),
    include_str!("web/loops.js"),
    include_str!("web/remarks.js"),
    include_str!("web/dock.js"),
    include_str!("web/keys.js"),
    include_str!("web/main.js"),
];
