package heap

import (
	"runtime/debug"
	"syscall"
)

// preferHugePages marks a stretch of the heap for huge pages and hands it back
// for reuse. Otherwise faults on fresh small pages take half of a short run.
func preferHugePages() {
	_ = syscall.Madvise(make([]byte, 256<<20), syscall.MADV_HUGEPAGE) // only advice; a kernel may decline
	debug.FreeOSMemory()
}
