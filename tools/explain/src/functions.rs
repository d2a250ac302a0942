//! Which functions get a graph and dependences, each worked out once for as long as the function stays the same.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use terrace_analysis::alias::CallEffects;
use terrace_dataflow::FlowGraph;
use terrace_ir::Symbols;
use terrace_ir::text::ValueNames;

use crate::layout::Layouts;
use crate::listing::hash;
use crate::outline::Body;
use crate::pack::{Parcels, pack};
use crate::{graph, nests};

/// How many operations are analysed at each step, in the first functions of the module.
const MOST_OPERATIONS: usize = 5_000;
/// A larger graph takes seconds to lay out, and cannot be taken in.
const MOST_NODES: usize = 200;

#[derive(Default)]
pub(crate) struct Functions {
    /// If there are any, these alone are analysed, whatever their size.
    chosen: Vec<String>,
    layouts: Layouts,
    /// The parcel of the graph of each text.
    graphs: FxHashMap<u64, usize>,
    /// The same for nests, where they do not depend on other functions.
    nests: FxHashMap<u64, usize>,
    /// The parcel of each description, so that one is not sent twice.
    sent: FxHashMap<u64, usize>,
}

impl Functions {
    pub fn new(chosen: Vec<String>) -> Self {
        Self { chosen, ..Self::default() }
    }

    /// For each function that is defined, its `graph` and its `nests`: the number of a parcel, or why there is none.
    pub fn describe(&mut self, bodies: &[Body<'_>], parcels: &mut Parcels) -> Vec<[Value; 2]> {
        let mut budget = MOST_OPERATIONS;
        let functions = bodies.iter().filter_map(|body| Some((body, body.function_name()?)));
        let functions: Vec<_> =
            functions.map(|(body, name)| (body, self.admit(body, name, &mut budget))).collect();

        let mut modules: FxHashMap<usize, (ValueNames, Symbols<'_>)> = FxHashMap::default();
        for (parent, _) in
            functions.iter().filter(|(_, admitted)| admitted.is_ok()).filter_map(|(body, _)| body.parent)
        {
            modules.entry(parent).or_insert_with(|| {
                CallEffects::survey(bodies[parent].ir);
                (names_in(bodies, parent), Symbols::new(bodies[parent].ir))
            });
        }
        let work = |(body, admitted): &(&Body<'_>, Result<(), String>)| match (admitted, body.parent) {
            (Ok(()), Some((parent, op))) => {
                let (outer, symbols) = &modules[&parent];
                self.work_out(body, &outer.nested(op, body.ir), symbols)
            }
            _ => [(); 2].map(|()| Outcome::Refused(admitted.clone().err().unwrap_or_default())),
        };
        let outcomes: Vec<[Outcome; 2]> = functions.par_iter().map(work).collect();

        let keep = |(&(body, _), [graph, nests]): (&(&Body<'_>, _), [Outcome; 2])| {
            let [graph, nests] = [graph, nests].map(|outcome| match outcome {
                Outcome::Refused(why) => Err(why),
                Outcome::Known(parcel) => Ok(parcel),
                Outcome::New(packed) => {
                    Ok(*self.sent.entry(hash(&packed)).or_insert_with(|| parcels.add(packed)))
                }
            });
            self.graphs.extend(graph.iter().map(|&parcel| (body.text_hash, parcel)));
            self.nests
                .extend(nests.iter().filter(|_| !body.uses_symbols).map(|&parcel| (body.text_hash, parcel)));
            [graph, nests].map(|outcome| outcome.map_or_else(|why| json!(why), |parcel| json!(parcel)))
        };
        functions.iter().zip(outcomes).map(keep).collect()
    }

    fn admit(&self, body: &Body<'_>, name: &str, budget: &mut usize) -> Result<(), String> {
        if !self.chosen.is_empty() {
            let is_chosen = self.chosen.iter().any(|chosen| chosen == name);
            return if is_chosen { Ok(()) } else { Err("Other functions were asked for.".to_owned()) };
        }
        let left = budget.checked_sub(body.ir.op_count());
        *budget =
            left.ok_or_else(|| format!("Only {MOST_OPERATIONS} operations are analysed at each step."))?;
        Ok(())
    }

    fn work_out(&self, body: &Body<'_>, names: &ValueNames, symbols: &Symbols<'_>) -> [Outcome; 2] {
        let (ir, thorough) = (body.ir, !self.chosen.is_empty());
        let new = |description: Value| Outcome::New(pack(&description.to_string()));
        let graph = || match ir.analysis::<FlowGraph>().node_count() {
            count if count > MOST_NODES && !thorough => {
                Outcome::Refused(format!("The graph has {count} nodes, and only {MOST_NODES} are drawn."))
            }
            _ => new(graph::describe(body, names, &self.layouts)),
        };
        let nests = || new(nests::describe(body, names, symbols, thorough));
        let known =
            |parcels: &FxHashMap<u64, usize>| parcels.get(&body.text_hash).copied().map(Outcome::Known);
        [known(&self.graphs).unwrap_or_else(graph), known(&self.nests).unwrap_or_else(nests)]
    }
}

enum Outcome {
    Refused(String),
    Known(usize),
    New(String),
}

fn names_in(bodies: &[Body<'_>], index: usize) -> ValueNames {
    let Body { ir, parent, .. } = bodies[index];
    parent.map_or_else(|| ValueNames::new(ir), |(parent, op)| names_in(bodies, parent).nested(op, ir))
}
