package ident

// Origin says where a sample comes from, as a sample sheet or a clinical table has it.
type Origin struct {
	Sample  string
	Patient string // empty if no file says
	Kind    string // in the file's words, such as "Primary Tumor" or "Xenograft"; empty if no file says
}
