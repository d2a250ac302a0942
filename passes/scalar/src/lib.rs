//! Scalar optimisations. They know operations only through interfaces, so they work at every level.
