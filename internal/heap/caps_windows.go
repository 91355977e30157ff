package heap

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func systemCaps() []limit {
	// MEMORYSTATUSEX. Its page file is all that can be committed, memory included.
	var status struct {
		length, _           uint32
		_, _, totalPageFile uint64
		_                   [4]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	if ok, _, _ := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx").Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return nil
	}
	return []limit{machine(status.totalPageFile)}
}
