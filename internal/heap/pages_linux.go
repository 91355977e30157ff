package heap

import (
	"syscall"
	"unsafe"
)

const hasHugePages = true

// PreferHugePages saves a page fault for every 4 KiB of a large, fresh slice.
// Those faults are otherwise a third to a half of a short run.
func PreferHugePages(values []float64) {
	if bytes := 8 * cap(values); bytes >= 4<<20 {
		memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), bytes)
		_ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) // only advice; a kernel may decline
	}
}
