package terminal

import (
	"strings"
	"testing"
)

func TestTablesAlignByLettersAndSentencesHang(t *testing.T) {
	var p Page
	p.Table([][]string{{"method", "R²"}, {"smc", "0.25"}})
	long := strings.Repeat("x", 90)
	p.Sentences(long + " overflows")
	if want := "  method     R²\n  smc      0.25\n  " + long + "\n    overflows\n"; p.String() != want {
		t.Errorf("got\n%swant\n%s", &p, want)
	}
}
