package heap

import (
	"runtime"
	"strings"
	"testing"
)

func replace[T any](t *testing.T, variable *T, value T) {
	original := *variable
	*variable = value
	t.Cleanup(func() { *variable = original })
}

func TestReserveNamesTheTightestCap(t *testing.T) {
	replace(t, &caps, func() []limit {
		return []limit{{"the small one", 2 << 30, func() int64 { return 0 }, false}, {"the full one", 4 << 30, func() int64 { return 3 << 30 }, false}}
	})
	if err := Reserve(1<<30, "a matrix"); err != nil {
		t.Error(err)
	}
	const want = "not enough memory for a matrix: it needs 1.50 GiB beside the 3.00 GiB in use, and the full one allows 4.00 GiB;"
	if err := Reserve(3<<29, "a matrix"); err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v", err)
	}
	if Reserve(-8, "an overflow") == nil {
		t.Error("a size that overflowed was granted")
	}
}

func TestReserveCountsLiveMemoryButNoGarbage(t *testing.T) {
	const size = 200 << 20
	runtime.GC()
	small := machine(uint64(held() + size*3/2))
	replace(t, &caps, func() []limit { return []limit{small} })
	first := make([]byte, size)
	if Reserve(size, "a second") == nil {
		t.Error("two fit where there is room for one and a half")
	}
	runtime.KeepAlive(first)
	if err := Reserve(size, "a second"); err != nil {
		t.Error(err)
	}
}

func TestNoMachineHasAPetabyte(t *testing.T) {
	if len(caps()) == 0 {
		t.Skip("this system's memory is not known")
	}
	if Reserve(1<<50, "too much") == nil {
		t.Error("it was granted")
	}
}
