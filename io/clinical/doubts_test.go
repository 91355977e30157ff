package clinical_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/clinical"
)

// rows makes a table with a header and so many rows, whose cells are separated by commas.
func rows(header string, count int, row func(i int) string) string {
	lines := []string{header}
	for i := range count {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n") + "\n"
}

func mustRead(t *testing.T, content string, opt clinical.Options) *clinical.Table {
	t.Helper()
	got, err := example{content: content, opt: opt}.read()
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func TestAPhraseIsReadWholeOrAskedAbout(t *testing.T) {
	for want, phrases := range map[string][]string{
		"x": {
			"died of stroke", "Dead (other cause)", "DOD (dead of disease)", "did not survive", "non-survivor",
			"disease-specific death", "dead, not of disease", "Dead with no evidence of disease", "patient deceased",
		},
		"o": {
			"did not die", "didn't die", "has not died", "never died", "Not Dead", "still alive", "alive and well",
			"alive, no evidence of disease", "Alive (NED)", "alive at last follow-up", "alive/censored",
		},
		"ask": {
			"death not observed", "no cancer death", "not dead of disease", "death-free", "did well",
			"not known to have died", "alive with disease, later died", "dead or lost", "survived 5 years",
			"mother died", "doc review pending", "live birth", "no record of death",
		},
	} {
		for _, phrase := range phrases {
			if got := events("status", phrase); got != want {
				t.Errorf("%q: got %s, want %s", phrase, got, want)
			}
		}
	}
}

func TestDistinctStatusesThatAreAllEventsAreDoubted(t *testing.T) {
	for cells, doubted := range map[string]bool{"DOD DID": true, "dead Dead": false, "DOD DOC NED": false} {
		statuses := strings.Fields(cells)
		content := rows("id,days,status", len(statuses), func(i int) string {
			return fmt.Sprintf("p%d,9,%s", i, statuses[i])
		})
		if got := mustRead(t, content, clinical.Options{}).Warnings; (got != nil) != doubted {
			t.Errorf("%s: warnings %q", cells, got)
		}
	}
}

func TestEndpoints(t *testing.T) {
	const content = "id,OS,OS.time,PFI,PFI.time,PFI.time.1,DFS_STATUS,DFS_MONTHS,e_dmfs,t_dmfs,relapse,fu,DSS," +
		"lrc_event,lrc_days\n" +
		"a,1,50,1,40,41,1:Recurred,1,0,50,yes,40,0,1,30\nb,0,60,0,60,61,0:DiseaseFree,2,1,20,no,60,0,0,60\n"
	for _, c := range []struct {
		given         clinical.Options
		want, warning string
	}{
		{given: clinical.Options{}, want: "OS OS.time OS"},
		{given: clinical.Options{Endpoint: "pfi"}, want: "PFI PFI.time PFI"},
		{given: clinical.Options{Endpoint: "Disease-free survival."}, want: "DFS DFS_MONTHS DFS_STATUS"},
		{given: clinical.Options{Endpoint: "DMFS"}, want: "DMFS t_dmfs e_dmfs"},
		{given: clinical.Options{Endpoint: "LRC"}, want: "LRC lrc_days lrc_event"},
		{given: clinical.Options{Time: "fu", Event: "relapse"}, want: "RFS fu relapse"},
		{given: clinical.Options{Time: "fu", Event: "relapse", Endpoint: "DFS"}, want: "DFS fu relapse"},
		{given: clinical.Options{Time: "fu", Event: "lrc_event"}, want: " fu lrc_event"},
		{given: clinical.Options{Time: "PFI.time", Event: "relapse"}, want: "PFI PFI.time relapse"},
		{given: clinical.Options{Time: "OS.time", Event: "DSS"}, want: "DSS OS.time DSS"},
		{given: clinical.Options{Time: "OS.time", Event: "PFI"}, want: "PFI OS.time PFI",
			warning: "different endpoints, OS and PFI"},
		{given: clinical.Options{Time: "DFS_MONTHS", Event: "PFI"}, want: "PFI DFS_MONTHS PFI", warning: "DFS and PFI"},
		{given: clinical.Options{Time: "OS.time", Event: "OS", Endpoint: "PFI"}, want: "OS OS.time OS",
			warning: "endpoint: is PFI"},
		{given: clinical.Options{Time: "PFI.time", Event: "PFI", Endpoint: "DFS"}, want: "PFI PFI.time PFI",
			warning: "endpoint: is DFS"},
	} {
		got := mustRead(t, content, c.given)
		if found := got.Detected.Endpoint + " " + got.Detected.Time + " " + got.Detected.Event; found != c.want {
			t.Errorf("got %q, want %q", found, c.want)
		}
		doubts := slices.DeleteFunc(got.Warnings, func(w string) bool { return !strings.Contains(w, "endpoint") })
		if (len(doubts) == 0) != (c.warning == "") || !strings.Contains(fmt.Sprint(doubts), c.warning) {
			t.Errorf("%s: warnings %q, want %q", c.want, doubts, c.warning)
		}
	}
	_, err := example{content: content, opt: clinical.Options{Endpoint: "EFS"}}.read()
	if !strings.Contains(fmt.Sprint(err), "set endpoint: to OS or PFI or DFS") {
		t.Errorf("got %v", err)
	}
}

func TestPlaceholdersAreMissing(t *testing.T) {
	cells := []string{"II", "unknow", "Unknwn", "UNK", "not_available", "Not known", "[Completed]", "unmethylated",
		"none", "known"}
	content := rows("id,days,event,stage", len(cells), func(i int) string {
		return fmt.Sprintf("p%d,9,1,%s", i, cells[i])
	})
	got := mustRead(t, content, clinical.Options{Columns: []string{"stage"}}).Columns["stage"].Text
	if want := []string{"II", "", "", "", "", "", "", "unmethylated", "none", "known"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestGEOsOwnColumnsHideNoCharacteristic(t *testing.T) {
	const header = ",geo_accession,status,type,characteristics_ch1,characteristics_ch1.1,characteristics_ch1.2"
	wanted := map[string]string{"status": "[true false]", "death (1)": "[true false]", "death (0)": "[false true]"}
	for key, want := range wanted {
		content := rows(header, 2, func(i int) string {
			return fmt.Sprintf("GSM%d,GSM%[1]d,Public on Jan 05 2020,RNA,%s: %d,overall survival (m): 12,type: "+
				"serous", i, key, 1-i)
		})
		got := mustRead(t, content, clinical.Options{Columns: []string{"type"}})
		if fmt.Sprint(got.Event) != want || got.Columns["type"].Text[0] != "serous" {
			t.Errorf("%s: events %v, type %v", key, got.Event, got.Columns["type"].Text)
		}
	}
}

func TestAnotherCancerLendsNoStage(t *testing.T) {
	const content = "cases.submitter_id,vital_status,days_to_death,diagnoses.classification_of_tumor," +
		"diagnoses.stage,demographic.gender\n" +
		"a,Dead,5,primary,'--,male\na,Dead,5,Prior primary,I,male\n" +
		"b,Dead,6,Synchronous primary,II,female\n" +
		"c,Dead,7,metastasis,IV,male\nc,Dead,7,primary,III,male\n" +
		"d,Dead,8,metastasis,IV,female\n"
	got := mustRead(t, content, clinical.Options{Columns: []string{"stage", "gender"}}).Columns
	text := fmt.Sprintf("%q", []any{got["stage"].Text, got["gender"].Text})
	if text != `[["" "" "III" "IV"] ["male" "female" "male" "female"]]` {
		t.Errorf("got %s", text)
	}
}

func TestPatientsAreToldByTheirNameAndTheirOutcomes(t *testing.T) {
	for _, c := range []struct {
		name          string
		size          int  // of the groups that the column makes
		sameOutcome   bool // within them
		named         string
		want, warning string
	}{
		{name: "assigned unique patient id", size: 2, sameOutcome: true, want: "assigned unique patient id"},
		{name: "Pt No.", size: 3, sameOutcome: true, want: "Pt No."},
		{name: "matched case id", size: 2},
		{name: "donor", size: 8, sameOutcome: true, want: "donor"},
		{name: "donor", size: 8},
		{name: "site", size: 8, named: "site", want: "site", warning: "has only 6 values"},
	} {
		content := rows("sample,days,event,"+c.name, 48, func(i int) string {
			days := i
			if c.sameOutcome {
				days = i / c.size
			}
			return fmt.Sprintf("s%d,%d,1,g%d", i, 100+days, i/c.size)
		})
		got := mustRead(t, content, clinical.Options{Patient: c.named})
		if got.Detected.Patient != c.want || !strings.Contains(fmt.Sprint(got.Warnings), c.warning) {
			t.Errorf("%+v: patient %q, warnings %q", c, got.Detected.Patient, got.Warnings)
		}
	}
}

func TestAColumnOfGroupsIsNotTakenForTheIDs(t *testing.T) {
	content := rows("case,array,days,event", 20, func(i int) string {
		return fmt.Sprintf("g%d,a%d,%d,1", i%2, i, 100+i)
	})
	if got := mustRead(t, content, clinical.Options{}); got.Detected.ID != "array" || len(got.IDs) != 20 {
		t.Errorf("got %d ids in %q", len(got.IDs), got.Detected.ID)
	}
}

func TestNormalsAreToldWithoutAColumnOfPatients(t *testing.T) {
	for kinds, told := range map[string]bool{
		"tumor adjacentnormal": true, "PrimaryTumor SolidTissueNormal": true, "T N": true, "carcinoma control": true,
		"treated control": false, "LumA Normal": false, "tumor normal-like": false, "tumor abnormal": false,
		"normal normal": false,
	} {
		content := rows("sample,type", 2, func(i int) string {
			return fmt.Sprintf("s%d,%s", i, strings.Fields(kinds)[i])
		})
		if got := mustRead(t, content, clinical.Options{NoOutcomes: true}).Origins; (got != nil) != told {
			t.Errorf("%s: origins %v", kinds, got)
		}
	}
}

func TestATableWithoutOutcomesMayHaveItsSamplesInColumns(t *testing.T) {
	opt := clinical.Options{NoOutcomes: true, Samples: []string{"s1", "s2", "TP53", "MYC"}}
	for _, content := range []string{"attribute,s1,s2\nplate,A,B\n", "id,TP53,MYC\ns1,1,2\ns2,3,4\n"} {
		if got := mustRead(t, content, opt).IDs; !slices.Equal(got, []string{"s1", "s2"}) {
			t.Errorf("%q: ids %q", content, got)
		}
	}
}

func TestAnySampleFindsItsRowOrItsPatients(t *testing.T) {
	const content = "sample,patient,days,event,plate,sex\nm1,p,5,1,A,f\nr1,p,5,1,B,\nm2,q,,,A,m\n"
	patients := map[string]string{"m1": "p", "r1": "p", "x1": "p", "m2": "q", "z": "z"}
	table := mustRead(t, content, clinical.Options{})
	about := table.About([]string{"r1", "x1", "m2", "z"}, func(ids []string) (who []string) {
		for _, id := range ids {
			who = append(who, patients[id])
		}
		return who
	})
	if names := about.Names(); !slices.Equal(names, []string{"plate", "sex"}) {
		t.Errorf("names %q", names)
	}
	// x1 has no row, so the sample that stands for its patient speaks; m2 has no outcome.
	for name, want := range map[string][]string{"plate": {"B", "A", "A", ""}, "sex": {"f", "f", "m", ""}} {
		if got, err := about.Column(name); err != nil || !slices.Equal(got.Text, want) {
			t.Errorf("%s: got %q, %v", name, got.Text, err)
		}
	}
}
