package matrix

import (
	"syscall"
	"unsafe"
)

// preferLargePages saves a page fault for every 4 KiB of a large, fresh matrix,
// which is otherwise a third of the time to read it.
func preferLargePages(values []float64) {
	if bytes := 8 * cap(values); bytes >= 4<<20 {
		memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), bytes)
		_ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) // only advice
	}
}
