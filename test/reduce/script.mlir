// RUN: terrace reduce %s --test=grep --test-arg=-q --test-arg='needle.*culprit' -o - | FileCheck %s
// CHECK:      module {
// CHECK-NEXT:   "other.needle"() {culprit} : () -> ()
// CHECK-NEXT: }

// The script sees only valid files, and is told the pipeline.
// RUN: rm -f %t.invalid
// RUN: echo 'terrace-opt --allow-unregistered-dialect $1 || touch %t.invalid' > %t.sh
// RUN: echo 'grep -q other.needle $1 && echo "$TERRACE_PIPELINE" | grep -q cse' >> %t.sh
// RUN: terrace reduce %s --test=sh --test-arg=%t.sh -p canonicalize,cse,canonicalize -o - | FileCheck %s --check-prefix=PIPELINE
// RUN: not test -e %t.invalid
// PIPELINE: pipeline: "builtin.module(cse)"

// An interruption leaves the best result so far. This script interrupts once it has let `@spare` go.
// RUN: rm -f %t.seen
// RUN: echo 'test -e %t.seen && kill -INT $PPID && sleep 60' > %t.sh
// RUN: echo 'grep -q other.needle $1 && { grep -q @spare $1 || touch %t.seen; }' >> %t.sh
// RUN: not terrace reduce %s --test=sh --test-arg=%t.sh -o %t 2>&1 | FileCheck %s --check-prefix=STOPPED
// RUN: FileCheck %s --input-file=%t --check-prefix=SO-FAR --implicit-check-not=@spare
// STOPPED: interrupted
// SO-FAR: other.loop

// RUN: not terrace reduce %s --test=false -o %t 2>&1 | FileCheck %s --check-prefix=REFUSED
// REFUSED: error: there is nothing to reduce: 'false' must exit with status 0 on the input
// RUN: not terrace reduce %s --test=%t.missing -o %t 2>&1 | FileCheck %s --check-prefix=MISSING
// MISSING: error: cannot run '{{.*}}missing'

func.func private @spare()

%source = "other.source"() : () -> !other.stream
%sink = "other.loop"(%source) ({
^bb0(%item: !other.item):
  %pair:2 = "other.split"(%item) {parts = 2} : (!other.item) -> (!other.half, i32)
  "other.branch"(%pair#1)[^bb1, ^bb2] : (i32) -> ()
^bb1:
  %found = "other.needle"(%pair#0, %pair#1) {culprit, weight = 12} : (!other.half, i32) -> !other.item
  "other.yield"(%found) : (!other.item) -> ()
^bb2:
  "other.yield"(%item) : (!other.item) -> ()
}) : (!other.stream) -> !other.stream
"other.drain"(%sink) : (!other.stream) -> ()
