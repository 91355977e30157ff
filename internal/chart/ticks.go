package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// LinearTicks marks multiples of 1, 2 or 5 times a power of ten.
type LinearTicks struct {
	Most  int  // the most intervals; 0 is 7
	Whole bool // only whole numbers, for counts and ranks
}

// Ticks implements plot.Ticker.
func (t LinearTicks) Ticks(low, high float64) []plot.Tick {
	most := 7.0
	if t.Most > 0 {
		most = float64(t.Most)
	}
	least := (high - low) / most
	if t.Whole {
		least = max(least, 1)
	}
	if !(least > 0) || math.IsInf(least, 0) {
		return nil
	}
	power := int(math.Floor(math.Log10(least)))
	step := math.Pow10(power)
	for _, multiple := range []float64{1, 2, 5, 10} {
		if step*multiple >= least*(1-1e-9) {
			step *= multiple
			power += int(multiple) / 10
			break
		}
	}
	var ticks []plot.Tick
	first := math.Ceil(low/step - 1e-9)
	for i := range int(most) + 1 {
		value := (first + float64(i)) * step
		if value > high+1e-9*step {
			break
		}
		label := strconv.FormatFloat(value, 'f', max(0, -power), 64)
		if power < -5 || power > 5 {
			label = strconv.FormatFloat(value, 'g', 6, 64)
		}
		ticks = append(ticks, plot.Tick{Value: min(max(value, low), high), Label: strings.ReplaceAll(label, "-", "−")})
	}
	return ticks
}

// LogTicks marks a log axis with plain numbers, and with powers of ten where those would be long.
type LogTicks struct {
	Most int // the most labels; 0 is 7
}

// Ticks implements plot.Ticker.
func (t LogTicks) Ticks(low, high float64) []plot.Tick {
	most := t.Most
	if most == 0 {
		most = 7
	}
	if high < 3*low {
		return LinearTicks{Most: most - 1}.Ticks(low, high)
	}
	first, last := int(math.Floor(math.Log10(low))), int(math.Floor(math.Log10(high)))
	powers := low < 1e-4 || high >= 1e6
	marks := func(stride int, multiples ...float64) (ticks []plot.Tick) {
		for power := first; power <= last; power++ {
			for _, multiple := range multiples {
				if value := multiple * math.Pow10(power); power%stride == 0 && low <= value && value <= high {
					ticks = append(ticks, plot.Tick{Value: value, Label: logLabel(multiple, power, powers)})
				}
			}
		}
		return ticks
	}
	for _, multiples := range [][]float64{{1, 1.5, 2, 3, 5, 7}, {1, 2, 5}, {1, 3}} {
		if ticks := marks(1, multiples...); len(ticks) <= most && (!powers || last-first < 3) {
			return ticks
		}
	}
	for stride := 1; ; stride++ {
		if ticks := marks(stride, 1); len(ticks) <= most {
			return ticks
		}
	}
}

var superscript = strings.NewReplacer("-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴",
	"5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")

// PowerOfTen writes 10 to the given power, such as 10⁻⁶.
func PowerOfTen(power int) string { return "10" + superscript.Replace(strconv.Itoa(power)) }

func logLabel(multiple float64, power int, powers bool) string {
	switch {
	case !powers:
		return strconv.FormatFloat(multiple*math.Pow10(power), 'g', 6, 64)
	case multiple == 1:
		return PowerOfTen(power)
	}
	return strconv.FormatFloat(multiple, 'g', 2, 64) + "×" + PowerOfTen(power)
}
