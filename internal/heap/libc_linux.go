//go:build linux && cgo

package heap

const usesLibc = true
