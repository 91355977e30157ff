// Package simulate makes synthetic data: the demo's studies, and the simulation
// experiments of Cai, Cai and Zhang (2016).
package simulate
