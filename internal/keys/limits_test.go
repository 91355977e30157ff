package keys

import (
	"strings"
	"testing"
)

func TestLimitsWith(t *testing.T) {
	if got, err := LimitsWith("limits.rows=2e7"); err != nil || got != (Limits{Rows: 20_000_000}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := LimitsWith("limits.row=1"); err == nil || !strings.Contains(err.Error(), `did you mean "rows"`) {
		t.Errorf("got %v", err)
	}
}
