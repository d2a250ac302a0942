// RUN: terrace-opt %s --allow-unregistered-dialect | FileCheck %s

// Resources that are used and have data are printed again, as are all external ones.

"t.a"() {a = dense_resource<"two words"> : tensor<1xi8>, b = dense_resource<absent> : tensor<1xi8>} : () -> ()
"t.b"() {a = [dense_resource<first> : tensor<1xi32>]} : () -> ()
{-#
  external_resources: {tool: {flag: true, text: "a\n", blob: "0x08000000ab"}, empty: {}},
  dialect_resources: {builtin: {first: "0x0400000001000000", unused: "0x01000000", "two words": "0x01000000ff"}}
#-}

// CHECK: module {
// CHECK-NEXT:   "t.a"() {a = dense_resource<"two words"> : tensor<1xi8>, b = dense_resource<absent> : tensor<1xi8>} : () -> ()
// CHECK-NEXT:   "t.b"() {a = [dense_resource<first> : tensor<1xi32>]} : () -> ()
// CHECK-NEXT: }
// CHECK-EMPTY:
// CHECK-NEXT: {-#
// CHECK-NEXT:   dialect_resources: {
// CHECK-NEXT:     builtin: {
// CHECK-NEXT:       "two words": "0x01000000FF",
// CHECK-NEXT:       first: "0x0400000001000000"
// CHECK-NEXT:     }
// CHECK-NEXT:   },
// CHECK-NEXT:   external_resources: {
// CHECK-NEXT:     tool: {
// CHECK-NEXT:       flag: true,
// CHECK-NEXT:       text: "a\0A",
// CHECK-NEXT:       blob: "0x08000000AB"
// CHECK-NEXT:     }
// CHECK-NEXT:   }
// CHECK-NEXT: #-}
