//! Schedule trees, and the scheduler.

use std::ffi::c_int;

use crate::object::Raw;
use crate::{UnionMap, UnionSet};

object!(
    /// What the scheduler is asked for.
    pub struct ScheduleConstraints = "isl_schedule_constraints"
);
object!(
    /// A tree that orders the instances of statements.
    pub struct Schedule = "isl_schedule"
);

methods! { ScheduleConstraints:
    /// The pairs that must stay in order.
    take pub fn validity(pairs: &UnionMap) -> ScheduleConstraints = isl_schedule_constraints_set_validity;
    take fn compute() -> Schedule = isl_schedule_constraints_compute_schedule;
}

unsafe extern "C" {
    fn isl_options_set_schedule_max_coefficient(context: Raw, most: c_int) -> c_int;
    fn isl_options_set_schedule_max_constant_term(context: Raw, most: c_int) -> c_int;
    fn isl_options_set_schedule_maximize_band_depth(context: Raw, on: c_int) -> c_int;
    fn isl_options_set_schedule_whole_component(context: Raw, on: c_int) -> c_int;
    fn isl_options_set_schedule_treat_coalescing(context: Raw, on: c_int) -> c_int;
    fn isl_schedule_constraints_on_domain(domain: Raw) -> Raw;
}

impl ScheduleConstraints {
    /// No constraints yet on the order of `instances`.
    pub fn on(instances: &UnionSet) -> Self {
        use crate::object::Argument;
        let context = instances.context().clone();
        // SAFETY: the function takes a union set.
        Self { raw: unsafe { isl_schedule_constraints_on_domain(instances.take(&context)) }, context }
    }

    /// A schedule with bands as deep as can be, and no coefficient or shift above `largest`.
    pub fn solve(&self, largest: i32) -> Schedule {
        let context = self.context.raw();
        // SAFETY: the context is live.
        unsafe {
            isl_options_set_schedule_max_coefficient(context, largest);
            isl_options_set_schedule_max_constant_term(context, largest);
            isl_options_set_schedule_maximize_band_depth(context, 1);
            isl_options_set_schedule_whole_component(context, 1);
            isl_options_set_schedule_treat_coalescing(context, 1);
        }
        self.compute()
    }
}

methods! { Schedule:
    /// The time at which each instance runs.
    keep pub fn to_map() -> UnionMap = isl_schedule_get_map;
}
