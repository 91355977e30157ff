// Package acceptance tests the readers together: on real downloads, on one study
// saved in every form, and on damaged files. It holds only tests.
package acceptance
