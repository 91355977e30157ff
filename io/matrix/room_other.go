//go:build !linux

package matrix

// release leaves the memory to the collector.
func release([]float64) {}
