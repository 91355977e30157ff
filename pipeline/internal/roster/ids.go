package roster

import (
	"bytes"
	"crypto/sha256"
	"math"
	"math/bits"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
)

// Hash is the start of the SHA-256 of an id.
type Hash [6]byte

// Tag stands for one id. Its sketch tells the patient from another cohort's with the same id.
type Tag struct {
	Hash   Hash
	Sketch uint16
}

func (t Tag) compare(hash Hash) int { return bytes.Compare(t.Hash[:], hash[:]) }

var (
	punctuation = regexp.MustCompile(`[^\pL\pN]+`)
	addedByR    = regexp.MustCompile(`^X([^\pL])`)
	// accession matches GSM249714 or a UUID: no cohort would number its own patients so.
	accession = regexp.MustCompile(`\pL.*[1-9]\d{5}|(?i:^[0-9a-f]{8}(.[0-9a-f]{4}){3}.[0-9a-f]{12}$)`)
)

// hashOf is the same for all barcodes of a patient, and for an id as R rewrites it.
func hashOf(id string) Hash {
	if patient, isBarcode := ident.Patient(id); isBarcode {
		id = patient
	}
	id = punctuation.ReplaceAllString(addedByR.ReplaceAllString(id, "$1"), ".")
	sum := sha256.Sum256([]byte("integrate patient " + strings.ToLower(id)))
	return Hash(sum[:])
}

// isUnique reports whether an id means the same patient in every study.
func isUnique(id string) bool {
	_, isBarcode := ident.Patient(id)
	return isBarcode || accession.MatchString(id)
}

// matchIDs adds the samples that have a patient's id. An id such as S1 counts only if the samples
// with such ids, taken together, resemble the patients who had them.
func (r Roster) matchIDs(p Patients, hashes [][]Hash, findings []Finding) {
	var namesakes []int
	var theirs []uint16
	for i := range findings {
		for k, hash := range hashes[i] {
			at, listed := slices.BinarySearchFunc(r.Tags, hash, Tag.compare)
			switch {
			case !listed || findings[i].Cohort != "":
			case isUnique(p.IDs[i][k]):
				findings[i] = Finding{Cohort: r.Cohort}
			case len(namesakes) == 0 || namesakes[len(namesakes)-1] != i:
				namesakes = append(namesakes, i)
				theirs = append(theirs, r.Tags[at].Sketch)
			}
		}
	}
	if namesakes == nil {
		return
	}
	finding := Finding{Namesake: true}
	if resemble(p.sketches(namesakes, Features(r.Groups)), theirs) {
		finding = Finding{Cohort: r.Cohort}
	}
	for _, i := range namesakes {
		if findings[i].Cohort == "" {
			findings[i] = finding
		}
	}
}

const (
	sketchBits     = 16
	sketchFeatures = 256 // more would cost memory, and add little to 16 signs
	// leastAgreement is that of the sketches of two profiles that correlate by 0.5. Strangers agree in half.
	leastAgreement = 2.0 / 3
	// leastZ is passed by strangers less than once in 4,000 times. It takes 13 patients or more.
	leastZ = 3.5
)

// sketches gives some samples the signs of 16 sums of their standardised values, each value taken with a
// random sign. The more two profiles correlate, the more of these agree (Charikar, 2002), also across platforms.
func (p Patients) sketches(samples, features []int) []uint16 {
	sketches := make([]uint16, len(samples))
	features = pick.Common(pick.Few(features, sketchFeatures), p.Columns)
	if features == nil {
		return sketches
	}
	signs := mat.NewDense(len(features), sketchBits, nil)
	for j, feature := range features {
		random := rand.NewPCG(uint64(feature), 1).Uint64()
		for bit := range sketchBits {
			signs.Set(j, bit, float64(random>>bit&1)-0.5)
		}
	}
	values := mat.NewDense(len(samples), len(features), nil)
	columns := pick.Among(features, p.Columns)
	for i, sample := range samples {
		from, to := p.Values.RawRowView(sample), values.RawRowView(i)
		for j, column := range columns {
			to[j] = from[column]
		}
	}
	cohort.CentreOf(values, true).Apply(values)
	sums := linalg.Mul(values, signs)
	for i := range sketches {
		for bit, sum := range sums.RawRowView(i) {
			if sum > 0 {
				sketches[i] |= 1 << bit
			}
		}
	}
	return sketches
}

// resemble reports whether pairs of sketches agree well, and by more than chance.
func resemble(ours, theirs []uint16) bool {
	var sum, squares float64
	for i := range ours {
		excess := 0.5 - float64(bits.OnesCount16(ours[i]^theirs[i]))/sketchBits
		sum += excess
		squares += excess * excess
	}
	return 0.5+sum/float64(len(ours)) >= leastAgreement && sum > leastZ*math.Sqrt(squares)
}
