// Package parallel spreads independent pieces of work over the processors.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls work(0) to work(n-1) on up to GOMAXPROCS goroutines and waits for them.
func For(n int, work func(i int)) {
	workers := min(n, runtime.GOMAXPROCS(0))
	var next atomic.Int64
	drain := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			work(i)
		}
	}
	var group sync.WaitGroup
	for range workers - 1 {
		group.Go(drain)
	}
	drain()
	group.Wait()
}

// Try is For with work that can fail. It returns the error of the lowest i, so
// that the message does not depend on scheduling, and skips later pieces.
func Try(n int, work func(i int) error) error {
	var (
		lock     sync.Mutex
		failedAt = n
		failure  error
	)
	For(n, func(i int) {
		lock.Lock()
		skip := i > failedAt
		lock.Unlock()
		if skip {
			return
		}
		if err := work(i); err != nil {
			lock.Lock()
			defer lock.Unlock()
			if i < failedAt {
				failedAt, failure = i, err
			}
		}
	})
	return failure
}
