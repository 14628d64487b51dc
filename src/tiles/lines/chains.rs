//! Strings edges together.

use std::collections::{BTreeMap, BTreeSet};

/// Vertices in a row, between ends or forks.
pub(super) struct Chain {
    pub vertices: Vec<u32>,
    /// Whether the last goes on to the first, with no fork anywhere.
    pub is_loop: bool,
}

/// Each vertex's neighbours along some edges.
pub(super) struct Graph(BTreeMap<u32, Vec<u32>>);

impl Graph {
    pub fn new(edges: impl IntoIterator<Item = [u32; 2]>) -> Self {
        let mut graph = Self(BTreeMap::new());
        for [from, to] in edges.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            graph.0.entry(from).or_default().push(to);
        }
        graph
    }

    pub fn degree(&self, vertex: u32) -> usize {
        self.0.get(&vertex).map_or(0, Vec::len)
    }

    pub fn chains(&self) -> Vec<Chain> {
        let (mut chains, mut walked) = (Vec::new(), BTreeSet::new());
        // What is left after the walks from ends and forks is loops.
        for is_loop in [false, true] {
            for (&first, around) in self.0.iter().filter(|(_, around)| (around.len() == 2) == is_loop) {
                for &second in around {
                    let (mut vertices, mut next) = (vec![first], Some(second));
                    while let (Some(&last), Some(vertex)) = (vertices.last(), next)
                        && walked.insert([last.min(vertex), last.max(vertex)])
                    {
                        vertices.push(vertex);
                        next =
                            if let [a, b] = self.0[&vertex][..] { Some(if a == last { b } else { a }) } else { None };
                    }
                    if vertices.len() > 1 {
                        vertices.truncate(vertices.len() - usize::from(is_loop));
                        chains.push(Chain { vertices, is_loop });
                    }
                }
            }
        }
        chains
    }
}

impl Chain {
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> {
        let closing = self.is_loop.then(|| [self.vertices[self.vertices.len() - 1], self.vertices[0]]);
        self.vertices.windows(2).map(|pair| [pair[0], pair[1]]).chain(closing)
    }
}
