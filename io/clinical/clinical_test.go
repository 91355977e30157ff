package clinical_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/table"
)

type example struct {
	content string
	opt     clinical.Options
}

func (e example) read() (*clinical.Table, error) {
	return clinical.Read(strings.NewReader(e.content), "f", e.opt)
}

func show(t *clinical.Table) string { return fmt.Sprint(t.IDs, t.Days, t.Event) }

// layouts all say that a died after two years and b was alive after one.
var layouts = map[string]example{
	"plain":       {content: "sample\ttime\tevent\na\t730.5\t1\nb\t365.25\t0\nc\tNA\t1\nd\t-1\t0\ne\t5\t\n\t5\t1\n"},
	"R":           {content: "\"\";\"name\";\"OS years\";\"Status\"\n\"1\";\"a\";2;TRUE\n\"2\";\"b\";1,0;FALSE\n"},
	"row names":   {content: "futime fustat\na 730.5 1.0\nb 365.25 0.0\n"},
	"numeric ids": {content: "age,PATIENT_ID,OS_MONTHS,OS_STATUS\n50,a,24,1:DECEASED\n60,b,12,0:LIVING\nTotal,,36,1\n"},
	"cBioPortal":  {content: "#Other\tId\tMonths\tStatus\n#1\t1\t1\t1\nOTHER_PATIENT_ID\tPATIENT_ID\tOS_MONTHS\tOS_STATUS\nu\ta\t24\tDECEASED\nv\tb\t12\tLIVING\nw\tc\t[Not Available]\tLIVING\n"},
	"old Xena":    {content: "sample\t_EVENT\t_OS_IND\t_OS\na\t1\t1\t730.5\nb\t0\t0\t365.25\n"},
	"new Xena":    {content: "sampleID\tOS\tOS.time\tOS.unit\na\t1\t24\tmonths\nb\t0\t1\tyears\n"},
	"Firehose":    {content: "Hybridization REF\ta\tb\rComposite Element REF\tvalue\tvalue\rvital_status\t1\t0\rdays_to_death\t730.5\tNA\rdays_to_last_followup\t9\t365.25\r"},
	"LinkedOmics": {content: "attrib_name\ta\tb\noverall_survival\t 730.5\t 365.25\nstatus\t 1\t 0\noverallsurvival\t730,1\t365,0\n"},
	"GDC": {content: "cases.case_id\tcases.submitter_id\tdemographic.submitter_id\tdemographic.days_to_death\tdemographic.vital_status\tdiagnoses.days_to_last_follow_up\n" +
		"u\ta\tx\t730.5\tDead\t'--\nv\tb\ty\t'--\tAlive\t'--\nv\tb\ty\t'--\tAlive\t365.25\nv\tb\ty\t--\tAlive\t100\n"},
	"BCR": {"uuid\tbcr_patient_barcode\tvital_status\tdeath_days_to\tlast_contact_days_to\nuuid\tb\tv\td\tl\nCDE_ID:\tCDE_ID:1\tCDE_ID:2\tCDE_ID:3\tCDE_ID:4\n" +
		"u\ta\tDead\t730.5\t[Not Available]\nv\tb\tAlive\t[Not Applicable]\t365.25\n", clinical.Options{Time: "death_days_to | last_contact_days_to"}},
	"GEO": {"!Series_title\t\"x\"\n!Sample_characteristics_ch1\t\"age: 50\"\t\"fu: 12 months\"\n!Sample_characteristics_ch1\t\"fu: 2 years\"\t\"dod: no\"\n" +
		"!Sample_characteristics_ch2\t\"sex = f; dod = yes\"\t\"\"\n!series_matrix_table_begin\n\"ID_REF\"\t\"a\"\t\"b\"\n!series_matrix_table_end\n", clinical.Options{Time: "fu", Event: "dod"}},
	"1/2":      {"id,t,s\na,24,2\nb,12,1\n", clinical.Options{Time: "t", Event: "S", Unit: "months", EventValue: "2"}},
	"censored": {"id,years,censored\na,2,0\nb,1,1\n", clinical.Options{EventValue: "0"}},

	"BCR by its own names": {content: "bcr_patient_barcode\tvital_status\tlast_contact_days_to\tdeath_days_to\nbcr_patient_barcode\tvital_status\tdays_to_last_followup\tdays_to_death\n" +
		"CDE_ID:1\tCDE_ID:2\tCDE_ID:3\tCDE_ID:4\na\tDead\t9\t730.5\nb\tAlive\t365.25\t[Not Applicable]\n"},
	"ICGC":          {content: "project_code,icgc_donor_id,donor_vital_status,donor_survival_time,donor_interval_of_last_followup\nX,a,deceased,730.5,9\nX,b,alive,365.25,\n"},
	"TARGET":        {content: "TARGET USI,First Event,Vital Status,Event Free Survival Time in Days,Overall Survival Time in Days\na,Relapse,Dead,5,730.5\nb,Relapse,Alive,5,365.25\n"},
	"packed":        {"id\tsex\tsurvival\ndata_type\tBIN\tSUR\ncategory\tx\tx\na\tf\t24,1\nb\tm\t12,0\nc\tm\tNA,NA\n", clinical.Options{Unit: "months"}},
	"packed twice":  {content: "id\tos_months\tstatus\na\t24,1\t1\nb\t12,0\t0\n"},
	"as R prints":   {content: "id,os_months\na,24\nb,12+\n"},
	"timedelta":     {content: "id,time,event\na,730 days 12:00:00,1\nb,365 days 06:00:00,0\n"},
	"GEOquery":      {"id,characteristics_ch1,characteristics_ch1.1,characteristics_ch1.2\na,age: 5,years: 2,alive: 0\nb,years: 1,alive: 1,\nc,age: 6,years: NA,alive: NA\n", clinical.Options{Time: "characteristics_ch1.1", Event: "characteristics_ch1.2"}},
	"keyed cells":   {content: "id,V1,V2\na,os (months): 24,status: dead\nb,status: alive,os (months): 12\n"},
	"GEOquery keys": {content: "id,os months:ch1,death:ch1\na,24,1\nb,12,0\n"},
	"GEO legends": {"!Sample_characteristics_ch1\t\"os (1=no; 0=yes (any cause): 0\"\t\"os (1=no; 0=yes (any cause): 1\"\n!Sample_characteristics_ch1\t\"x 0=a; 1=b: 0; years: 2\"\t\"years: 1\"\n" +
		"!series_matrix_table_begin\nID_REF\ta\tb\n!series_matrix_table_end\n", clinical.Options{Event: "os (1=no; 0=yes (any cause)"}},
	"visits":     {content: "id,months,status\na,6,alive\nb,12,alive\na,24,dead\nb,3,alive\na,12,\n"},
	"ages":       {"id,age_in,age_out,dead\na,60,62,1\nb,70.5,71.5,0\n", clinical.Options{Start: "age_in", Time: "age_out", Unit: "years"}},
	"no status":  {content: "id,days_to_death,days_to_last_followup\na,730.5,\nb,,365.25\n"},
	"several":    {"id,years,fate\na,2,x\nb,1,z\nc,NA,y\n", clinical.Options{Event: "fate", EventValue: "x | y"}},
	"by samples": {"patient,array,years,dead\np,a,2,yes\nq,b,1,no\n", clinical.Options{Samples: []string{"B", "A"}}},
}

func TestLayouts(t *testing.T) {
	const want = "[a b] [730.5 365.25] [true false]"
	for name, e := range layouts {
		got, err := e.read()
		if err != nil || show(got) != want {
			t.Errorf("%s: got %+v, %v", name, got, err)
			continue
		}
		if again, err := (example{e.content, got.Detected}).read(); err != nil || show(again) != want || len(again.Warnings) > 0 {
			t.Errorf("%s, with what was detected: got %+v, %v", name, again, err)
		}
	}
}

func TestNothingIsDroppedOrAssumedSilently(t *testing.T) {
	got, err := layouts["plain"].read()
	if err != nil {
		t.Fatal(err)
	}
	const want = "[{sample line 7 no id in the clinical table} {sample c no survival time} {sample d a negative survival time} {sample e no event status}]"
	if fmt.Sprint(got.SetAside) != want || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "days were assumed") {
		t.Errorf("got %v, %v", got.SetAside, got.Warnings)
	}
}

func TestQuestionsAndRefusals(t *testing.T) {
	for want, e := range map[string]example{
		`f:3: column "event": the status is coded 1/2`:                        {content: "id,time,event\na,1,1\nb,2,2\n"},
		`f:3: column "time": "1.080" could hold`:                              {content: "id\ttime\tevent\na\t540\t1\nb\t1.080\t0\n"},
		`f:3: column "event": "maybe" is not an event`:                        {content: "id,time,event\na,1,1\nb,2,maybe\n"},
		`f:4: column "event": "2" is not an event`:                            {content: "id,time,event\na,1,1\nb,2,0\nc,2,2\n"},
		`f:2: column "censor": under this name`:                               {content: "id,time,censor\na,1,1\nb,2,0\n"},
		`f:1: is the status in "event" or in "status"?`:                       {content: "id,time,event,status\na,1,1,0\n"},
		`f:2: column 3, "time": "soon" is not a number`:                       {content: "id,a,b\ntime,1,soon\nevent,1,0\n"},
		`f:3: column "time": "a" is repeated`:                                 {content: "id,time,event\na,1,1\na,2,1\n"},
		"f:3: 2 cells where":                                                  {content: "id,time,event\na,1,1\nb,2\n"},
		"which column is the survival time?":                                  {content: "id,pfs,event\na,1,1\n"},
		"which column says who had the event?":                                {content: "id,time,x\na,1,1\n"},
		"would leave only the deaths":                                         {content: "id,days_to_death,vital_status\na,1,dead\nb,NA,alive\n"},
		`with "alive" at "9" here but "dead" at "5" at line 2`:                {content: "id,time,status\na,5,dead\na,9,alive\n"},
		`does "05/06/2016" have the day or the month first?`:                  {content: "id,diagnosis,last contact,dead\na,03/04/2015,05/06/2016,1\n"},
		`f:3: column "diagnosis": "03/14/2015" is not a whole date`:           {content: "id,diagnosis,last contact,dead\na,13/04/2015,05/06/2016,1\nb,03/14/2015,05/06/2016,1\n"},
		`set start: to one of "diagnosis", "surgery"`:                         {content: "id,dead,diagnosis,surgery,last contact\na,1,2015-01-01,2015-02-01,2016-01-01\n"},
		`is "DOC" an event, for an outcome other than`:                        {"id,dss,fate\na,1,DOD\nb,2,DOC\n", clinical.Options{Time: "dss", Event: "fate"}},
		`is "relapse" an event, although`:                                     {content: "id,os_days,status\na,1,dead\nb,2,relapse\n"},
		"a table of follow-up visits":                                         {content: "cases.submitter_id,follow_ups.days_to_follow_up\na,1\n"},
		`(did you mean "tumor_stage"?); set columns: to one of "tumor_stage"`: {"id,time,event,age,tumor_stage\na,1,1,5,I\n", clinical.Options{Columns: []string{"stage"}}},
		`set event: to one of "fate"`:                                         {content: "id,time,age,sex,fate\na,9,50,male,1\n"},
		"no patient has":                                                      {content: "id,time,event\na,-1,1\n"},
		"no column holds the patients' ids":                                   {content: "time,event\n1,1\n"},
		`the columns "time" and "time" differ`:                                {content: "id,time,time,event\na,1,2,1\n"},
		`"PFI.time" is not overall survival`:                                  {"id,PFI.time,PFI,OS\na,1,1,0\n", clinical.Options{Time: "PFI.time"}},
		`no column "times" (did you mean "time"?); set time:`:                 {"id,time,event\na,1,1\n", clinical.Options{Time: "times"}},
		`never holds "3"`:                                                     {"id,time,event\na,1,1\n", clinical.Options{EventValue: "3"}},
		`unit: "hours" is not known`:                                          {"id,time,event\na,1,1\n", clinical.Options{Unit: "hours"}},
		`f:4: column "age": "old" is not a number`:                            {"id,time,event,age\na,1,1,5\nb,1,1,6\nc,1,1,old\n", clinical.Options{Columns: []string{"age"}}},
	} {
		if _, err := e.read(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSamplesOfOnePatientAreMerged(t *testing.T) {
	got, err := example{"sample,days,event,age,purity,therapy\n" +
		"TCGA-AA-0001-11,5,1,50,0,None\nTCGA-AA-0001-01,5,1,,0.8,None\n" +
		"tcga.aa.0002.01,6,0,60,0.5,x\ntcga.aa.0002.01,6,0,61,0.5,[Not Available]\n" +
		"TCGA-AA-0003-01,7,0,70,-,unknown\n" +
		"TCGA-AA-0004-01,8,0,1,1,x\nTCGA-AA-0004-06,9,0,1,1,x\n",
		clinical.Options{Columns: []string{"Age", "purity", "therapy"}}}.read()
	if err != nil {
		t.Fatal(err)
	}
	const columns = "map[Age:{[50  70] [50 NaN 70]} purity:{[0.8 0.5 ] [0.8 0.5 NaN]} therapy:{[None x ] []}]"
	if show(got) != "[TCGA-AA-0001 TCGA-AA-0002 TCGA-AA-0003] [5 6 7] [true false false]" || fmt.Sprint(got.Columns) != columns ||
		len(got.Warnings) != 1 || len(got.SetAside) != 1 || !strings.Contains(got.SetAside[0].Reason, "disagree") {
		t.Errorf("got %+v", got)
	}
}

func TestCovariatesWithoutOutcomes(t *testing.T) {
	got, err := example{"age,name\n50,a\nNA,b\n", clinical.Options{NoOutcomes: true, Samples: []string{"b"}, Columns: []string{"age"}}}.read()
	if err != nil || show(got) != "[a b] [] []" || fmt.Sprint(got.Columns["age"].Numbers) != "[50 NaN]" {
		t.Errorf("got %+v, %v", got, err)
	}
}

// FuzzRead checks that any text gives usable outcomes or an error that names the
// file. It also passes the text to the readers of maps, lists and weights.
func FuzzRead(f *testing.F) {
	for _, e := range layouts {
		f.Add(e.content, e.opt.Time, e.opt.Event, e.opt.EventValue, "")
	}
	f.Add("sample,time,event,age\nTCGA-AA-0001-01,1,0,5\nTCGA-AA-0001-11,1,0,\"6\n7\"\n", "", "", "", "age")
	f.Add("sample,patient,type,diagnosis,death,last visit,age\ns,p,primary,1/2/13,,14.2.2015,5\nt,p,normal,,2016-01-01,,6\n", "", "", "", "age")
	f.Add("#id\tgene\tweight\nENSG00000000003.1\tA///B\t1\nA|1\t1-Mar\t2\n", "", "", "", "")
	path := filepath.Join(f.TempDir(), "f")
	f.Fuzz(func(t *testing.T, content, time, event, eventValue, column string) {
		words := strings.Fields(content)
		got, err := example{content, clinical.Options{Time: time, Event: event, EventValue: eventValue, Columns: strings.Fields(column), Samples: words}}.read()
		_, _ = example{content, clinical.Options{NoOutcomes: true, Patient: event, Columns: strings.Fields(column), Samples: words}}.read() // it must not panic
		if err == nil {
			checkUsable(t, got)
		} else if !strings.HasPrefix(err.Error(), "f:") {
			t.Fatalf("the error names no file: %v", err)
		}
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if ids, err := table.ReadList(path, table.Options{}); err == nil && len(ids) == 0 {
			t.Fatal("an empty list")
		}
		if ids, weights, _ := table.ReadWeights(path, table.Options{}); len(ids) != len(weights) {
			t.Fatal("genes without weights")
		}
		m, _ := ident.ReadMap(path, table.Options{}) // nil if refused
		if keep, _, setAside, _ := ident.ChooseFeatures(words, m, nil); len(keep)+len(setAside) != len(words) {
			t.Fatal("a feature is neither kept nor set aside")
		}
	})
}

func checkUsable(t *testing.T, got *clinical.Table) {
	t.Helper()
	seen := map[string]bool{}
	for i, id := range got.IDs {
		if seen[id] || got.Days[i] < 0 || math.IsNaN(got.Days[i]) || math.IsInf(got.Days[i], 0) {
			t.Fatalf("unusable: %s", show(got))
		}
		seen[id] = true
	}
	if len(seen) == 0 || len(got.Event) != len(seen) {
		t.Fatalf("ill-formed: %s", show(got))
	}
}
