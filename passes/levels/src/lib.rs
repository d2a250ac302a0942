//! Moving between levels: the templates that expand high operations into lower ones.
