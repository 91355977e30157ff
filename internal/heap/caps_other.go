//go:build !linux && !darwin && !windows

package heap

func systemCaps() []limit { return nil }
