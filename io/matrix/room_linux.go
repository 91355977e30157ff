package matrix

import (
	"os"
	"syscall"
	"unsafe"
)

// release gives the whole pages of values that are no longer needed back to the system, ahead of the collector.
func release(values []float64) {
	memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
	page := os.Getpagesize()
	if skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(memory))) % uintptr(page)); len(memory) >= skip+page {
		_ = syscall.Madvise(memory[skip:][:(len(memory)-skip)/page*page], syscall.MADV_DONTNEED) // only advice
	}
}
