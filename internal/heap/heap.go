// Package heap suits Go's memory management to a short-lived program full of matrices.
package heap

import (
	"os"
	"runtime/debug"
)

// ballast is never touched, so it takes no memory, but it spares small runs frequent collections.
var ballast []byte //nolint:unused // being reachable is its use

// Tune keeps the peak memory near the data's size. It changes the whole process,
// so only a command calls it, and it does nothing if the user has set GOGC.
func Tune() {
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(25)
	ballast = make([]byte, 128<<20)
	if hasHugePages {
		// A stretch of the heap keeps the advice when it is handed back for reuse.
		PreferHugePages(make([]float64, 256<<20/8))
		debug.FreeOSMemory()
	}
}
