package linalg

// KthSmallest returns what values[k] would be after sorting, in linear time, by
// Hoare's selection. It reorders the values, of which none may be NaN.
func KthSmallest(values []float64, k int) float64 {
	for first, last := 0, len(values)-1; first < last; {
		pivot, i, j := values[k], first, last
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			first = i
		}
		if k < i {
			last = j
		}
	}
	return values[k]
}
