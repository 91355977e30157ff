package heap

import "golang.org/x/sys/unix"

func systemCaps() []limit {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return nil
	}
	return []limit{machine(2 * bytes)} // macOS compresses and swaps as it needs to
}
