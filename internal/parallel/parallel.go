// Package parallel spreads independent pieces of work over the processors.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls work(0) to work(n-1) on up to GOMAXPROCS goroutines and waits for them.
func For(n int, work func(i int)) { share(n, n, work) }

func share(n, most int, work func(i int)) {
	workers := min(n, most, runtime.GOMAXPROCS(0))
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
func Try(n int, work func(i int) error) error { return TryFew(n, n, work) }

// TryFew is Try with at most so many pieces under way at once, to bound their memory.
func TryFew(n, most int, work func(i int) error) error {
	var (
		lock     sync.Mutex
		failedAt = n
		failure  error
	)
	share(n, most, func(i int) {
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

// All is Try for pieces of work that differ.
func All(pieces ...func() error) error {
	return Try(len(pieces), func(i int) error { return pieces[i]() })
}

// Ranges is For over the ranges [from, to) of the given width into which the positions below count divide.
func Ranges(count, width int, work func(from, to int)) {
	For((count+width-1)/width, func(i int) { work(i*width, min((i+1)*width, count)) })
}
