// Package impute fills the missing block of a matrix whose rows are samples
// and whose columns are features:
//
//	                     anchors (m2)   targets (p2 − m2)
//	donors (m1)              A11            A12
//	recipients (p1 − m1)     A21            missing
//
// A [Problem] holds the observed blocks, a [Method] fits a [Model] to it, and
// the model predicts the targets of any sample from its anchors, whether a
// recipient or one that arrives later. [SMC] is the structured matrix
// completion of Cai, Cai and Zhang (2016); [Auto] is the most accurate method,
// and its models [Model.Adapt] to each cohort. [Problem.Judge] and
// [Holdout.Judge] say how well methods do, and [Model.Uncertainty] how far to
// trust an imputed value.
//
// The package does not log its input, leaves centring to the caller, and never modifies it.
package impute
