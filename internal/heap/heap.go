// Package heap suits Go's memory management to a short-lived program full of
// matrices, and keeps it within the memory that it may have.
package heap

import (
	"os"
	"runtime/debug"
)

// ballast is never touched, so it takes no memory, but it spares small runs frequent collections.
var ballast []byte

// Tune keeps the peak memory near the data's size and below every cap. It changes the whole
// process, so only a command calls it. The user's own GOGC and GOMEMLIMIT stand.
func Tune() {
	room := tightest(caps(), 0).room()
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
		if room > 2<<30 { // ulimit counts untouched memory too
			warmUp(room)
		}
	}
	if os.Getenv("GOMEMLIMIT") == "" && room < unlimited/2 {
		debug.SetMemoryLimit(max(room, 32<<20)/10*9 + int64(len(ballast)))
	}
}

func warmUp(room int64) {
	// Garbage may then reach 12% of the live data and the ballast.
	ballast = make([]byte, min(room/8, 1<<30))
	debug.SetGCPercent(12)
	if hasHugePages {
		// A stretch of the heap keeps the advice when it is handed back for reuse.
		PreferHugePages(make([]float64, 256<<20/8))
		debug.FreeOSMemory()
	}
}
