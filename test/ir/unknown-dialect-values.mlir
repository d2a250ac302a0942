// RUN: terrace-opt %s --split-input-file --verify-diagnostics

// expected-error @+1 {{this type belongs to the unknown dialect 'far'; pass --allow-unregistered-dialect}}
!bad = !far.thing

// -----

// expected-error @+1 {{this attribute belongs to the unknown dialect 'far'; pass --allow-unregistered-dialect}}
#bad = #far<thing>
