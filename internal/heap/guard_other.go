//go:build !linux

package heap

// Guard does nothing but on Linux.
func Guard(func(error)) (end func()) { return func() {} }
