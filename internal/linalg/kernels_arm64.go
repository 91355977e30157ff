package linalg

// supportedKernels returns the sets that this processor runs, fastest first. Go needs NEON of every arm64 processor.
func supportedKernels() []kernelSet { return []kernelSet{neonKernels, portableKernels} }

var neonKernels = kernelSet{
	name:        "NEON",
	tileRows:    tileRowsNEON,
	tileColumns: tileColumnsNEON,
	tile:        tileNEON,
	dot:         dotNEON,
	axpy:        axpyNEON,
	rotate:      rotateNEON,
	fourRows:    fourRowsNEON,
	poles:       polesNEON,
	confine:     confineNEON,
	exp:         expNEON,
	deal:        dealNEON,
	interleave:  interleaveNEON,
}
