//! The integer problem whose solutions are the pairs of runs that touch the same memory.

use std::fmt;

use rustc_hash::FxHashMap;
use terrace_dialects::loops::Order;
use terrace_ir::Ir;

use super::body::Body;
use super::domain::Domain;
use super::linear::{Clause, Constraint, Linear, Var, confined};
use super::numbers::INDEX_WIDTH;
use super::pairing::Pairing;
use super::site::{Position, Site};
use super::variables::{Variable, Variables};
use super::{Direction, Distance};
use crate::ranges::InductionVariable;

/// Clauses that must all hold. The first variables are the distances, one for each rung.
///
/// The others are numbered as they are met, so pairs that look alike have equal systems.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct System {
    pub variables: Var,
    pub clauses: Vec<Clause>,
}

impl System {
    /// The system of two operations whose trips are the same before `carrier`.
    pub fn of_pair(
        ir: &Ir,
        body: &Body,
        pairing: &Pairing,
        carrier: usize,
        sites: [&Site; 2],
        positions: Option<[&Position; 2]>,
    ) -> Self {
        let domains = sites.map(|site| site.domain(ir, body));
        let counters: Vec<_> = body.read(ir, |reader| {
            let mut read = |counter| {
                reader.exact(counter, InductionVariable::of(ir, counter).map_or(Order::Signed, |it| it.order))
            };
            pairing
                .rungs
                .iter()
                .map(|rung| rung.counters.and_then(|[own, other]| read(own).zip(read(other))))
                .collect()
        });
        let variables = &body.numbers.borrow().variables;
        let is_shared = |variable: &Variable| {
            let is_still = |&home| pairing.is_still(home, carrier);
            !variable.is_volatile && !pairing.is_tangled && variable.homes.iter().all(is_still)
        };
        let mut builder = Builder::new(variables, &is_shared, counters.len());
        for (position, counters) in counters.iter().enumerate() {
            if let Some((own, other)) = counters {
                let (own, other) = (builder.form(own, SOURCE), builder.form(other, SINK));
                let gap = other
                    .plus(-1, &own)
                    .and_then(|gap| Constraint::equal(&gap, &Linear::variable(position as Var)));
                builder.system.clauses.extend(gap.map(Constraint::alone));
            }
        }
        if let Some([own, other]) = positions {
            own.coordinates
                .iter()
                .zip(&other.coordinates)
                .for_each(|(own, other)| builder.equate(own, other));
        }
        builder.add_domain(domains[0], SOURCE);
        builder.add_domain(domains[1], SINK);
        builder.finish()
    }

    /// The system whose solutions are the runs of one operation on which some clauses hold.
    pub fn of_run(body: &Body, domain: &Domain, clauses: &[Clause]) -> Self {
        let variables = &body.numbers.borrow().variables;
        let mut builder = Builder::new(variables, &|_| true, 0);
        builder.add(clauses, SOURCE);
        builder.add_domain(domain, SOURCE);
        builder.finish()
    }

    /// The same with this variable and the first one exchanged.
    pub fn with_first(&self, var: Var) -> Self {
        let exchange = |own| {
            if own == var {
                0
            } else if own == 0 {
                var
            } else {
                own
            }
        };
        let mut exchanged = self.clone();
        exchanged.clauses.iter_mut().flatten().for_each(|own| own.form = own.form.renamed(exchange));
        exchanged
    }

    /// The same with each distance held to its direction.
    pub fn directed(&self, vector: &[Direction]) -> Self {
        self.with_directions(vector, &Vec::from_iter(0..vector.len()))
    }

    pub fn has(&self, var: Var) -> bool {
        self.clauses.iter().flatten().any(|own| own.form.coefficient(var) != 0)
    }

    /// Its clauses, in groups that have no variable in common.
    pub fn independent_parts(&self) -> Vec<Self> {
        let mut parts: Vec<Self> = Vec::new();
        for clause in &self.clauses {
            let is_linked =
                |part: &mut Self| clause.iter().flat_map(|own| own.form.variables()).any(|var| part.has(var));
            let linked = parts.extract_if(.., is_linked).flat_map(|part| part.clauses);
            let clauses = linked.chain([clause.clone()]).collect();
            parts.push(Self { variables: self.variables, clauses });
        }
        parts
    }

    /// The same with the distances at these positions held to their directions.
    pub fn with_directions(&self, vector: &[Direction], positions: &[usize]) -> Self {
        let (mut directed, zero) = (self.clone(), Linear::default());
        for (position, direction) in positions.iter().map(|&position| (position, vector[position])) {
            let distance = Linear::variable(position as Var);
            let Distance { least, most } = Distance::implied_by(direction);
            match direction {
                Direction::EQUAL => {
                    directed.clauses.extend(Constraint::equal(&distance, &zero).map(Constraint::alone))
                }
                Direction::UNEQUAL => directed.clauses.extend(Constraint::unequal(&distance, &zero)),
                _ => directed
                    .clauses
                    .extend(confined(&distance, (least.map(Into::into), most.map(Into::into)))),
            }
        }
        directed
    }
}

/// As isl reads it.
impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = (0..self.variables).map(|var| format!("x{var}")).collect();
        write!(f, "{{ [{}] : true", names.join(", "))?;
        for clause in &self.clauses {
            let options: Vec<_> = clause.iter().map(Constraint::to_string).collect();
            write!(
                f,
                " and ({})",
                if options.is_empty() { "false".to_owned() } else { options.join(" or ") }
            )?;
        }
        f.write_str(" }")
    }
}

/// Which of the two runs a variable is seen from.
type End = bool;
const SOURCE: End = false;
const SINK: End = true;

struct Builder<'a> {
    variables: &'a Variables,
    /// Whether a variable cannot change between the two runs, and so is one for both.
    is_shared: &'a dyn Fn(&Variable) -> bool,
    system: System,
    numbers: FxHashMap<(Var, End), Var>,
    /// The body's variables that the system has, in the order of their numbers there.
    met: Vec<(Var, End)>,
    may_wrap: bool,
}

impl<'a> Builder<'a> {
    fn new(variables: &'a Variables, is_shared: &'a dyn Fn(&Variable) -> bool, distances: usize) -> Self {
        let system = System { variables: distances as Var, clauses: Vec::new() };
        Self { variables, is_shared, system, numbers: FxHashMap::default(), met: Vec::new(), may_wrap: false }
    }

    fn add_domain(&mut self, domain: &Domain, end: End) {
        domain.counters.iter().for_each(|counter| drop(self.form(counter, end)));
        self.add(&domain.guards, end);
    }

    /// The form in the system's variables.
    fn form(&mut self, form: &Linear, end: End) -> Linear {
        form.renamed(|var| {
            let variable = &self.variables[var];
            let key = (var, if (self.is_shared)(variable) { SOURCE } else { end });
            *self.numbers.entry(key).or_insert_with(|| {
                self.met.push(key);
                self.may_wrap |= variable.counts_wraps;
                self.system.variables += 1;
                self.system.variables - 1
            })
        })
    }

    fn add(&mut self, clauses: &[Clause], end: End) {
        for clause in clauses {
            let rename = |own: &Constraint| Constraint { form: self.form(&own.form, end), ..*own };
            let renamed = clause.iter().map(rename).collect();
            if !self.system.clauses.contains(&renamed) {
                self.system.clauses.push(renamed);
            }
        }
    }

    /// Makes two coordinates equal modulo `2^64`.
    fn equate(&mut self, own: &Linear, other: &Linear) {
        let mut gap = self.form(own, SOURCE).wrapping_plus(-1, &self.form(other, SINK), INDEX_WIDTH);
        let original =
            |number| self.numbers.iter().find(|&(_, &own)| own == number).map(|(&(var, _), _)| var);
        let (low, high) =
            gap.interval(|number| original(number).map_or((None, None), |var| self.variables[var].interval));
        let modulus = 1 << INDEX_WIDTH;
        if low.is_none_or(|low| low <= -modulus) || high.is_none_or(|high| high >= modulus) {
            gap.terms.push((self.system.variables, modulus));
            self.system.variables += 1;
            self.may_wrap = true;
        }
        self.system.clauses.push(Constraint { form: gap, is_equality: true }.alone());
    }

    /// Adds the definitions of the variables, and of those that these bring in.
    fn finish(mut self) -> System {
        let (variables, mut defined, mut limited) = (self.variables, 0, 0);
        loop {
            if let Some(&(var, end)) = self.met.get(defined) {
                self.add(&variables[var].clauses, end);
                defined += 1;
            } else if let Some(&(var, end)) = self.met.get(limited).filter(|_| self.may_wrap) {
                self.add(&variables[var].limits, end);
                limited += 1;
            } else {
                return self.system;
            }
        }
    }
}
