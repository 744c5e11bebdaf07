//! From an object's counters straight to its covered units, without starting gcov for each test.
//!
//! gcc counts only the arcs off a spanning tree of each function. The other counts follow from what enters a
//! block being equal to what leaves it. The order in which to derive them, and the units that each block and
//! arc prove, are worked out once for each object. The cost of a test is then linear in the functions that it ran.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use foretest_model::{Granularity, PerGranularity, UnitId};

use crate::records::{Function, FunctionId, Notes, read_counters};

const ENTRY: usize = 0;
const EXIT: usize = 1;

pub(crate) type UnitLists = PerGranularity<Vec<UnitId>>;

/// Gives the unit at a line of a source, by its granularity and name, if that is under test.
pub(crate) type FindUnit<'a> = &'a dyn Fn(&Path, Granularity, u32, &str) -> Option<UnitId>;

pub(crate) struct ObjectFlow {
    stamp: u32,
    functions: Vec<FunctionFlow>,
    by_id: HashMap<FunctionId, usize>,
}

#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
}

#[derive(Default)]
struct FunctionFlow {
    blocks: usize,
    /// Those with a counter come first, in the counters' order.
    edges: Vec<Edge>,
    counters: usize,
    /// For each edge without a counter, in turn, the block whose balance it settles.
    settles: Vec<usize>,
    /// What the run of a block proves, and of an edge.
    block_units: Vec<(usize, Granularity, UnitId)>,
    edge_units: Vec<(usize, UnitId)>,
}

/// A block of one of the object's functions.
#[derive(Clone, Copy)]
struct BlockOf {
    function: usize,
    block: usize,
}

/// One line as gcov reports it. Functions that start on the same line, such as a template's instances, each
/// have their own lines.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LineKey {
    source: usize,
    line: u32,
    own_to: Option<usize>,
}

#[derive(Default)]
struct LineBlocks {
    /// gcov counts the line by these and lists their branches, if there are any.
    ending_here: Vec<BlockOf>,
    passing: Vec<BlockOf>,
}

impl ObjectFlow {
    /// `demangled` has the names of C++ symbols.
    pub(crate) fn new(
        notes: &Notes,
        demangled: &HashMap<String, String>,
        find: FindUnit,
    ) -> Option<Self> {
        let (mut functions, mut branches) = (Vec::new(), Vec::new());
        for function in &notes.functions {
            let (mut flow, own_branches) = FunctionFlow::new(function)?;
            let name = demangled.get(&function.symbol).unwrap_or(&function.symbol);
            let unit = find(
                &notes.sources[function.source],
                Granularity::Method,
                *function.lines.start(),
                name,
            );
            let unit = unit.filter(|_| !function.is_artificial);
            flow.block_units
                .extend(unit.map(|unit| (ENTRY, Granularity::Method, unit)));
            functions.push(flow);
            branches.push(own_branches);
        }
        for (LineKey { source, line, .. }, blocks) in lines(notes) {
            let source = &notes.sources[source];
            let Some(statement) = find(source, Granularity::Statement, line, "") else {
                continue;
            };
            let counting = if blocks.ending_here.is_empty() {
                &blocks.passing
            } else {
                &blocks.ending_here
            };
            for &BlockOf { function, block } in counting {
                functions[function]
                    .block_units
                    .push((block, Granularity::Statement, statement));
            }
            let edges = blocks
                .ending_here
                .iter()
                .flat_map(|&BlockOf { function, block }| {
                    branches[function][block]
                        .iter()
                        .map(move |&edge| (function, edge))
                });
            for (number, (function, edge)) in edges.enumerate() {
                let branch = find(source, Granularity::Branch, line, &number.to_string())?;
                functions[function].edge_units.push((edge, branch));
            }
        }
        let by_id = notes
            .functions
            .iter()
            .map(|function| function.id)
            .zip(0..)
            .collect();
        Some(Self {
            stamp: notes.stamp,
            functions,
            by_id,
        })
    }

    /// Every unit that some counts could cover.
    pub(crate) fn units(&self) -> UnitLists {
        let mut units = UnitLists::default();
        for function in &self.functions {
            function.add_units(|_| true, |_| true, &mut units);
        }
        units
    }

    /// The units that the bytes of a .gcda file cover. `None` if they are of another compilation, or do not
    /// add up, as after a race between threads.
    pub(crate) fn covered(&self, counts: &[u8]) -> Option<UnitLists> {
        let mut units = UnitLists::default();
        read_counters(counts, self.stamp, |id, counters| {
            self.functions[*self.by_id.get(&id)?].cover(counters, &mut units)
        })?;
        Some(units)
    }
}

/// Which blocks bear on each line, by gcov's rules.
fn lines(notes: &Notes) -> BTreeMap<LineKey, LineBlocks> {
    let real = || {
        notes
            .functions
            .iter()
            .enumerate()
            .filter(|(_, function)| !function.is_artificial)
    };
    let start = |function: &Function| (function.source, *function.lines.start());
    let mut starting_at: HashMap<_, usize> = HashMap::new();
    for (_, function) in real() {
        *starting_at.entry(start(function)).or_default() += 1;
    }
    let mut lines: BTreeMap<LineKey, LineBlocks> = BTreeMap::new();
    for (index, function) in real() {
        let shares_start = starting_at[&start(function)] > 1;
        let key = |source: usize, line: u32| {
            let is_own =
                shares_start && source == function.source && function.lines.contains(&line);
            LineKey {
                source,
                line,
                own_to: is_own.then_some(index),
            }
        };
        for (block, content) in function.blocks.iter().enumerate() {
            let place = BlockOf {
                function: index,
                block,
            };
            let mut last = None;
            for (source, numbers) in &content.locations {
                for &line in numbers {
                    lines
                        .entry(key(*source, line))
                        .or_default()
                        .passing
                        .push(place);
                }
                last = numbers
                    .iter()
                    .max()
                    .map(|&line| key(*source, line))
                    .or(last);
                // gcov takes the last block for the exit.
                if let Some(last) =
                    last.filter(|_| block != ENTRY && block + 1 != function.blocks.len())
                {
                    lines.entry(last).or_default().ending_here.push(place);
                }
            }
        }
    }
    lines
}

impl FunctionFlow {
    /// Also returns, for each block, the edges that gcov lists as its branches.
    fn new(function: &Function) -> Option<(Self, Vec<Vec<usize>>)> {
        let blocks = function.blocks.len();
        let arcs: Vec<_> = (function.blocks.iter().enumerate())
            .flat_map(|(from, block)| block.arcs.iter().map(move |arc| (from, arc)))
            .collect();
        let mut order: Vec<usize> = (0..arcs.len())
            .filter(|&index| arcs[index].1.has_counter)
            .collect();
        let counters = order.len();

        let mut unknown: Vec<Vec<usize>> = vec![Vec::new(); blocks];
        for (index, &(from, arc)) in arcs
            .iter()
            .enumerate()
            .filter(|(_, (_, arc))| !arc.has_counter)
        {
            unknown[from].push(index);
            unknown[arc.to].push(index);
        }
        let mut settles = Vec::new();
        let mut candidates: Vec<usize> = (0..blocks).collect();
        while let Some(block) = candidates.pop() {
            if let (&[index], true) = (&unknown[block][..], block > EXIT) {
                let (from, arc) = arcs[index];
                for end in [from, arc.to] {
                    unknown[end].retain(|&other| other != index);
                    candidates.push(end);
                }
                order.push(index);
                settles.push(block);
            }
        }
        if order.len() < arcs.len() {
            return None;
        }

        let mut branches: Vec<Vec<usize>> = vec![Vec::new(); blocks];
        for (edge, &index) in order
            .iter()
            .enumerate()
            .filter(|&(_, &index)| !arcs[index].1.is_fake)
        {
            branches[arcs[index].0].push(edge);
        }
        for edges in &mut branches {
            edges.sort_by_key(|&edge| (arcs[order[edge]].1.to, order[edge]));
            if edges.len() == 1 {
                edges.clear();
            }
        }
        let edges = order.iter().map(|&index| Edge {
            from: arcs[index].0,
            to: arcs[index].1.to,
        });
        let flow = Self {
            blocks,
            edges: edges.collect(),
            counters,
            settles,
            ..Self::default()
        };
        Some((flow, branches))
    }

    fn cover(&self, counters: &[[u8; 8]], units: &mut UnitLists) -> Option<()> {
        if counters.len() != self.counters {
            return None;
        }
        let (mut entered, mut left) = (vec![0_i64; self.blocks], vec![0_i64; self.blocks]);
        let mut counts = Vec::with_capacity(self.edges.len());
        for (index, &Edge { from, to }) in self.edges.iter().enumerate() {
            let count = match counters.get(index) {
                Some(&counter) => i64::from_le_bytes(counter),
                None if self.settles[index - self.counters] == from => entered[from] - left[from],
                None => left[to] - entered[to],
            };
            if count < 0 {
                return None;
            }
            left[from] = left[from].checked_add(count)?;
            entered[to] = entered[to].checked_add(count)?;
            counts.push(count);
        }
        if entered.get(EXIT + 1..) != left.get(EXIT + 1..) {
            return None;
        }
        self.add_units(
            |block| entered[block] > 0 || left[block] > 0,
            |edge| counts[edge] > 0,
            units,
        );
        Some(())
    }

    fn add_units(
        &self,
        block_ran: impl Fn(usize) -> bool,
        edge_ran: impl Fn(usize) -> bool,
        units: &mut UnitLists,
    ) {
        for &(block, granularity, unit) in &self.block_units {
            if block_ran(block) {
                units[granularity].push(unit);
            }
        }
        for &(edge, unit) in &self.edge_units {
            if edge_ran(edge) {
                units[Granularity::Branch].push(unit);
            }
        }
    }
}
