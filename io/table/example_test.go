package table_test

import (
	"log"
	"os"
	"strings"

	"github.com/integrate/integrate/io/table"
)

func Example() {
	const file = `# weights in kg
patient;weight
P1;71,5
P2;n/a
`
	t, err := table.Read(strings.NewReader(file), "weights.csv", table.Options{})
	if err != nil {
		log.Fatal(err)
	}
	w := table.NewWriter(os.Stdout, t.Header...)
	for i, row := range t.Rows {
		weight, err := t.Number(i, 1)
		if err != nil {
			log.Fatal(err)
		}
		w.Row(row[0], weight)
	}
	if err := w.Flush(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// patient	weight
	// P1	71.5
	// P2	NA
}
