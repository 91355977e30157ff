package heap

import (
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/integrate/integrate/internal/fault"
)

const unlimited = math.MaxInt64

// limit is one cap on the program's memory.
type limit struct {
	name string       // completes "… allows 4 GiB"
	size int64        // in bytes
	used func() int64 // how much of it is taken
	// addresses marks a cap that also counts the idle heap, which the runtime never gives back.
	addresses bool
}

// caps are found once. Tests replace them.
var caps = sync.OnceValue(systemCaps)

// usage is a cap at one moment.
type usage struct {
	name       string
	size, used int64
}

func (u usage) room() int64 { return u.size - u.used }

// tightest gives the cap with the least room, when so many bytes of idle heap can be used again.
func tightest(limits []limit, reusable int64) usage {
	least := usage{name: "the system", size: unlimited}
	for _, l := range limits {
		now := usage{l.name, l.size, l.used()}
		if l.addresses {
			now.used -= reusable
		}
		if now.room() < least.room() {
			least = now
		}
	}
	return least
}

// Reserve is called before a large allocation, and fails if the program cannot have that many more
// bytes. It sets nothing aside. what completes "not enough memory for …".
func Reserve(bytes int64, what string) error {
	const slight = 4 << 20 // not worth asking the system about
	if bytes < 0 {
		bytes = unlimited // the caller's product overflowed
	}
	if bytes < slight || bytes <= tightest(caps(), 0).room() {
		return nil
	}
	debug.FreeOSMemory() // the runtime would fail rather than collect first
	_, idle := goMemory()
	if bytes > idle {
		idle = 0 // a block is in one piece, so all of it is mapped anew
	}
	if now := tightest(caps(), idle); bytes > now.room() {
		return shortage(what, bytes, now)
	}
	return nil
}

// shortage is a fault, like a file past the limits: the user can mend it.
func shortage(what string, bytes int64, now usage) error {
	needs := "more"
	if bytes > 0 {
		needs = Size(bytes)
	}
	return fault.Errorf("not enough memory for %s: it needs %s beside the %s in use, and %s allows %s; give the program more memory, or use fewer samples or features",
		what, needs, Size(now.used), now.name, Size(now.size))
}

// Size writes a number of bytes as "512 MiB" or "1.5 GiB".
func Size(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%.0f MiB", float64(bytes)/(1<<20))
	}
	return fmt.Sprintf("%.2f GiB", float64(bytes)/(1<<30))
}

// goMemory splits what the runtime has mapped into the part in use and the part that it can use again.
func goMemory() (held, idle int64) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	idle = int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	return int64(samples[0].Value.Uint64()) - idle, idle
}

// held is the memory that the program occupies once it has filled all that it has allocated.
func held() int64 {
	bytes, _ := goMemory()
	return bytes - int64(len(ballast))
}

func machine(bytes uint64) limit { return limit{name: "this machine", size: int64(bytes), used: held} }
