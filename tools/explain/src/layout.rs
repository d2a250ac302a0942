//! Placing a graph's nodes and routing its edges, with dagre.
//!
//! All nodes get one size, and the page stretches the drawing to fit their text. So one layout serves every
//! analysis, and every graph of the same shape.

use std::sync::{Mutex, PoisonError};

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

/// `graph.js` scales by the same number.
const NODE_WIDTH: f64 = 100.0;

/// A number of nodes, and the edges between them.
type Shape = (usize, Vec<(usize, usize)>);

#[derive(Default)]
pub(crate) struct Layouts(Mutex<FxHashMap<Shape, Value>>);

impl Layouts {
    /// The centre of each node, and the points that each edge passes between its ends.
    pub fn of(&self, shape: Shape) -> Value {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = known().get(&shape).cloned();
        found.unwrap_or_else(|| {
            let layout = lay_out(&shape);
            known().insert(shape, layout.clone());
            layout
        })
    }
}

fn lay_out((count, edges): &Shape) -> Value {
    let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
    let names: Vec<String> = (0..*count).map(|node| node.to_string()).collect();
    for name in &names {
        graph.set_node(name, Some(NodeLabel { width: NODE_WIDTH, height: 20.0, ..NodeLabel::default() }));
    }
    // The page draws an edge from a node to itself at the node's side.
    for (index, &(from, to)) in edges.iter().enumerate().filter(|(_, (from, to))| from != to) {
        graph.set_edge(&names[from], &names[to], Some(EdgeLabel::default()), Some(&index.to_string()));
    }
    let options = LayoutOptions { nodesep: 10.0, edgesep: 5.0, ranksep: 20.0, ..LayoutOptions::default() };
    dagre::layout(&mut graph, Some(options));

    let point = |x: f64, y: f64| [x.round() as i64, y.round() as i64];
    let centre =
        |name: &String| graph.node(name).and_then(|node| Some(point(node.x?, node.y?))).unwrap_or_default();
    let route = |(index, &(from, to)): (usize, &(usize, usize))| -> Vec<_> {
        let points = graph
            .edge(&names[from], &names[to], Some(&index.to_string()))
            .map_or(&[][..], |edge| &edge.points);
        let between = points.get(1..points.len().saturating_sub(1)).unwrap_or_default();
        between.iter().map(|at| point(at.x, at.y)).collect()
    };
    json!({
        "centres": names.iter().map(centre).collect::<Vec<_>>(),
        "routes": edges.iter().enumerate().map(route).collect::<Vec<_>>(),
    })
}
