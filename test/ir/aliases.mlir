// RUN: terrace-opt %s --allow-unregistered-dialect | FileCheck %s

// Aliases are renamed, and ordered by depth, then by kind, then by first use.

#shift = affine_map<(i) -> (i + 1)>
!shifted = memref<1xf32, #shift>
!long = tuple<i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, !shifted>
#unused = affine_map<(i) -> (i + 2)>
"t.a"() {a = distinct[3]<#shift>, b = distinct[1]<>, c = distinct[4]<1>, d = !long} : () -> ()
"t.b"() {a = affine_set<(i) : (i >= 0)>, b = [affine_map<(i) -> (i * 3)>, #shift]} : () -> !shifted
"t.c"() <{inline = affine_map<(i) -> (i * 5)>, shared = #shift}> : () -> ()

// CHECK: #distinct = distinct[0]<1 : i64>
// CHECK-NEXT: #map = affine_map<(d0) -> (d0 + 1)>
// CHECK-NEXT: #map1 = affine_map<(d0) -> (d0 * 3)>
// CHECK-NEXT: #set = affine_set<(d0) : (d0 >= 0)>
// CHECK-NEXT: #distinct1 = distinct[1]<#map>
// CHECK-NEXT: !tuple = tuple<i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, i1, memref<1xf32, #map>>
// CHECK-NEXT: module {
// CHECK-NEXT:   "t.a"() {a = #distinct1, b = distinct[2]<>, c = #distinct, d = !tuple} : () -> ()
// CHECK-NEXT:   %0 = "t.b"() {a = #set, b = [#map1, #map]} : () -> memref<1xf32, #map>
// CHECK-NEXT:   "t.c"() <{inline = affine_map<(d0) -> (d0 * 5)>, shared = #map}> : () -> ()
// CHECK-NEXT: }
