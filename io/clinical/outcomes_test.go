package clinical_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/clinical"
)

// events reads a column of statuses, and writes each as x for an event, o for censored and nothing if it is missing.
func events(heading, cells string) string {
	content := "id\tdays\t" + heading + "\n"
	for i, cell := range strings.Split(cells, "|") {
		content += fmt.Sprintf("p%d\t%d\t%s\n", i, 10+i, cell)
	}
	got, err := example{content, clinical.Options{Time: "days", Event: heading}}.read()
	if err != nil {
		return "ask"
	}
	return strings.NewReplacer("true", "x", "false", "o", " ", "", "[", "", "]", "").Replace(fmt.Sprint(got.Event))
}

func TestStatuses(t *testing.T) {
	for _, c := range [][3]string{
		{"status", "Died of Disease|Died of Other Causes|Dead, cause unknown|non-cancer death|Living|Alive with recurrence|no death|Lost to follow-up", "xxxxoooo"},
		{"status", "DOD|DOC|NED|AWD", "xxoo"},
		{"status", "D|A", "xo"},
		{"status", "alive or dead|dead", "ask"},
		{"status", "presumed dead|dead", "ask"},
		{"status", "0:ALIVE OR DEAD TUMOR FREE|1:DEAD WITH TUMOR", "ox"},
		{"status", "1=alive|0=dead", "ox"},
		{"status", "1 - Alive|2 - Dead", "ox"},
		{"is_alive", "1|0", "ox"},
		{"Survived", "yes|no", "ox"},
		{"alive at last contact", "TRUE|FALSE|dead", "oxx"},
		{"dead_or_alive", "1|0", "ask"},
		{"dead_or_alive", "dead|alive", "xo"},
		{"alive_status", "1|0", "ask"},
		{"not_dead", "1|0", "ask"},
		{"censored", "1|0", "ask"},
		{"censored (1=yes, 0=no)", "1|0", "ox"},
		{"Censor (alive=0; dead=1)", "1|0", "xo"},
		{"Censor..alive.1..dead.0.", "1|0", "ox"},
		{"status..1.alive..2.dead..ch1", "1|2", "ox"},
		{"status (0 dead, 1 alive)", "1|0", "ox"},
		{"status (1: alive; 0: dead)", "1|0", "ox"},
		{"status: alive=1", "1|0", "ox"},
		{"status_0dead_1alive", "1|0", "ox"},
		{"status (1=censored)", "1|2", "ox"},
		{"death (1=no; 2=yes)", "1|2", "ox"},
		{"alive (1=yes)", "1|0", "ox"},
		{"status (0=NED, 1=AWD, 2=died of disease, 3=died of other causes, 9=unknown)", "0|1|2|3|9", "ooxx"},
		{"DFS (0=censored; 1=event, of any type (local or distant) or death", "0|1", "ox"},
		{"status (0=alive, 1=dead)", "0|1|2", "ask"},
		{"status (0=tot, 1=lebt)", "0|1", "ask"},
		{"death within 5 years", "1|0", "xo"},
		{"event.1.2", "1|0", "xo"},
	} {
		if got := events(c[0], c[1]); got != c[2] {
			t.Errorf("%q with %s: got %s, want %s", c[0], c[1], got, c[2])
		}
	}
}

func TestCGGA(t *testing.T) {
	got, err := example{content: "CGGA_ID\tPRS_type\tOS\tCensor (alive=0; dead=1)\tRadio_status (treated=1;un-treated=0)\nCGGA_1\tPrimary\t305\t1\t0\nCGGA_2\tRecurrent\t40\t0\t1\n"}.read()
	if err != nil || show(got) != "[CGGA_1 CGGA_2] [305 40] [true false]" || len(got.Warnings) > 0 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestDates(t *testing.T) {
	// 2016 was a leap year, so from 13 February 2016 to 1 March 2017 is 366 + 16 days.
	for _, dates := range []string{
		"2016-02-13|2017-03-01", "2016/2/13|2017/3/1", "2016-02-13T10:00:00Z|2017-03-01 08:00", "13.02.2016|01.03.2017", "2/13/16|3/1/17",
		"13-Feb-2016|1-Mar-17", "13FEB2016|01MAR2017", "February 13, 2016|Mar 1, 2017", "20160213|20170301", "42413|2017-03-01",
	} {
		from, to, _ := strings.Cut(dates, "|")
		e := example{content: fmt.Sprintf("id\tlast dose\tdate of surgery\tdate of death\tdate last seen\tstatus\na\t%[1]s\t%[1]s\t%[2]s\t\tdead\nb\t\t%[1]s\t\t%[1]s\talive\nb\t\t\t\t%[2]s\talive\n", from, to)}
		for range 2 {
			got, err := e.read()
			if err != nil || show(got) != "[a b] [382 382] [true false]" || len(got.Warnings) > 0 {
				t.Fatalf("%s: got %+v, %v", dates, got, err)
			}
			e.opt = got.Detected
		}
	}
}

func TestLosingOneKindOfPatientIsAWarning(t *testing.T) {
	for lost, want := range map[string]string{
		"NA,0 NA,0 -1,0":           "3 of the 13 censored patients",
		"NA,1 NA,1 NA,1":           "3 of the 13 patients with an event",
		"NA,1 NA,1 NA,0 NA,0 NA,0": "",
	} {
		content := "id,days,event\n"
		for i, row := range strings.Fields(strings.Repeat("5,0 6,1 ", 10) + lost) {
			content += strings.Repeat(fmt.Sprintf("p%d,%s\n", i, row), 2)
		}
		got, err := example{content: content}.read()
		if err != nil || len(got.IDs) != 20 || (want == "") != (got.Warnings == nil) || !strings.HasPrefix(strings.Join(got.Warnings, ""), want) {
			t.Errorf("%s: got %+v, %v", lost, got, err)
		}
	}
}

func TestFollowUpTables(t *testing.T) {
	folder := t.TempDir()
	for name, content := range map[string]string{
		"clinical.tsv":  "cases.submitter_id\tdemographic.vital_status\tdemographic.days_to_death\tdiagnoses.days_to_last_follow_up\tage\na\tDead\t50\t'--\t1\nb\tAlive\t'--\t'--\t2\nc\tAlive\t'--\t30\t3\nd\tAlive\t'--\t'--\t4\n",
		"follow_up.tsv": "cases.case_id\tcases.submitter_id\tfollow_ups.days_to_follow_up\tage\nu\ta\t60\t9\nv\tb\t80\t9\nv\tb\t20\t9\nw\tc\t10\t9\nx\td\t5\t9\ny\tz\t1\t9\n",
		"later.tsv":     "patient\tvital_status\tdeath_days_to\nc\tDead\t90\n",
		"wrong.tsv":     "patient\tvital_status\tdeath_days_to\nc\tDead\tsoon\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(folder)
	for want, opt := range map[string]clinical.Options{
		"[a b c d] [50 80 30 5] [true false false false] [1 2 3 4]": {},
		"[a b c d] [50 80 90 5] [true false true false]":            {FollowUp: []string{"follow_up.tsv", "later.tsv"}},
		"set follow_up: to the follow_up.tsv":                       {Time: "days_to_death|days_to_last_follow_up"},
		`wrong.tsv:2: column "demographic.days_to_death"`:           {FollowUp: []string{"wrong.tsv"}},
	} {
		opt.Columns = []string{"age"}
		for range 2 {
			got, err := clinical.ReadFile("clinical.tsv", opt)
			said := fmt.Sprint(err)
			if err == nil {
				said, opt = fmt.Sprint(show(got), " ", got.Columns["age"].Text, got.Warnings), got.Detected
			}
			if !strings.Contains(said, want) {
				t.Errorf("got %s, want %s", said, want)
			}
		}
	}
}

func TestTableSaysWhoseSampleItIs(t *testing.T) {
	const content = "Patient ID,Sample ID,Sample Type,array,days,dead,grade\np,s1,Metastasis,x1,9,1,3\np,s2,Primary,x2,,,1\nq,s3,Primary,x3,NA,0,2\n"
	for want, opt := range map[string]clinical.Options{
		"[s1 s2] [9 9] [true true] [3 1] [{s1 p Metastasis} {s2 p Primary} {s3 q Primary}]":         {},
		"[p] [9] [true] [1] [{s1 p Metastasis} {s2 p Primary} {s3 q Primary}]":                      {Samples: []string{"p"}},
		"[s1 s2] [9 9] [true true] [3 1] [{s1 p Metastasis} {s2 p Primary} {s3 q Primary} {x1 p Me": {Samples: []string{"s1", "s2", "s3", "x1", "x2"}},
		"[s1] [9] [true] [3] []": {Patient: "none"},
	} {
		opt.Columns = []string{"grade"}
		for range 2 {
			got, err := example{content, opt}.read()
			if err != nil || !strings.HasPrefix(fmt.Sprint(show(got), " ", got.Columns["grade"].Text, got.Origins), want) {
				t.Fatalf("got %+v, %v; want %s", got, err, want)
			}
			opt = got.Detected
		}
	}
}

func TestGroupsAreNotPatients(t *testing.T) {
	content := "sample,case,days,dead\n"
	for i := range 10 {
		content += fmt.Sprintf("s%d,%d,%d,1\n", i, i%2, 10+i)
	}
	if got, err := (example{content: content}).read(); err != nil || len(got.IDs) != 10 || got.Origins != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestCovariateComesFromTheFirstVisit(t *testing.T) {
	got, err := example{"id,days,dead,ecog,stage\na,90,1,3,2\na,0,0,1,2\nb,5,0,0,1\nc,5,0,0,3b\n",
		clinical.Options{Columns: []string{"ecog", "stage", "age"}, Categories: []string{"stage"}, Lenient: true}}.read()
	if err != nil || fmt.Sprint(got.Columns) != "map[ecog:{[1 0 0] [1 0 0]} stage:{[2 1 3b] []}]" || got.Unread["age"] == nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func ExampleRead() {
	const visits = `patient,date of diagnosis,date of visit,status
ann,2019-01-10,2019-07-10,alive
ann,2019-01-10,2020-01-10,died of disease
bob,2019-03-01,2019-03-31,alive
`
	table, err := clinical.Read(strings.NewReader(visits), "visits.csv", clinical.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(table.IDs, table.Days, table.Event)
	// Output: [ann bob] [365 30] [true false]
}
