//go:build !linux

package matrix

func preferLargePages([]float64) {}
