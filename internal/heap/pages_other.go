//go:build !linux

package heap

const hasHugePages = false

// PreferHugePages does nothing but on Linux.
func PreferHugePages([]float64) {}
