package heap

import (
	"os"
	"runtime/debug"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Guard turns a lack of memory that no call of Reserve foresaw into a message. It changes the whole
// process, so only a command calls it, first of all. stop must end the program, and end comes before any other exit.
func Guard(stop func(error)) (end func()) {
	// Without a ulimit, a command this brief is better off without a second process.
	delay := 100 * time.Millisecond
	if len(ulimits("self")) > 0 {
		delay = 0
		slimThreads()
	}
	if limits := containers(); len(limits) > 0 {
		go func() { stop(awaitShortage(limits)) }()
	}
	w, err := newWitness()
	if err != nil {
		return func() {}
	}
	var started sync.Once
	if delay == 0 {
		started.Do(w.start)
	} else {
		time.AfterFunc(delay, func() { started.Do(w.start) })
	}
	return func() {
		started.Do(func() {})
		w.dismiss()
	}
}

// awaitShortage returns just before a control group is full, when the kernel would kill the program without a word.
func awaitShortage(limits []limit) error {
	const fastestFill = 10 // bytes a nanosecond
	room := func() (usage, int64) {
		now := tightest(limits, 0)
		now.used += resident("self") - held() // what is allocated but untouched does no harm yet
		return now, now.room() - min(now.size/16, 64<<20)
	}
	for {
		_, left := room()
		if left < 0 {
			debug.FreeOSMemory()
			// A small program in a group that others have filled is not the one to go.
			if now, left := room(); left < 0 && resident("self") > now.size/8 {
				return shortage("this work", 0, now)
			}
			left = 1 << 30
		}
		time.Sleep(max(time.Duration(left/fastestFill), 2*time.Millisecond))
	}
}

// slimThreads starts the program again, as the same process, if the C library makes its threads:
// that gives each 72 MiB of addresses, unless told otherwise beforehand.
func slimThreads() {
	const setting = "MALLOC_ARENA_MAX"
	program, err := os.Executable()
	if !usesLibc || err != nil || os.Getenv(setting) != "" {
		return
	}
	var stack unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_STACK, &stack) == nil {
		stack.Cur = min(stack.Cur, 2<<20)
		_ = unix.Setrlimit(unix.RLIMIT_STACK, &stack)
	}
	_ = syscall.Exec(program, os.Args, slices.Concat([]string{setting + "=1"}, os.Environ())) // else go on as it is
}
